#include "compiler/kernel/repair/standby_formula.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/kernel/structure_formula.h"
#include "compiler/model/process.h"

namespace rel::kernel {
namespace {

using model::Grouped;
using model::NodeId;
using model::Survival;
using model::Term;

// Each unit but the last is one more integral inside the others.
constexpr std::size_t most_convolved = 4;

bool serves_in_turn(const LawAlgebra& algebra, NodeId group) {
  return is_family(algebra.graph, group, "_standby") && algebra.operand(group, Grouped::needed).is(1) &&
         algebra.operand(group, Grouped::repair_rate).is(0);
}

class Convolution {
 public:
  Convolution(const LawAlgebra& algebra, NodeId group, Term t)
      : algebra_(algebra),
        units_(units_of(algebra.graph, group)),
        t_(t),
        dormant_(algebra.operand(group, Grouped::stress)),
        switching_{algebra.operand(group, Grouped::switching),
                   algebra.operand(group, Grouped::switch_fails)} {}

  // The group's chances at t, given that it calls on `unit` at `start`. The integral is over that unit's
  // cumulative hazard, in which no density has a peak.
  [[nodiscard]] Survival from(std::size_t unit, Term start) const {
    if (unit == units_.size()) return {0, 1};
    const Term unaged = (1 - dormant_) * start;
    const Survival called = algebra_.survival(units_[unit], times(dormant_, start));
    const Survival last = algebra_.survival(units_[unit], at_least(t_ - unaged, 0));
    Survival served{last.works, at_least(last.failed - called.failed, 0)};
    if (unit + 1 < units_.size()) {
      const NodeId variable = algebra_.graph.new_variable();
      const Term used = cumulative_hazard(called);
      const Survival reached = model::from_cumulative_hazard(used + Term(algebra_.graph, variable));
      const Survival rest =
          from(unit + 1, at_most(at_least(algebra_.inverse(units_[unit], reached) + unaged, start), t_));
      const std::vector<Term> parts =
          algebra_.integrals(variable, {reached.works * rest.failed, reached.works * rest.works},
                             at_most(cumulative_hazard(last), longest) - at_most(used, longest));
      served = {last.works + parts[1], parts[0]};
    }
    const Survival handed = unit == 0 ? Survival{1, 0} : switching_;
    const Survival passed = called.failed.is(0) ? Survival{0, 0} : from(unit + 1, start);
    return {fused(handed.works, served.works, called.failed * passed.works),
            fused(handed.works, served.failed,
                  fused(handed.failed, called.works, called.failed * passed.failed))};
  }

 private:
  static constexpr double longest = 700;  // beyond this hazard, no chance is left

  const LawAlgebra& algebra_;
  model::Nodes units_;
  Term t_;
  Term dormant_;
  Survival switching_;
};

}  // namespace

bool has_constant_rates(const LawAlgebra& algebra, NodeId group) {
  return std::ranges::all_of(units_of(algebra.graph, group),
                             [&](NodeId unit) { return algebra.rate(unit).has_value(); });
}

Survival group_survival(const LawAlgebra& algebra, NodeId group, Term t) {
  if (algebra.is_repaired(group))
    throw NeedsSimulation("it takes a Markov chain, but a unit's life is not exponential");
  const model::Nodes units = units_of(algebra.graph, group);
  const std::size_t needed = whole_number(algebra.graph, operand(algebra.graph, group, Grouped::needed));
  const bool is_standby = is_family(algebra.graph, group, "_standby");
  if (needed == units.size() || (algebra.operand(group, Grouped::stress).is(is_standby ? 1 : 0) &&
                                 algebra.operand(group, Grouped::switch_fails).is(0))) {
    std::vector<Survival> members;
    for (const NodeId unit : units) members.push_back(algebra.survival(unit, t));
    return vote(needed, members, algebra.graph.budget());
  }
  if (!serves_in_turn(algebra, group))
    throw NeedsSimulation("several units that age at changing paces are at work at once");
  if (units.size() > most_convolved)
    throw NeedsSimulation(
        fmt::format("a convolution is limited to {} units that are not exponential", most_convolved), true);
  return model::from_small_side(Convolution(algebra, group, at_least(t, 0)).from(0, 0));
}

std::optional<Term> sum_of_means(const LawAlgebra& algebra, NodeId group) {
  if (!serves_in_turn(algebra, group) || !algebra.operand(group, Grouped::stress).is(0)) return {};
  Term mean = 0;
  const model::Nodes units = units_of(algebra.graph, group);
  for (auto unit = units.rbegin(); unit != units.rend(); ++unit) {
    // A unit that is dead from the start takes no switch-over.
    if (!algebra.survival(*unit, 0).failed.is(0)) return {};
    mean = algebra.mean(*unit) + times(algebra.operand(group, Grouped::switching), mean);
  }
  return mean;
}

}  // namespace rel::kernel
