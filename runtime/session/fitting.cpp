// Compiles likelihoods, and the formulas whose confidence bounds are wanted, for the methods that climb them.
#include <algorithm>
#include <cmath>

#include "runtime/numerics/likelihood/peak.h"
#include "runtime/numerics/likelihood/profile.h"
#include "runtime/session/evaluator.h"

namespace rel::session {
namespace {

using model::NodeId;
using model::Nodes;

// One point at a time. An error there gives NaN.
class PointFunction {
 public:
  PointFunction(jit::Function function, std::size_t outputs, double rows = 0)
      : function_(std::move(function)), outputs_(outputs), rows_(rows) {}

  const std::vector<double>& at(const std::vector<double>& inputs) {
    // It takes about a hundred calls on 100,000 rows until machine code has paid for itself.
    if (rows_ > 0) function_.anticipate(std::min(rows_, inputs.back()) / 100);
    function_.evaluate_point(inputs, outputs_, workspace_);
    return outputs_;
  }

 private:
  jit::Function function_;
  std::vector<double> outputs_;
  double rows_;
  jit::Workspace workspace_;
};

}  // namespace

numerics::Smooth Evaluator::smooth(NodeId formula, const Nodes& inputs, std::size_t varied, double rows) {
  model::Graph& graph = context_->graph;
  const auto compiled = [&](const Nodes& outputs) {
    return std::make_shared<PointFunction>(function(outputs, inputs), outputs.size(), rows);
  };
  numerics::Smooth made{
      [own = compiled({formula})](const std::vector<double>& point) { return own->at(point)[0]; }};
  Nodes operands{formula};
  for (const NodeId input : std::span(inputs).first(varied))
    operands[0] = substitute(graph, operands[0], input, operands.emplace_back(graph.new_tag(input)));
  const NodeId gradient = graph.make(model::Op::gradient, operands);
  Nodes outputs{operands[0]};
  for (std::size_t i = 0; i < varied; ++i) outputs.push_back(graph.result(gradient, i));
  try {
    made.with_slopes = [own = compiled(outputs)](const std::vector<double>& point) { return own->at(point); };
  } catch (const syntax::Failure&) {
    // It has no exact derivative, so differences will do.
    made.with_slopes = nullptr;
  }
  return made;
}

const numerics::Smooth& Evaluator::smooth(const model::Likelihood& likelihood) {
  if (!likelihoods_.contains(likelihood.total)) {
    Nodes inputs = likelihood.variables;
    inputs.push_back(likelihood.most_rows);
    likelihoods_.emplace(likelihood.total,
                         smooth(likelihood.total, inputs, likelihood.variables.size(), likelihood.rows));
  }
  return likelihoods_.at(likelihood.total);
}

model::Peak Evaluator::maximise(const model::Likelihood& likelihood) {
  const numerics::Smooth& total = smooth(likelihood);
  PointFunction probe(function({likelihood.probe}, likelihood.variables), 1);
  const jit::Stopwatch watch(kernels_.engine->timings, jit::Stage::run);
  return numerics::find_peak(
      likelihood, total, [&](const std::vector<double>& values) { return !std::isnan(probe.at(values)[0]); },
      kernels_.engine->budget);
}

std::optional<std::pair<double, double>> Evaluator::extremes(NodeId x,
                                                             const std::vector<model::FitInUse>& fits,
                                                             double score) {
  Nodes variables;
  std::vector<numerics::FittedPart> parts;
  for (const model::FitInUse& fit : fits) {
    variables.insert(variables.end(), fit.variables.begin(), fit.variables.end());
    parts.push_back({&smooth(*fit.likelihood), fit.peak});
  }
  const numerics::Smooth subject = smooth(x, variables, variables.size());
  const jit::Stopwatch watch(kernels_.engine->timings, jit::Stage::run);
  return numerics::profile_bounds(subject, parts, score, kernels_.engine->budget);
}

}  // namespace rel::session
