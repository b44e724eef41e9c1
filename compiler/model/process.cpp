#include "compiler/model/process.h"

#include <utility>

namespace rel::model {
namespace {

Survival until_first_failure(const LawView& law, Term t) {
  const Term q = law[index_of(Repaired::initially_failed)];
  return q.is(0) ? law.part(0, t) : in_series({{1 - q, q}, law.part(0, t)});
}

void repaired_properties(const LawView& law, LawProperties& found) {
  found = properties_of(law.graph, law.operands[0]);
  found.is_process = found.is_repaired = true;
  found.has_crew = !law[index_of(Repaired::crew)].is(0);
  const Term interval = law[index_of(Repaired::interval)];
  const Term first = law[index_of(Repaired::first_test)];
  const Term duration = law[index_of(Repaired::test_duration)];
  if (interval.is(infinity)) return;
  found.tests.emplace_back(first, interval);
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
  };
}

}  // namespace rel::model
