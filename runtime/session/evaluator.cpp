#include "runtime/session/evaluator.h"

#include <algorithm>
#include <cmath>

#include "compiler/logic/coherence.h"

#include "runtime/numerics/strength/beam.h"

namespace rel::session {

using jit::Stage;
using jit::Stopwatch;
using model::NodeId;
using model::Nodes;

void Evaluator::attach(sema::ValueContext& context) {
  context_ = &context;
  lowering_ = std::make_unique<kernel::Lowering>(context.graph, context.structures);
}

Nodes Evaluator::lower(Nodes formulas) {
  const Stopwatch watch(kernels_.engine->timings, Stage::lower);
  for (NodeId& formula : formulas) formula = lowering_->lower(formula);
  return formulas;
}

kernel::Extraction Evaluator::extract(Nodes outputs, const Nodes& inputs) {
  const Stopwatch watch(kernels_.engine->timings, Stage::lower);
  return kernel::extract(context_->graph, lower(std::move(outputs)), inputs, known_);
}

// The values of `lowered` come first; after them, those of the routines on the way.
jit::Constants Evaluator::constants(Nodes lowered) {
  const model::Graph& graph = context_->graph;
  const std::size_t wanted = lowered.size();
  kernel::Extraction extraction = extract(std::move(lowered), {});
  for (const auto& [node, value] : extraction.results) extraction.program.outputs.push_back(value);
  std::vector<double> uniforms;
  for (const NodeId node : extraction.uniforms)
    uniforms.push_back(known_.contains(node) ? *known_.find(node) : graph.constant_value(node).value_or(0));
  const Stopwatch watch(kernels_.engine->timings, Stage::run);
  jit::Constants computed(std::move(extraction.program), std::move(uniforms), kernels_);
  for (std::size_t i = 0; i < extraction.results.size(); ++i) {
    if (const double value = computed.values()[wanted + i]; !std::isnan(value))
      known_[extraction.results[i].first] = value;
  }
  return computed;
}

std::vector<double> Evaluator::values(const Nodes& closed) {
  const jit::Constants computed = constants(closed);
  std::vector<double> numbers = computed.values();
  numbers.resize(closed.size());
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (std::isnan(numbers[i])) computed.explain(i);
  }
  return numbers;
}

kernel::Extraction Evaluator::extract_function(const Nodes& outputs, const Nodes& inputs) {
  // An unused variable makes the outputs of a function without inputs its uniforms.
  kernel::Extraction extraction =
      extract(outputs, inputs.empty() ? Nodes{context_->graph.position()} : inputs);
  extraction.program.inputs = static_cast<std::uint32_t>(inputs.size());
  return extraction;
}

jit::Function Evaluator::function(const Nodes& outputs, const Nodes& inputs) {
  kernel::Extraction extraction = extract_function(outputs, inputs);
  jit::Constants uniforms = constants(std::move(extraction.uniforms));
  return {std::move(extraction.program), std::move(uniforms), kernels_};
}

std::vector<std::vector<double>> Evaluator::rows(const jit::Function& function, std::size_t outputs,
                                                 const jit::Rows& range, bool keep_nan) {
  const Stopwatch watch(kernels_.engine->timings, Stage::run);
  const Budget& budget = kernels_.engine->budget;
  if (outputs * range.count > budget.memory_bytes / sizeof(double))
    budget.exceed_memory("a table of " + std::to_string(range.count) + " rows");
  if (range.first == 0) function.anticipate(static_cast<double>(range.total));
  std::vector<std::vector<double>> values(outputs);
  std::vector<double*> starts;
  for (std::vector<double>& column : values) {
    column.resize(range.count);
    starts.push_back(column.data());
  }
  function.tabulate(range, starts.data(), keep_nan);
  return values;
}

std::vector<std::vector<double>> Evaluator::columns(const Nodes& elements, std::size_t size, bool keep_nan) {
  if (size == 0) return std::vector<std::vector<double>>(elements.size());
  return rows(function(elements, {context_->graph.position()}), elements.size(), {0, size, size}, keep_nan);
}

const logic::MinimalSets& Evaluator::sets(const sema::SetQuery& query) {
  const Stopwatch watch(kernels_.engine->timings, Stage::lower);
  if (!last_sets_ || last_sets_->first != query) {
    last_sets_.emplace(query, logic::MinimalSets(context_->structures, query.structure, query.are_cuts,
                                                 query.max_order, kernels_.engine->budget));
  }
  return last_sets_->second;
}

model::Traits Evaluator::methods(NodeId formula) {
  const NodeId lowered = lower({formula})[0];
  return (context_->graph[formula].traits | context_->graph[lowered].traits) & model::method_traits;
}

bool Evaluator::is_coherent(model::StructureId structure) {
  const Stopwatch watch(kernels_.engine->timings, Stage::lower);
  try {
    if (!coherence_.contains(structure))
      coherence_.emplace(structure, logic::is_coherent(lowering_->catalogue().decomposition(structure)));
  } catch (const logic::NoExactMethod&) {
    // It has a negation, and its state can still be simulated.
    return false;
  }
  return coherence_.at(structure);
}

model::HazardCurve Evaluator::strength(const model::NotchedBeam& beam) {
  const Stopwatch watch(kernels_.engine->timings, Stage::run);
  const auto batches = [&](const Nodes& outputs, const Nodes& inputs) -> numerics::Batch {
    return [own = std::make_shared<jit::Function>(function(outputs, inputs)),
            count = outputs.size()](const numerics::Columns& given) {
      numerics::Columns found(count, std::vector<double>(given[0].size()));
      std::vector<const double*> from;
      std::vector<double*> to;
      for (const std::vector<double>& column : given) from.push_back(column.data());
      for (std::vector<double>& column : found) to.push_back(column.data());
      own->anticipate(static_cast<double>(given[0].size()));
      own->evaluate(from.data(), to.data(), given[0].size());
      return found;
    };
  };
  return numerics::strength_curve({beam, batches(beam.strength, {beam.x}),
                                   batches(beam.notch, {beam.x, beam.y}), batches(beam.spacing, {beam.x}),
                                   kernels_.engine->budget});
}

}  // namespace rel::session
