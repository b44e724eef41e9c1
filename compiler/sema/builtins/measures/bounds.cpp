// bounds(MEASURE, tolerance)
#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/builtins/measures/simulate.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {
namespace {

Number tolerance_of(const Invocation& call) {
  Context& context = call.context;
  if (!call.has(1)) return context.number(0.01);
  const Number given = expect_quantity(context, "the tolerance of bounds", call[1], DimensionId::none);
  const auto accept = [x = context.term(given)](Term good, Term bad) {
    return if_less_equal(model::finest_tolerance, x, if_less(x, model::infinity, good, bad), bad);
  };
  return guard(context, given, accept, call[1].span,
               "the tolerance of bounds must be finite and at least 1e-9, but it is {}");
}

// Asking for the outcome makes a sweep go through its values one by one, so that each can have its warning.
void warn_if_wide(const Invocation& call, NodeId results) {
  Context& context = call.context;
  model::Graph& graph = context.graph;
  const auto is_swept = [&](NodeId variable) { return std::ranges::count(context.swept, variable) > 0; };
  if (!std::ranges::all_of(graph.free_variables(results), is_swept)) return;
  const NodeId outcome = graph.result(results, 3);
  if (!graph.is_closed(results) &&
      !(has_exact_formula(context, outcome) && (context.oracle.methods(outcome) & model::uses_bounds) != 0))
    return;
  if (force(context, {outcome}, call.span, "bounds") != index_of(model::BoundsOutcome::too_wide)) return;
  context.diagnostics.warn(call.span,
                           "these bounds hold, but are further apart than the tolerance: too many states "
                           "matter. The estimate is the bound on the safe side",
                           "a simulation may come closer");
}

Value bounds(const Invocation& call) {
  model::Graph& graph = call.context.graph;
  const Number asked = expect_number(call.context, "bounds", call[0]);
  const NodeId measure = measure_behind(call, asked);
  const NodeId results =
      graph.make(model::Op::measure, {measure, tolerance_of(call).node}, index_of(model::Measure::bounds));
  graph.label(results, graph.label(measure));
  warn_if_wide(call, results);
  return estimate_record(graph, results, asked);
}

}  // namespace

void add_bounds(std::vector<Builtin>& table) {
  table.push_back({"bounds",
                   {{"measure", Parameter::each}, {"tolerance", Parameter::optional}},
                   "Proven bounds on a measure, as the record estimate, low, high; by default 1 % apart.",
                   bounds});
}

}  // namespace rel::sema
