#include "compiler/kernel/lower.h"

#include "compiler/kernel/algebra.h"
#include "compiler/kernel/bounds.h"
#include "compiler/kernel/differentiate.h"
#include "compiler/kernel/ranges/range_formula.h"
#include "compiler/model/no_probability.h"
#include "compiler/support/stack.h"

namespace rel::kernel {

using model::NodeId;
using model::Nodes;
using model::Op;
using model::Term;

Lowering::Lowering(model::Graph& graph, logic::Structures& structures)
    : graph_(graph),
      catalogue_(structures, graph.budget()),
      properties_(graph),
      time_(graph.new_variable()) {}

NodeId Lowering::lower(NodeId formula) {
  if (!graph_.has(formula, model::is_abstract)) return formula;
  if (const NodeId* found = lowered_.find(formula)) return *found;
  const NodeId result = with_stack([&] { return lower_anew(formula); });
  return lowered_[formula] = result;
}

NodeId Lowering::lower_anew(NodeId formula) {
  const model::Node node = graph_[formula];
  if (node.op == Op::measure) return measure(formula)[0].in(graph_);
  if (node.op == Op::routine && is_over_range(graph_.routine(formula).method))
    return lower_range(*this, formula);
  Nodes operands = graph_.copy_operands(formula);
  if (node.op == Op::result && graph_[operands[0]].op != Op::routine) {
    if (!results_.contains(operands[0])) {
      std::vector<Term> results =
          graph_[operands[0]].op == Op::gradient ? gradient(operands[0]) : measure(operands[0]);
      results_.emplace(operands[0], std::move(results));
    }
    return results_.at(operands[0])[node.detail].in(graph_);
  }
  for (NodeId& operand : operands) operand = lower(operand);
  return graph_.remake(formula, operands);
}

std::vector<Term> Lowering::measure(NodeId id) {
  if (const std::optional<NodeId> error = missing_probability(graph_, id, with_probabilities_))
    throw syntax::Failure(graph_.site(*error)(0));
  const auto refusal = [&](const NeedsSimulation& need) {
    const std::string call = graph_.label(id);
    if (need.depends_on_order)
      return syntax::Failure(
          {syntax::Severity::error,
           {},
           (call.empty() ? "this" : call) + " has no single value: " + need.reason,
           "bounds gives the least and the greatest R, F or mttf of a block without repair, and "
           "simulate takes the orders at random"});
    const bool is_at_age = graph_[id].detail == index_of(model::Measure::mean_life_at_age);
    return syntax::Failure(
        {need.is_limit ? syntax::Severity::limit : syntax::Severity::error,
         {},
         (call.empty() ? "this" : call) + " cannot be computed exactly: " + need.reason,
         is_at_age      ? "simulate(...) estimates R at an age, and mttf without one"
         : call.empty() ? "simulate(...) estimates R, F, mttf, quantile and the measures of availability"
                        : "estimate it with simulate(" + call + ", runs = 100000, seed = 1)"});
  };
  try {
    return formula_of(id);
  } catch (const NeedsSimulation& need) {
    if (auto results =
            need.is_limit || need.depends_on_order ? from_close_bounds(*this, id, need) : std::nullopt)
      return std::move(*results);
    throw refusal(need);
  } catch (const logic::NoExactMethod& limit) {
    throw refusal(NeedsSimulation(limit.message, true));
  }
}

Term Lowering::ask(model::Measure kind, NodeId law, std::initializer_list<Term> arguments) {
  Nodes operands{law};
  for (const Term argument : arguments) operands.push_back(argument.in(graph_));
  const NodeId id = graph_.make(Op::measure, operands, index_of(kind));
  if (!results_.contains(id)) results_.emplace(id, with_stack([&] { return formula_of(id); }));
  return results_.at(id)[0];
}

std::vector<Term> Lowering::gradient(NodeId id) {
  Nodes operands = graph_.copy_operands(id);
  for (NodeId& operand : operands) operand = lower(operand);
  std::vector<Term> derivatives = differentiate(graph_, operands[0], {operands.begin() + 1, operands.end()});
  for (Term& derivative : derivatives) derivative = provided({graph_, operands[0]}, derivative);
  return derivatives;
}

}  // namespace rel::kernel
