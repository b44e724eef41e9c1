#include "compiler/sema/builtins/measures/long_run.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/model/process.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {
namespace {

void warn_of_lost_parts(Context& context, const Law& law, Span where) {
  model::PropertyCache properties(context.graph);
  const auto warn = [&](const std::string& name) {
    context.diagnostics.warn(
        where, fmt::format("{} is never repaired, so in the long run it counts as failed", name),
        "give it an mttr, or ask about a given time");
  };
  if (context.graph[law.node].op != model::Op::life) {
    if (law.axis && !properties.of(law.node).is_repaired) warn(excerpt(where));
    return;
  }
  const std::vector<model::ComponentId> components =
      context.structures.components(make_id<model::StructureId>(context.graph[law.node].detail));
  for (std::size_t i = 0; i < components.size(); ++i) {
    const NodeId own = context.graph.operand(law.node, i);
    if (has_repaired_parts(context.graph, own) &&
        !properties.of(context.graph.operands(own).back()).is_repaired) {
      context.diagnostics.warn(
          where,
          fmt::format("some failures of {} are never found, so in the long run it counts as failed",
                      component_name(context, components[i])),
          "ask for mean_unavailability(s, t) over the service life, or add a test with a coverage of 100 %");
      return;
    }
    if (properties.of(own).is_repaired || !law_of(context, components[i]).axis) continue;
    warn(component_name(context, components[i]));
    return;
  }
}

}  // namespace

Term long_run_period(Context& context, const Law& law, Span where) {
  warn_of_lost_parts(context, law, where);
  const auto tests = properties_of(context.graph, law.node).tests;
  if (tests.empty()) return 0;
  if (const std::optional<Term> period = common_period(context.graph, tests)) return *period;
  std::vector<double> intervals;
  intervals.reserve(tests.size());
  for (const auto& [first, interval] : tests)
    intervals.push_back(
        force_shape(context, context.number(interval), where, "the time after which all tests recur"));
  if (const double period = model::common_period(intervals); std::isfinite(period)) return period;
  syntax::fail_at_limit(
      where,
      fmt::format("the tests do not all recur within {} of the longest interval", model::most_test_rounds),
      "ask for mean_unavailability(s, t)");
}

void note_rigid_tests(Context& context, const Law& law, NodeId mean_life) {
  if (!context.graph.has(law.node, model::has_tag) || !context.graph.has(law.node, model::has_process))
    return;
  const auto tests = properties_of(context.graph, law.node).tests;
  if (tests.empty() || common_period(context.graph, tests) ||
      (context.oracle.methods(mean_life) & model::uses_chain) == 0)
    return;
  for (const auto& [first, interval] : tests)
    note_shaping(context, context.number(interval), "the time after which all tests recur");
}

}  // namespace rel::sema
