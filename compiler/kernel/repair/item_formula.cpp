#include "compiler/kernel/repair/item_formula.h"

#include <array>
#include <cmath>

#include "compiler/kernel/differentiate.h"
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
    if (is_instant_) return from_cumulative_hazard(times(failing_, untested_for(t, is_settled)));
    if (has_long_test(algebra_.graph, law_)) return with_long_test(t, is_settled);
    return test_positions(algebra_.graph, law_).size() == 1 ? with_one_test(t, is_settled)
                                                            : with_several_tests(t, is_settled);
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

  [[nodiscard]] Term untested_for(Term t, bool is_settled) const {
    std::vector<Term> spans;
    for (const std::size_t position : test_positions(algebra_.graph, law_)) {
      const auto [tests, since] = last_test(position, t);
      spans.push_back(is_settled ? since : if_less(tests, 1, t, since));
    }
    return fold_pairwise(spans, model::at_most);
  }

  // The chance that a test starts a repair is a + b r, where r is that of the test before. At equal
  // intervals, that is a geometric series.
  [[nodiscard]] Survival with_one_test(Term t, bool is_settled) const {
    const auto [tests, since] = last_test(index_of(Repaired::interval), t);
    const Survival life = from_cumulative_hazard(failing_ * setting(Repaired::interval));
    const Term restored = from_repair(setting(Repaired::interval))[0];
    const Term rest = life.failed + restored;  // 1 - b
    States found{if_equal(rest, 0, 1, restored / rest), 0, if_equal(rest, 0, 0, life.failed / rest)};
    if (!is_settled) {
      const Term b = life.works - restored;
      const Term steps = at_least(tests - 1, 0);
      const Term decay = if_less(rest, 0.5, -Term::make(model::Op::log1p, {-at_most(rest, 0.5)}),
                                 -logarithm(at_least(magnitude(b), 1e-300)));
      const Survival size = from_cumulative_hazard(times(steps, decay));
      const Term is_negative = if_less(b, 0, steps - 2 * round_down(0.5 * steps), 0);
      const Term power = if_equal(is_negative, 1, -size.works, size.works);
      const Term gained = if_equal(is_negative, 1, 1 + size.works, size.failed);
      const Survival first = from_cumulative_hazard(failing_ * setting(Repaired::first_test));
      found = {fused(found[0], gained, power * first.works), 0,
               fused(found[2], gained, power * first.failed)};
    }
    const States states = run(found, since);
    return after_first_test({states[0], states[1] + states[2]}, is_settled ? 1 : tests, t);
  }

  [[nodiscard]] Survival after_first_test(const Survival& later, Term tests, Term t) const {
    if (tests.is(1)) return later;
    const Survival untested = from_cumulative_hazard(times(failing_, t));
    return {if_less(tests, 1, untested.works, later.works), if_less(tests, 1, untested.failed, later.failed)};
  }

  // If repairs are short, b is tiny, and the last few tests settle the matter. Where they do not, a chain
  // follows all tests.
  [[nodiscard]] Survival with_several_tests(Term t, bool is_settled) const {
    constexpr int looked_at = 5;
    const Term since = untested_for(t, is_settled);
    const Term margin =
        0x1p-42 *
        Term(algebra_.graph, unmarked(algebra_.graph, (t + setting(Repaired::interval)).in(algebra_.graph)));
    Term test = t - since;
    Term found = 0;
    Term weight = 1;
    for (int count = 0; count < looked_at; ++count) {
      if (!is_settled) weight = if_less(margin, test, weight, 0);
      const Term gap =
          untested_for(is_settled ? test - margin : at_least(test - margin, 0), is_settled) + margin;
      const Survival life = from_cumulative_hazard(failing_ * gap);
      found = fused(weight, life.failed, found);
      weight = weight * (life.works - from_repair(gap)[0]);
      test = test - gap;
    }
    const States states = run({1 - found, 0, found}, since);
    const Term is_known = if_less_equal(magnitude(weight), 1e-15 * found, 1, 0);
    Automata automata(algebra_);
    const Survival followed =
        ChainFormula(automata, automata.of({{law_}}), ChainFormula::Question::at_time)
            .survival({is_settled ? 0x1p48 : 0, 0, if_equal(is_known, 1, std::nan(""), t)});
    return {if_equal(is_known, 1, states[0], followed.works),
            if_equal(is_known, 1, states[1] + states[2], followed.failed)};
  }

  // Whole intervals are taken by squaring their matrix.
  [[nodiscard]] Survival with_long_test(Term t, bool is_settled) const {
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
    return after_first_test(later, is_settled ? 1 : tests, t);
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

Survival by_renewal_equation(const LawAlgebra& algebra, NodeId law, const Flow& when) {
  model::Graph& graph = algebra.graph;
  if (!algebra.operand(law, Repaired::initially_failed).is(0))
    throw NeedsSimulation("a part in it may be failed at the start, and its laws are not exponential");
  const std::array laws{operand(graph, law, Repaired::life), operand(graph, law, Repaired::repair)};
  model::Nodes operands{graph.new_variable()};
  const NodeId age = graph.new_tag(operands[0]);
  for (const NodeId part : laws) {
    const Survival chances = algebra.survival(part, {graph, age});
    operands.insert(operands.end(), {chances.works.in(graph), chances.failed.in(graph),
                                     differentiate(graph, chances.failed.in(graph), {age})[0].in(graph)});
  }
  operands.insert(
      operands.end(),
      {when.time.in(graph), graph.constant(2 * static_cast<double>(algebra.kinks_of(laws[0]).size()))});
  for (const NodeId part : laws) {
    for (const auto& [kink, period] : algebra.kinks_of(part))
      operands.insert(operands.end(), {kink.in(graph), period.in(graph)});
  }
  const NodeId routine = graph.routine({model::Method::renewal, 6}, operands, model::uses_renewal_equation);
  const auto result = [&](model::Renewal which) {
    return Term(graph, graph.result(routine, index_of(which)));
  };
  algebra.add_guide(result(model::Renewal::failures));
  return with_flow(model::from_small_side({result(model::Renewal::works), result(model::Renewal::failed)}),
                   result(model::Renewal::failure_rate), when.count);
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
  if (!failing || !mending) return by_renewal_equation(algebra, law, when);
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
