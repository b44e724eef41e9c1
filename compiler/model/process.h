// The operands of the laws that have more states than working and failed.
#pragma once

#include "compiler/model/law.h"

namespace rel::model {

// Of `_repaired`. The last five describe the test of Open-PSA's longest form. If further tests find its
// failures, the interval and the first time of each follow.
enum class Repaired : std::uint8_t {
  life,
  repair,  // a law; one that is fixed stands for no time at all
  crew,    // its number, or 0 if nothing has to wait
  crew_size,
  initially_failed,
  interval,  // of the tests; infinite if a failure shows at once
  first_test,
  test_duration,
  rate_in_test,
  works_in_test,  // 1 or 0
  fails_by_test,  // the chance
  test_coverage,
  bad_restart,
};

inline NodeId operand(const Graph& graph, NodeId law, Repaired which) {
  return graph.operand(law, index_of(which));
}
inline bool is_tested(const Graph& graph, NodeId law) {
  return !graph.is_constant(operand(graph, law, Repaired::interval), infinity);
}
// Whether its tests are more than Rel's own attributes can say.
bool has_long_test(const Graph& graph, NodeId law);
inline std::size_t whole_number(const Graph& graph, NodeId id) {
  return static_cast<std::size_t>(graph.constant_value(id).value_or(0));
}
inline bool is_mended_at_once(const Graph& graph, NodeId law) {
  return is_family(graph, operand(graph, law, Repaired::repair), Family::fixed);
}
// The positions of each test's interval among the operands. That of its first time is the next.
std::vector<std::size_t> test_positions(const Graph& graph, NodeId law);

// Of any law.
std::size_t crew_of(const Graph& graph, NodeId law);
// Whether it is failed while any of its operands is, and some of those are repaired on their own.
bool has_repaired_parts(const Graph& graph, NodeId law);

// a / b, which is a constant if both are multiples of one number.
Term ratio_of(Graph& graph, Term a, Term b);
// The time after which tests with these intervals all recur; infinite if that takes too many rounds.
constexpr int most_test_rounds = 10'000;
double common_period(std::span<const double> intervals);
// The same of LawProperties::tests, if their intervals are multiples of one number.
std::optional<Term> common_period(Graph& graph, const std::vector<std::pair<Term, Term>>& tests);

// The results of the routine for a part with any laws of life and repair. Its bodies are R, F and the density
// of the life, and then of the repair. With `Routine::by`, their derivatives follow, and the results are
// derivatives too. Its arguments are the time; how many of the rest belong to the life; and pairs of a kink
// and its period.
enum class Renewal : std::uint8_t { failed, works, failure_rate, failures, failed_slope, failure_rate_slope };

// Of `_standby` and `_load_sharing`. The law of each unit follows.
enum class Grouped : std::uint8_t {
  needed,
  stress,  // the pace of a waiting unit, or the exponent of the load
  switching,
  switch_fails,
  repair_rate,
  crews,
  first_unit,
};

inline NodeId operand(const Graph& graph, NodeId law, Grouped which) {
  return graph.operand(law, index_of(which));
}
inline bool is_group(const Graph& graph, NodeId law) {
  return is_family(graph, law, Family::standby) || is_family(graph, law, Family::load_sharing);
}
inline Nodes units_of(const Graph& graph, NodeId group) {
  return {graph.operands(group).begin() + index_of(Grouped::first_unit), graph.operands(group).end()};
}

// Their entries in the table of families.
std::vector<LawFamily> process_families();

}  // namespace rel::model
