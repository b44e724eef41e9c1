#include "compiler/kernel/damage.h"

#include <algorithm>
#include <memory>

#include "compiler/support/stack.h"

namespace rel::kernel {
namespace {

using model::NodeId;
using model::Nodes;
using model::Op;
using model::Survival;
using model::Term;

class Damage {
 public:
  Damage(const LawAlgebra& algebra, std::vector<Term> durations)
      : algebra_(algebra), graph_(algebra.graph), durations_(std::move(durations)) {}

  [[nodiscard]] Wear of(std::vector<Regime> regimes) const {
    regimes = peeled(algebra_, std::move(regimes));
    if (are_alike(regimes)) return by_age(regimes);
    if (are_all(regimes, model::Family::competing) || are_all(regimes, model::Family::modes))
      return by_cause(regimes);
    if (are_all(regimes, model::Family::weakest_link)) return by_link(regimes);
    const std::optional<Regimes> rescaled = on_one_law(regimes);
    const auto is_replaced = [&](const Regime& regime) {
      return !algebra_.properties.of(regime.law).replacements.empty();
    };
    if (!rescaled && std::ranges::any_of(regimes, is_replaced))
      syntax::fail({},
                   "a part with replace_at cannot change its law or that age between the phases of a mission",
                   "keep them the same in all phases");
    return rescaled ? by_age(*rescaled) : by_exposure(regimes);
  }

  [[nodiscard]] std::optional<Regimes> on_one_law(Regimes regimes) const {
    if (are_alike(regimes)) return regimes;
    if (std::ranges::all_of(regimes,
                            [&](const Regime& regime) { return algebra_.rate(regime.law).has_value(); })) {
      const NodeId unit = make_law(graph_, model::Family::exponential, {graph_.constant(1)});
      for (Regime& regime : regimes) regime = {unit, regime.pace * *algebra_.rate(regime.law)};
      return regimes;
    }
    for (Regime& regime : regimes) move_scale_into_pace(regime);
    return are_alike(regimes) ? std::optional(regimes) : std::nullopt;
  }

 private:
  static bool are_alike(const std::vector<Regime>& regimes) {
    return std::ranges::all_of(regimes, [&](const Regime& regime) { return regime.law == regimes[0].law; });
  }

  // Whether all laws are of one family, with as many operands.
  [[nodiscard]] bool are_all(const Regimes& regimes, model::Family family) const {
    return std::ranges::all_of(regimes, [&](const Regime& regime) {
      return is_family(graph_, regime.law, family) &&
             graph_[regime.law].count == graph_[regimes[0].law].count;
    });
  }

  [[nodiscard]] Wear part(const Regimes& regimes, std::size_t position) const {
    return with_stack([&] { return of(part_of(graph_, regimes, position)); });
  }

  // For a law whose only quantity on the axis is its scale, cumulative exposure adds up ages.
  void move_scale_into_pace(Regime& regime) const {
    if (graph_[regime.law].op != Op::law || family_of(graph_, regime.law).survival == nullptr) return;
    Nodes operands = graph_.copy_operands(regime.law);
    const std::vector<model::LawParameter>& parameters = family_of(graph_, regime.law).parameters;
    Term pace = regime.pace;
    bool has_scale = false;
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      const model::Role role = parameters[i].role;
      if (role == model::Role::length || role == model::Role::rate) {
        if (std::exchange(has_scale, true)) return;
        const Term scale = algebra_.lower(std::exchange(operands[i], graph_.constant(1)));
        pace = role == model::Role::rate ? pace * scale : pace / scale;
      } else if (role != model::Role::number &&
                 !(role == model::Role::point && graph_.is_constant(operands[i], 0))) {
        return;
      }
    }
    regime = {graph_.make(Op::law, operands, model::family_index(family_of(graph_, regime.law).kind)), pace};
  }

  [[nodiscard]] Wear by_age(const std::vector<Regime>& regimes) const {
    std::vector<Term> ages{0};  // at the start of each phase
    for (std::size_t phase = 0; phase < regimes.size(); ++phase)
      ages.push_back(fused(regimes[phase].pace, durations_[phase], ages.back()));
    return [&algebra = algebra_, regimes, ages](const Moment& moment) {
      const Regime& regime = regimes[moment.phase];
      return algebra.survival(regime.law, fused(regime.pace, moment.elapsed,
                                                times(moment.cycles, ages.back()) + ages[moment.phase]));
    };
  }

  [[nodiscard]] Wear by_cause(const std::vector<Regime>& regimes) const {
    std::vector<Wear> causes;
    for (std::size_t cause = 0; cause < graph_[regimes[0].law].count; ++cause)
      causes.push_back(part(regimes, cause));
    return [causes](const Moment& moment) {
      std::vector<Survival> chances;
      chances.reserve(causes.size());
      for (const Wear& cause : causes) chances.push_back(cause(moment));
      return in_series(chances);
    };
  }

  // The link wears on its own, and what its hazard gains in a phase counts as often as that phase's n says.
  [[nodiscard]] Wear by_link(const Regimes& regimes) const {
    std::vector<Term> counts;
    counts.reserve(regimes.size());
    for (const Regime& regime : regimes) counts.push_back(algebra_.operand(regime.law, 1));
    if (std::ranges::all_of(counts, [&](Term n) { return n.same_as(counts[0]); })) {
      return [link = part(regimes, 0), n = counts[0]](const Moment& moment) {
        return model::from_cumulative_hazard(times(n, cumulative_hazard(link(moment))));
      };
    }
    if (const std::optional<Regimes> rescaled = on_one_law(regimes)) return by_age(*rescaled);
    return [link = part(regimes, 0), counts, durations = durations_](const Moment& moment) {
      const std::size_t steps = steps_before(moment, counts.size());
      Term reached = 0;
      Term total = 0;
      for (std::size_t step = 0; step <= steps; ++step) {
        const std::size_t phase = step % counts.size();
        const std::size_t cycles = step / counts.size();
        const Term hazard = cumulative_hazard(
            link({static_cast<double>(cycles), phase, step == steps ? moment.elapsed : durations[phase]}));
        total = total + times(counts[phase], if_equal(reached, model::infinity, 0, hazard - reached));
        reached = hazard;
      }
      return model::from_cumulative_hazard(total);
    };
  }

  // How many phases have ended. No closed form skips cycles for those who ask, so their number must be known.
  static std::size_t steps_before(const Moment& moment, std::size_t phases) {
    constexpr double most_phases = 100'000;
    const double cycles = moment.cycles.constant().value_or(model::infinity);
    if (cycles * static_cast<double>(phases) > most_phases) {
      syntax::fail_at_limit(
          {},
          "a law that changes by more than a factor on time, as in its shape, is followed phase by phase; "
          "a repeating mission then answers only at given times within its first 100000 phases, and has no "
          "mttf or quantile",
          "accelerated(law, factor) has no such limit");
    }
    return static_cast<std::size_t>(cycles) * phases + moment.phase;
  }

  // The age at which `next` has the chances that `last` has reached.
  [[nodiscard]] Term equivalent_age(NodeId last, Term age, NodeId next, Term duration) const {
    if (last == next) return age;
    const Survival reached = algebra_.survival(last, age);
    const auto site = [](double) {
      return syntax::Diagnostic(
          syntax::Severity::error, {},
          "a component's law changes to one that has no unique age for the damage done so far",
          "a fixed law cannot change, and no law where it is flat or its F is below 1e-308; use "
          "accelerated(law, factor)");
    };
    const Term refusal(graph_, graph_.fail(site, age.in(graph_)));
    const auto probe = [&](Term t) { return algebra_.survival(next, t); };
    const Term found = algebra_.inverse(
        next, {at_least(reached.works, model::underflowing), at_least(reached.failed, model::underflowing)});
    const Term smaller = at_most(reached.failed, reached.works);
    const auto miss = [&](Term t) {
      return magnitude(
          if_less(reached.failed, 0.5, probe(t).failed - reached.failed, probe(t).works - reached.works));
    };
    // Where the new law stays at these chances for a while, any age along that stretch would do.
    const Term step = 1e-6 * if_equal(found, 0, duration, magnitude(found));
    const Term least_change = at_most(miss(found + step), if_equal(found, 0, 1, miss(found - step)));
    const Term unique = if_less(smaller, 2 * model::underflowing, found,
                                if_less(1e-14 * smaller, least_change, found, refusal));
    const Term fresh =
        if_less(0, probe(1e-6 * duration).failed, if_equal(probe(0).failed, 0, 0, refusal), refusal);
    return provided(
        age, if_equal(reached.failed, 0, fresh,
                      if_less(miss(found), fused(1e-6, smaller, 2 * model::underflowing), unique, refusal)));
  }

  // The ages are kept as they are found.
  [[nodiscard]] Wear by_exposure(const std::vector<Regime>& regimes) const {
    return [self = *this, regimes, ages = std::make_shared<std::vector<Term>>(1, 0)](const Moment& moment) {
      const std::size_t step = steps_before(moment, regimes.size());
      while (ages->size() <= step) {
        const std::size_t last = (ages->size() - 1) % regimes.size();
        const std::size_t next = ages->size() % regimes.size();
        const Term age = fused(regimes[last].pace, self.durations_[last], ages->back());
        ages->push_back(
            self.equivalent_age(regimes[last].law, age, regimes[next].law, self.durations_[next]));
      }
      const Term age = fused(regimes[moment.phase].pace, moment.elapsed, (*ages)[step]);
      const Survival chances = self.algebra_.survival(regimes[moment.phase].law, age);
      return Survival{provided(age, chances.works), provided(age, chances.failed)};
    };
  }

  const LawAlgebra& algebra_;
  model::Graph& graph_;
  std::vector<Term> durations_;
};

}  // namespace

Wear accumulate_damage(const LawAlgebra& algebra, const Regimes& regimes,
                       const std::vector<Term>& durations) {
  return Damage(algebra, durations).of(regimes);
}

std::optional<Regimes> on_one_law(const LawAlgebra& algebra, const Regimes& regimes) {
  return Damage(algebra, {}).on_one_law(peeled(algebra, regimes));
}

}  // namespace rel::kernel
