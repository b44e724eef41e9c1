#include "compiler/kernel/repair/item_formula.h"

#include <array>

#include "compiler/kernel/repair/chain_formula.h"
#include "compiler/model/process.h"

namespace rel::kernel {
namespace {

using model::from_cumulative_hazard;
using model::NodeId;
using model::Repaired;
using model::Survival;
using model::Term;

// Between tests an item works, has failed unseen, or is being repaired.
class Tested {
 public:
  Tested(const LawAlgebra& algebra, NodeId law) : algebra_(algebra), law_(law) {
    const NodeId repair = operand(algebra.graph, law, Repaired::repair);
    is_instant_ = is_mended_at_once(algebra.graph, law);
    const std::optional<Term> failing = algebra.rate(operand(algebra.graph, law, Repaired::life));
    const std::optional<Term> mending = is_instant_ ? 0 : algebra.rate(repair);
    if (!failing || !mending)
      throw NeedsSimulation(
          "a proof-tested component in it has a life or repair time that is not exponential");
    failing_ = *failing;
    mending_ = *mending;
  }

  [[nodiscard]] Term failure_rate() const { return failing_; }

  [[nodiscard]] Survival at(Term t, bool is_settled) const {
    const std::vector<std::size_t> positions = test_positions(algebra_.graph, law_);
    if (is_instant_) {
      Term untested = model::infinity;
      for (const std::size_t position : positions) {
        const auto [tests, since] = last_test(position, t);
        const Term own = is_settled ? since : if_less(tests, 1, t, since);
        untested = untested.is(model::infinity) ? own : at_most(untested, own);
      }
      return from_cumulative_hazard(times(failing_, untested));
    }
    if (positions.size() == 1) return with_one_test(t, is_settled);
    Automata automata(algebra_);
    return ChainFormula(automata, automata.of({{law_}}), ChainFormula::Question::at_time)
        .survival({is_settled ? 0x1p48 : 0, 0, t});
  }

 private:
  using States = std::array<Term, 3>;
  using Matrix = std::array<States, 3>;

  // How many of one kind have been made, and the time since the last. At exactly the time of a test, it has
  // not been made; but one that takes time has begun, as in SCRAM.
  [[nodiscard]] std::pair<Term, Term> last_test(std::size_t position, Term t) const {
    const Term interval = algebra_.operand(law_, position);
    const Term first = algebra_.operand(law_, position + 1);
    const Term nudge =
        if_less(0, setting(Repaired::test_duration), if_less(first, t, 1, -1), -1) * model::time_tolerance;
    const Term tests = -round_down((first - t * (1 + nudge)) / interval);
    const Term elapsed = t - fused(tests - 1, interval, first);
    return {tests, derived(at_least(elapsed, 0), elapsed)};
  }

  // Whole intervals are taken by squaring their matrix.
  [[nodiscard]] Survival with_one_test(Term t, bool is_settled) const {
    const Term interval = setting(Repaired::interval);
    const Term first = setting(Repaired::first_test);
    const Term duration = setting(Repaired::test_duration);
    const auto [tests, since] = last_test(index_of(Repaired::interval), t);
    const auto cycle = [&](const States& start, Term span) {
      return run(test(start, at_most(span, duration)), at_least(span - duration, 0));
    };
    Matrix power{cycle({1, 0, 0}, interval), cycle({0, 1, 0}, interval), cycle({0, 0, 1}, interval)};
    States states = run({1, 0, 0}, first);
    Term left = at_most(at_least(tests - 1, 0), 0x1p48 - 1);
    for (int bit = 0; bit < 48 && (is_settled || !left.is(0)); ++bit) {
      const Term half = round_down(0.5 * left);
      const States further = through(states, power);
      for (std::size_t i = 0; i < 3; ++i)
        states[i] = is_settled ? further[i] : if_less(2 * half, left, further[i], states[i]);
      left = half;
      power = {through(power[0], power), through(power[1], power), through(power[2], power)};
    }
    // What is taken out of service for a test works only if it has come back from repair meanwhile.
    const Term is_in_service =
        if_less_equal(since, duration, if_less(0, duration, setting(Repaired::works_in_test), 1), 1);
    const Term restored = states[2] * from_repair(since)[0];
    states = cycle(states, since);
    const Survival later{if_equal(is_in_service, 1, states[0], restored),
                         if_equal(is_in_service, 1, states[1] + states[2], 1 - restored)};
    if (is_settled) return later;
    const Survival untested = from_cumulative_hazard(times(failing_, t));
    return {if_less(tests, 1, untested.works, later.works), if_less(tests, 1, untested.failed, later.failed)};
  }

  [[nodiscard]] Term setting(Repaired which) const { return algebra_.operand(law_, which); }

  // Scaled to a sum of 1, so that squaring does not double the rounding errors.
  static States through(const States& states, const Matrix& matrix) {
    States next;
    for (std::size_t to = 0; to < 3; ++to)
      next[to] = fused(states[0], matrix[0][to], fused(states[1], matrix[1][to], states[2] * matrix[2][to]));
    const Term sum = next[0] + next[1] + next[2];
    return {next[0] / sum, next[1] / sum, next[2] / sum};
  }

  // What becomes of an item that is being repaired.
  [[nodiscard]] States from_repair(Term span) const {
    const Survival repair = from_cumulative_hazard(mending_ * span);
    const Term gap = magnitude(mending_ - failing_) * span;
    const Term overlap = if_less(gap, 1e-9, 1 - 0.5 * gap, from_cumulative_hazard(gap).failed / gap);
    const Term works = (1 - setting(Repaired::bad_restart)) * mending_ * span *
                       from_cumulative_hazard(at_most(failing_, mending_) * span).works * overlap;
    return {works, at_least(repair.failed - works, 0), repair.works};
  }

  [[nodiscard]] States run(const States& states, Term span) const {
    const Survival life = from_cumulative_hazard(failing_ * span);
    return through(states, {States{life.works, life.failed, 0}, States{0, 1, 0}, from_repair(span)});
  }

  [[nodiscard]] States test(const States& states, Term span) const {
    const Term shock = setting(Repaired::fails_by_test);
    const Term coverage = setting(Repaired::test_coverage);
    const Survival life = model::in_series(
        {{1 - shock, shock}, from_cumulative_hazard(times(setting(Repaired::rate_in_test), span))});
    return through(states, {States{life.works, (1 - coverage) * life.failed, coverage * life.failed},
                            States{0, 1 - coverage, coverage}, from_repair(span)});
  }

  const LawAlgebra& algebra_;
  NodeId law_;
  bool is_instant_;
  Term failing_;
  Term mending_;
};

Survival with_flow(const Survival& state, Term failures, Term flow) {
  if (!flow.is_tagged()) return state;
  return {derived(state.works, state.works + slope(-failures, flow)),
          derived(state.failed, state.failed + slope(failures, flow))};
}

Survival tested_state(const LawAlgebra& algebra, NodeId law, const Flow& when, bool is_settled) {
  if (when.count.is_tagged() && has_long_test(algebra.graph, law))
    syntax::fail({}, "there is no frequency for an event whose tests take time or can go wrong");
  const Tested tested(algebra, law);
  const Survival state = tested.at(when.time, is_settled);
  return when.count.is_tagged() ? with_flow(state, tested.failure_rate() * state.works, when.count) : state;
}

}  // namespace

Survival state_at(const LawAlgebra& algebra, NodeId law, const Flow& when) {
  if (is_tested(algebra.graph, law)) return tested_state(algebra, law, when, false);
  const std::optional<Term> failing = algebra.rate(operand(algebra.graph, law, Repaired::life));
  if (failing && is_mended_at_once(algebra.graph, law)) return with_flow({1, 0}, *failing, when.count);
  const std::optional<Term> mending = algebra.rate(operand(algebra.graph, law, Repaired::repair));
  if (!failing || !mending)
    throw NeedsSimulation(
        "a life or repair time in it is not exponential, so only the long run has a formula");
  const Term total = *failing + *mending;
  const Term initially = algebra.operand(law, Repaired::initially_failed);
  const Survival memory = from_cumulative_hazard(times(total, when.time));
  const Survival state =
      model::from_small_side({times(*mending / total, memory.failed) + (1 - initially) * memory.works,
                              times(*failing / total, memory.failed) + times(initially, memory.works)});
  return with_flow(state, *failing * state.works, when.count);
}

Survival settled_state(const LawAlgebra& algebra, NodeId law, Term offset, Term flow) {
  if (is_tested(algebra.graph, law)) return tested_state(algebra, law, {offset, flow}, true);
  // By the renewal-reward theorem, whatever the two laws are.
  const auto pace = [&](Repaired which) {
    const NodeId part = operand(algebra.graph, law, which);
    const std::optional<Term> rate = algebra.rate(part);
    return rate ? *rate : 1 / algebra.mean(part);
  };
  const Term failing = pace(Repaired::life);
  if (is_mended_at_once(algebra.graph, law)) return with_flow({1, 0}, failing, flow);
  const Term mending = pace(Repaired::repair);
  const Survival state =
      model::from_small_side({mending / (failing + mending), failing / (failing + mending)});
  return with_flow(state, failing * state.works, flow);
}

}  // namespace rel::kernel
