#include "compiler/sema/builtins/measures/long_run.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/model/guards.h"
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
    if (properties.of(context.graph.operand(law.node, i)).is_repaired || !law_of(context, components[i]).axis)
      continue;
    warn(component_name(context, components[i]));
    return;
  }
}

}  // namespace

Term long_run_period(Context& context, const Law& law, Span where) {
  warn_of_lost_parts(context, law, where);
  const auto tests = properties_of(context.graph, law.node).tests;
  if (tests.empty()) return 0;
  if (std::ranges::all_of(tests, [&](const auto& test) {
        return are_one_number(context.graph, test.second, tests[0].second);
      }))
    return tests[0].second;
  std::vector<double> intervals;
  intervals.reserve(tests.size());
  for (const auto& [first, interval] : tests)
    intervals.push_back(
        force_shape(context, context.number(interval), where, "the time after which all tests recur"));
  constexpr int most_rounds = 10'000;
  for (int rounds = 1; rounds <= most_rounds; ++rounds) {
    const double period = rounds * std::ranges::max(intervals);
    if (std::ranges::all_of(intervals, [&](double interval) {
          return std::abs(std::remainder(period, interval)) < 1e-14 * period;
        }))
      return period;
  }
  syntax::fail_at_limit(
      where, fmt::format("the tests do not all recur within {} of the longest interval", most_rounds),
      "ask for mean_unavailability(s, t)");
}

}  // namespace rel::sema
