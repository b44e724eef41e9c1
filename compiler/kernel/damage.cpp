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
    if (share_all_but(regimes, "competing", SIZE_MAX) || share_all_but(regimes, "_modes", SIZE_MAX))
      return by_cause(regimes);
    if (share_all_but(regimes, "weakest_link", 1)) {
      return [link = part(regimes, 0),
              n = algebra_.lower(graph_.operand(regimes[0].law, 1))](const Moment& moment) {
        return model::from_cumulative_hazard(n * cumulative_hazard(link(moment)));
      };
    }
    const std::optional<Regimes> rescaled = on_one_law(regimes);
    return rescaled ? by_age(*rescaled) : by_exposure(regimes);
  }

  [[nodiscard]] std::optional<Regimes> on_one_law(Regimes regimes) const {
    if (are_alike(regimes)) return regimes;
    for (Regime& regime : regimes) move_scale_into_pace(regime);
    return are_alike(regimes) ? std::optional(regimes) : std::nullopt;
  }

 private:
  static bool are_alike(const std::vector<Regime>& regimes) {
    return std::ranges::all_of(regimes, [&](const Regime& regime) { return regime.law == regimes[0].law; });
  }

  // Whether all laws are of one family, and differ only in their first `free` operands.
  [[nodiscard]] bool share_all_but(const std::vector<Regime>& regimes, std::string_view family,
                                   std::size_t free) const {
    const auto first = graph_.operands(regimes[0].law);
    const std::size_t skipped = std::min(free, first.size());
    return std::ranges::all_of(regimes, [&](const Regime& regime) {
      const auto operands = graph_.operands(regime.law);
      return is_family(graph_, regime.law, family) && operands.size() == first.size() &&
             std::ranges::equal(operands.subspan(skipped), first.subspan(skipped));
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
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      const model::Role role = parameters[i].role;
      if (role == model::Role::length || role == model::Role::rate) {
        const Term scale = algebra_.lower(std::exchange(operands[i], graph_.constant(1)));
        pace = role == model::Role::rate ? pace * scale : pace / scale;
      } else if (role != model::Role::number &&
                 !(role == model::Role::point && graph_.is_constant(operands[i], 0))) {
        return;
      }
    }
    regime = {graph_.make(Op::law, operands, model::family_index(family_of(graph_, regime.law).name)), pace};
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

  // The age at which `next` has the chances that `last` has reached.
  [[nodiscard]] Term equivalent_age(NodeId last, Term age, NodeId next, Term duration) const {
    if (last == next) return age;
    const Survival reached = algebra_.survival(last, age);
    const auto site = [](double) {
      return syntax::Diagnostic(
          syntax::Severity::error, {},
          "a component's law changes to one that has no unique age for the damage done so far",
          "a fixed law cannot change, nor a failure-free period before it is over; use accelerated(law, "
          "factor)");
    };
    const Term refusal(graph_, graph_.fail(site, age.in(graph_)));
    const auto probe = [&](Term t) { return algebra_.survival(next, t); };
    const Term found = algebra_.inverse(
        next, {at_least(reached.works, model::underflowing), at_least(reached.failed, model::underflowing)});
    const Term smaller = at_most(reached.failed, reached.works);
    const Term miss = if_less(reached.failed, 0.5, probe(found).failed - reached.failed,
                              probe(found).works - reached.works);
    const Term fresh =
        if_less(0, probe(1e-6 * duration).failed, if_equal(probe(0).failed, 0, 0, refusal), refusal);
    return provided(age, if_equal(reached.failed, 0, fresh,
                                  if_less(magnitude(miss), fused(1e-6, smaller, 2 * model::underflowing),
                                          found, refusal)));
  }

  // No closed form skips cycles here, so their number must be known. The ages are kept as they are found.
  [[nodiscard]] Wear by_exposure(const std::vector<Regime>& regimes) const {
    constexpr double most_phases = 100'000;
    return [self = *this, regimes, ages = std::make_shared<std::vector<Term>>(1, 0)](const Moment& moment) {
      const double cycles = moment.cycles.constant().value_or(model::infinity);
      if (cycles * static_cast<double>(regimes.size()) > most_phases) {
        syntax::fail_at_limit(
            {},
            "a law that changes by more than a factor on time, as in its shape, is followed phase by phase; "
            "a repeating mission then answers only at one given time, within 100000 phases",
            "accelerated(law, factor) has no such limit");
      }
      const std::size_t step = static_cast<std::size_t>(cycles) * regimes.size() + moment.phase;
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
