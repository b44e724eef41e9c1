// simulate(MEASURE, runs, seed)
#include "compiler/sema/builtins/measures/simulate.h"

#include <fmt/core.h>

#include "compiler/model/guards.h"
#include "compiler/model/plan.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {

using model::Measure;

NodeId measure_behind(const Invocation& call, const Number& number) {
  const model::Graph& graph = call.context.graph;
  const NodeId given = unguarded(graph, number.node);
  const bool is_first_result = graph[given].op == model::Op::result && graph[given].detail == 0;
  const NodeId node = is_first_result ? graph.operand(given, 0) : given;
  const auto kind = make_id<Measure>(graph[node].detail);
  if (graph[node].op == model::Op::measure && kind == Measure::mean_life_at_age)
    fail(call[0].span, fmt::format("{} cannot estimate mttf at an age", call.name()),
         "it can estimate mttf without one");
  if (graph[node].op != model::Op::measure || traits(kind).estimate == model::MeasureTraits::Estimate::none) {
    fail(call[0].span,
         fmt::format("{} needs one measure: R, F, mttf, quantile, availability, unavailability, "
                     "mean_unavailability, downtime, frequency, failures, mut or mdt",
                     call.name()),
         fmt::format("do any arithmetic on the result: 2 * {}(F(s, t)).estimate", call.name()));
  }
  return node;
}

Value estimate_record(model::Graph& graph, NodeId results, const Number& asked) {
  Fields fields{{"estimate", "low", "high"}, {}};
  while (fields.values.size() < fields.names.size())
    fields.values.emplace_back(
        Number{graph.result(results, fields.values.size()), asked.dimension, asked.reading, asked.shown});
  return make_record(std::move(fields));
}

namespace {

Value simulate(const Invocation& call) {
  Context& context = call.context;
  model::Graph& graph = context.graph;
  const Number asked = expect_number(context, "simulate", call[0]);
  const auto runs =
      static_cast<double>(call.has(1) ? force_whole(context, call[1], "the number of runs") : 100'000);
  if (runs < 2) fail(call[1].span, "simulate needs at least 2 runs", "100000 is usual");
  if (runs > 1e10) syntax::fail_at_limit(call[1].span, "a simulation is limited to 1e10 runs");
  const auto seed = static_cast<double>(call.has(2) ? force_whole(context, call[2], "the seed") : 1);
  const NodeId results = graph.make(model::Op::measure,
                                    {measure_behind(call, asked), graph.constant(runs), graph.constant(seed)},
                                    index_of(Measure::simulation));
  using Seen = model::SimulationPlan::Seen;
  const auto seen = graph.is_closed(results)
                        ? static_cast<Seen>(force(context, {graph.result(results, 3)}, call.span, "simulate"))
                        : Seen::enough;
  // In the order of Seen.
  constexpr auto warnings = std::to_array<std::pair<const char*, const char*>>({
      {"the simulation saw no failure, so its estimate is only a bound, on the safe side", "try more runs"},
      {"some component failed in no run, so the estimate leaves it out; the interval has been widened for "
       "that",
       "try more runs"},
      {"this rests on rare, very long lives or repairs, so the true value may well lie outside the interval",
       "a measure at a given time is safer"},
      {"in some runs dependencies could fire, or spare gates claim, in several orders; the order was taken "
       "at random",
       "with constant rates, bounds tells whether it matters"},
  });
  if (seen != Seen::enough)
    context.diagnostics.warn(call.span, warnings.at(index_of(seen)).first,
                             warnings.at(index_of(seen)).second);
  if (graph.is_closed(results) && graph[graph.operand(results, 0)].detail == index_of(Measure::quantile) &&
      force(context, {graph.result(results, 0)}, call.span, "simulate") == 0)
    context.diagnostics.warn(call.span,
                             "the simulator counts a life below 0 as 0, so the quantile may be lower");
  return estimate_record(graph, results, asked);
}

}  // namespace

void add_simulate(std::vector<Builtin>& table) {
  table.push_back(
      {"simulate",
       {{"measure", Parameter::each}, {"runs", Parameter::optional}, {"seed", Parameter::optional}},
       "A measure by Monte Carlo, as the record estimate, low, high (95 %).",
       simulate});
}

}  // namespace rel::sema
