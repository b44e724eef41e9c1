#include "compiler/model/process.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "compiler/model/guards.h"

namespace rel::model {
namespace {

Survival until_first_failure(const LawView& law, Term t) {
  const Term q = law[index_of(Repaired::initially_failed)];
  return q.is(0) ? law.part(0, t) : in_series({{1 - q, q}, law.part(0, t)});
}

std::vector<std::size_t> positions_of_tests(std::size_t operands) {
  std::vector<std::size_t> positions{index_of(Repaired::interval)};
  for (std::size_t next = index_of(Repaired::bad_restart) + 1; next < operands; next += 2)
    positions.push_back(next);
  return positions;
}

// As a constant times a formula, which is 1 for a constant.
std::pair<double, NodeId> factored(Graph& graph, NodeId node) {
  for (double factor = 1;;) {
    node = unguarded(graph, node);
    if (const std::optional<double> value = graph.constant_value(node))
      return {factor * *value, graph.constant(1)};
    const Op op = graph[node].op;
    if (op != Op::multiply && op != Op::divide) return {factor, node};
    const std::optional<double> left = graph.constant_value(graph.operand(node, 0));
    const std::optional<double> right = graph.constant_value(graph.operand(node, 1));
    if (!right && (!left || op == Op::divide)) return {factor, node};
    factor = op == Op::divide ? factor / right.value_or(1) : factor * right.value_or(left.value_or(1));
    node = graph.operand(node, right ? 0 : 1);
  }
}

void repaired_properties(const LawView& law, LawProperties& found) {
  found = properties_of(law.graph, law.operands[0]);
  found.is_process = found.is_repaired = true;
  found.has_crew = !law[index_of(Repaired::crew)].is(0);
  const Term interval = law[index_of(Repaired::interval)];
  const Term first = law[index_of(Repaired::first_test)];
  const Term duration = law[index_of(Repaired::test_duration)];
  if (interval.is(infinity)) return;
  for (const std::size_t position : positions_of_tests(law.operands.size()))
    found.tests.emplace_back(law[position + 1], law[position]);
  if (!duration.is(0)) found.tests.emplace_back(first + duration, interval);
}

void group_properties(const LawView& law, LawProperties& found) {
  found.is_process = true;
  found.is_repaired = !law[index_of(Grouped::repair_rate)].is(0);
  found.may_fail_at_once |= std::exchange(found.reaches_below_zero, false);
}

}  // namespace

bool has_long_test(const Graph& graph, NodeId law) {
  const auto is = [&](Repaired which, double value) {
    return graph.is_constant(operand(graph, law, which), value);
  };
  return !is(Repaired::test_duration, 0) || !is(Repaired::fails_by_test, 0) ||
         !is(Repaired::test_coverage, 1) || !is(Repaired::bad_restart, 0);
}

std::vector<std::size_t> test_positions(const Graph& graph, NodeId law) {
  return is_tested(graph, law) ? positions_of_tests(graph[law].count) : std::vector<std::size_t>();
}

bool has_repaired_parts(const Graph& graph, NodeId law) {
  return is_family(graph, law, Family::competing) &&
         std::ranges::any_of(graph.operands(law),
                             [&](NodeId part) { return is_family(graph, part, Family::repaired); });
}

std::size_t crew_of(const Graph& graph, NodeId law) {
  if (is_family(graph, law, Family::repaired))
    return whole_number(graph, operand(graph, law, Repaired::crew));
  return has_repaired_parts(graph, law) ? crew_of(graph, graph.operand(law, 0)) : 0;
}

Term ratio_of(Graph& graph, Term a, Term b) {
  if (a.is(0)) return 0;
  const auto [top, top_base] = factored(graph, a.in(graph));
  const auto [bottom, bottom_base] = factored(graph, b.in(graph));
  return top_base == bottom_base ? Term(top / bottom) : a / b;
}

double common_period(std::span<const double> intervals) {
  const double longest = std::ranges::max(intervals);
  for (int rounds = 1; rounds <= most_test_rounds; ++rounds) {
    const double period = rounds * longest;
    if (std::ranges::all_of(intervals, [&](double interval) {
          return std::abs(std::remainder(period, interval)) < 1e-14 * period;
        }))
      return period;
  }
  return infinity;
}

std::optional<Term> common_period(Graph& graph, const std::vector<std::pair<Term, Term>>& tests) {
  std::vector<double> ratios;
  for (const auto& [first, interval] : tests) {
    const std::optional<double> ratio = ratio_of(graph, interval, tests[0].second).constant();
    if (!ratio) return {};
    ratios.push_back(*ratio);
  }
  const double period = common_period(ratios);
  return std::isinf(period) ? std::nullopt : std::optional(period * tests[0].second);
}

std::vector<LawFamily> process_families() {
  const auto chance = [](std::string_view name, double fallback) {
    return LawParameter{name, Role::number, Domain::probability, fallback};
  };
  return {
      {Family::repaired,
       "_repaired",
       {{"life", Role::law},
        {"repair", Role::law},
        {"crew", Role::number, Domain::any, 0.0},
        {"crew_size", Role::number, Domain::any, 0.0},
        chance("initially_failed", 0),
        {"interval", Role::length, Domain::positive, infinity},
        {"first_test", Role::length, Domain::not_negative, 0.0},
        {"test_duration", Role::length, Domain::not_negative, 0.0},
        {"rate_in_test", Role::rate, Domain::not_negative, 0.0},
        chance("works_in_test", 1),
        chance("fails_by_test", 0),
        chance("test_coverage", 1),
        chance("bad_restart", 0)},
       "",
       until_first_failure,
       repaired_properties},
      {Family::over_time,
       "_over_time",
       {{"unavailability", Role::chance}},
       "",
       nullptr,
       [](const LawView&, LawProperties& found) { found.is_process = found.is_repaired = true; }},
      {Family::standby, "_standby", {}, "", nullptr, group_properties},
      {Family::load_sharing, "_load_sharing", {}, "", nullptr, group_properties},
      {Family::dynamic,
       "_dynamic",
       {},
       "",
       nullptr,
       [](const LawView&, LawProperties& found) {
         found.is_process = found.may_fail_at_once = true;
         found.reaches_below_zero = false;
       }},
  };
}

}  // namespace rel::model
