#include "compiler/kernel/repair/standby_formula.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/kernel/structure_formula.h"
#include "compiler/model/process.h"
#include "compiler/model/special.h"

namespace rel::kernel {
namespace {

using model::Grouped;
using model::NodeId;
using model::Survival;
using model::Term;
using Use = model::Routine::Use;

// A unit that may have failed before it is called on doubles the ways through those after it.
constexpr std::size_t most_convolved = 20;
constexpr std::size_t most_convolved_if_waiting_counts = 4;

bool is_intact_when_called(const LawAlgebra& algebra, NodeId group, NodeId unit) {
  const model::LawProperties& found = algebra.properties.of(unit);
  return algebra.operand(group, Grouped::stress).is(0) && !found.reaches_below_zero &&
         !found.may_fail_at_once;
}

bool serves_in_turn(const LawAlgebra& algebra, NodeId group) {
  return is_family(algebra.graph, group, model::Family::standby) &&
         algebra.operand(group, Grouped::needed).is(1) && algebra.operand(group, Grouped::repair_rate).is(0);
}

Term zero_with_slope_of(Term x) { return x - call(model::Special::held, {x}); }

// Where a unit's density jumps before t, a second derivative lacks what the moving jump adds. This term is 0,
// and so is its derivative, but its second derivative is then an error.
Term guard_of_jumps(const LawAlgebra& algebra, const model::Nodes& units, Term t, Term failed) {
  const auto site = [](double) {
    return syntax::Diagnostic(
        syntax::Severity::error, {},
        "the density of a standby group has no derivative here, since that of a unit jumps at an earlier age",
        "compare two values with `with`");
  };
  Term first_jump = model::infinity;
  for (const NodeId unit : units) {
    const model::LawProperties& found = algebra.properties.of(unit);
    for (const Term kink : found.kinks) {
      const Term age = algebra.lower(kink.in(algebra.graph));
      if (found.has_jump || found.has_pole)
        first_jump = if_less(0, age, at_most(age, first_jump), first_jump);
    }
  }
  if (first_jump.is(model::infinity) || !failed.is_tagged()) return 0;
  const Term zero = zero_with_slope_of(failed);
  return times(zero, times(zero, if_less(t, first_jump, 0,
                                         {algebra.graph, algebra.graph.fail(site, t.in(algebra.graph))})));
}

// Goes from unit to unit: the chances of the units that are left are a mean over the life of the one that is
// called on. Integrals inside integrals would multiply their points, so the inner ones are tabulated.
class Convolution {
 public:
  Convolution(const LawAlgebra& algebra, NodeId group, Term t)
      : algebra_(algebra),
        graph_(algebra.graph),
        group_(group),
        units_(units_of(graph_, group)),
        t_(t),
        dormant_(algebra.operand(group, Grouped::stress)),
        switching_{algebra.operand(group, Grouped::switching),
                   algebra.operand(group, Grouped::switch_fails)} {}

  // The group's chances at t, given that it calls on `unit` at `start`, which is `left` before t. The
  // integral is over that unit's cumulative hazard, in which no density has a peak.
  [[nodiscard]] Survival from(std::size_t unit, Term start, Term left, Use use) const {
    if (unit == units_.size()) return {0, 1};
    const Term waited = times(dormant_, start);
    const Survival called = when_called(unit, waited);
    const Survival last = chances_of(unit, waited + left);
    Survival served{last.works, at_least(last.failed - called.failed, 0)};
    if (unit + 1 < units_.size()) {
      const NodeId variable = graph_.new_variable();
      const Term gained(graph_, variable);
      const Term used = at_most(cumulative_hazard(called), longest(unit));
      const Term span = at_most(cumulative_hazard(last), longest(unit)) - used;
      const Term weight = model::from_cumulative_hazard(used + gained).works;
      // At the far end no time is left. A rounding error there would count, since F may rise as t^0.1.
      // A second derivative needs the integrand's slope at that end too.
      const Term life = life_of(unit, used + gained) - waited;
      const Term spare =
          if_less(magnitude(left - life), 1e-6 * (left + waited), zero_with_slope_of(left - life), 0);
      const Term service = if_less(gained, span, at_most(at_least(life, 0), left), left - spare);
      Survival rest = inside_integral(unit + 1, start + service, left - service, use);
      if (unit + 2 < units_.size() || has_states(unit + 1)) {
        const Survival end = briefly(unit + 1, start + left - spare, spare);
        rest = {if_less(gained, span, rest.works, end.works), if_less(gained, span, rest.failed, end.failed)};
      }
      const std::vector<Term> parts =
          algebra_.integrals(variable, {weight * rest.failed, weight * rest.works}, span, {}, use);
      served = {last.works + parts[1], parts[0]};
    }
    return after_call(unit, called, served,
                      called.failed.is(0) ? Survival{0, 0} : from(unit + 1, start, left, use));
  }

 private:
  [[nodiscard]] Survival when_called(std::size_t unit, Term waited) const {
    return is_intact_when_called(algebra_, group_, units_[unit]) ? Survival{1, 0} : chances_of(unit, waited);
  }

  // `passed` holds if the unit had failed before it was called on.
  [[nodiscard]] Survival after_call(std::size_t unit, const Survival& called, const Survival& served,
                                    const Survival& passed) const {
    const Survival handed = unit == 0 ? Survival{1, 0} : switching_;
    return {fused(handed.works, served.works, called.failed * passed.works),
            fused(handed.works, served.failed,
                  fused(handed.failed, called.works, called.failed * passed.failed))};
  }

  // As `from`, to first order in a `left` of 0. It takes no table, since a table has no slope at 0.
  [[nodiscard]] Survival briefly(std::size_t unit, Term start, Term left) const {
    if (unit == units_.size()) return {0, 1};
    const Term waited = times(dormant_, start);
    const Survival called = when_called(unit, waited);
    const Survival last = left.is(0)       ? called
                          : dormant_.is(0) ? algebra_.survival(units_[unit], left)
                                           : chances_of(unit, waited + left);
    const Term fails = left.is(0) ? 0 : last.failed - called.failed;
    const Survival next = fails.is(0) ? Survival{0, 0} : briefly(unit + 1, start, 0);
    return after_call(unit, called, {fused(fails, next.works, last.works), fails * next.failed},
                      called.failed.is(0) ? Survival{0, 0} : briefly(unit + 1, start, left));
  }

  [[nodiscard]] bool has_states(std::size_t unit) const {
    return graph_.has(units_[unit], model::has_process);
  }

  // Beyond this hazard, no chance is left. Chains and integrals lose their digits a little sooner.
  [[nodiscard]] double longest(std::size_t unit) const { return has_states(unit) ? 640 : 700; }

  [[nodiscard]] Survival chances_of(std::size_t unit, Term age) const {
    if (!has_states(unit) || unit == 0) return algebra_.survival(units_[unit], age);
    return table_of([&](Term x) { return algebra_.survival(units_[unit], x); }, age);
  }

  [[nodiscard]] Term life_of(std::size_t unit, Term hazard) const {
    if (!has_states(unit)) return algebra_.inverse(units_[unit], model::from_cumulative_hazard(hazard));
    // It takes a search, which goes through a table of the unit's chances and fills one of its own.
    const NodeId variable = graph_.new_variable();
    const NodeId age = graph_.new_variable();
    const Survival wanted = model::from_cumulative_hazard({graph_, variable});
    const Survival found =
        table_of([&](Term x) { return algebra_.survival(units_[unit], x); }, {graph_, age});
    const Term excess =
        if_less_equal(wanted.failed, 0.5, found.failed - wanted.failed, wanted.works - found.works);
    const NodeId root =
        graph_.routine({model::Method::quantile, 1},
                       model::Nodes{age, excess.in(graph_), at_most(wanted.failed, wanted.works).in(graph_),
                                    graph_.constant(0)});
    return algebra_.tabulated(variable, {{graph_, graph_.result(root, 0)}}, hazard)[0];
  }

  [[nodiscard]] Survival table_of(const std::function<Survival(Term)>& chances, Term point) const {
    const NodeId variable = graph_.new_variable();
    const Survival body = chances({graph_, variable});
    const std::vector<Term> found = algebra_.tabulated(variable, {body.works, body.failed}, point);
    return {found[0], found[1]};
  }

  // For cold units only the time that is left counts, so one table serves every t. Warm ones need a table for
  // each t, which pays only at the third integral; its variable resolves both ends of the time.
  [[nodiscard]] Survival inside_integral(std::size_t unit, Term start, Term left, Use use) const {
    if (unit + 1 == units_.size() || (!dormant_.is(0) && unit < 2)) return from(unit, start, left, use);
    if (dormant_.is(0)) return table_of([&](Term x) { return from(unit, 0, x, Use::in_table); }, left);
    return table_of(
        [&](Term odds) { return from(unit, t_ / (1 + odds), t_ * (odds / (1 + odds)), Use::in_table); },
        if_less(left, 1e100 * start, left / start, 1e100));
  }

  const LawAlgebra& algebra_;
  model::Graph& graph_;
  NodeId group_;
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
  const bool is_standby = is_family(algebra.graph, group, model::Family::standby);
  if (needed == units.size() || (algebra.operand(group, Grouped::stress).is(is_standby ? 1 : 0) &&
                                 algebra.operand(group, Grouped::switch_fails).is(0))) {
    std::vector<Survival> members;
    for (const NodeId unit : units) members.push_back(algebra.survival(unit, t));
    return vote(needed, members, algebra.graph.budget());
  }
  if (!serves_in_turn(algebra, group))
    throw NeedsSimulation("several units that age at changing paces are at work at once");
  const std::size_t most =
      std::ranges::all_of(units, [&](NodeId unit) { return is_intact_when_called(algebra, group, unit); })
          ? most_convolved
          : most_convolved_if_waiting_counts;
  if (units.size() > most)
    throw NeedsSimulation(fmt::format("a convolution is limited to {} units of this kind", most), true);
  const Survival chances =
      Convolution(algebra, group, at_least(t, 0))
          .from(0, 0, at_least(t, 0), algebra.is_integrated ? Use::in_table : Use::convolution);
  const Term guard = guard_of_jumps(algebra, units, t, chances.failed);
  return model::from_small_side({chances.works - guard, chances.failed + guard});
}

std::optional<Term> sum_of_means(const LawAlgebra& algebra, NodeId group) {
  if (!serves_in_turn(algebra, group) || !algebra.operand(group, Grouped::stress).is(0)) return {};
  Term mean = 0;
  const model::Nodes units = units_of(algebra.graph, group);
  for (auto unit = units.rbegin(); unit != units.rend(); ++unit) {
    // The first unit takes no switch-over, and neither does one that is dead from the start.
    const Term switched = unit + 1 == units.rend() ? 1 : algebra.operand(group, Grouped::switching);
    const Survival at_start = algebra.survival(*unit, 0);
    mean =
        times(switched, algebra.mean(*unit)) + times(fused(switched, at_start.works, at_start.failed), mean);
  }
  return mean;
}

}  // namespace rel::kernel
