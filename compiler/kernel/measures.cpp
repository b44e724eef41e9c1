// The formula of each measure.
#include "compiler/kernel/lower.h"

#include <cmath>

#include "compiler/kernel/chances.h"
#include "compiler/kernel/differentiate.h"
#include "compiler/kernel/repair/simulation_formula.h"
#include "compiler/kernel/state_measures.h"

namespace rel::kernel {

using model::infinity;
using model::Measure;
using model::Method;
using model::NodeId;
using model::Nodes;
using model::Op;
using model::Survival;
using model::Term;
using model::underflowing;

// The measures of one law.
class Lowering::Subject {
 public:
  Subject(Lowering& lowering, NodeId law, NodeId variable)
      : lowering_(lowering),
        graph_(lowering.graph_),
        law_(law),
        variable_(variable),
        landmarks_(lowering.survey_.of(law)),
        chances_(lowering, law, Chances::Sense::unfailed) {}

  Term reliability(Term t) { return checked(probability(at(t).works)); }
  Term unreliability(Term t) { return checked(probability(at(t).failed)); }

  // R(age + t) / R(age), and its complement.
  Survival at_age(Term t, Term age, Term refusal) {
    const Survival before = at(age);
    const Survival after = at(age + t);
    Survival chances;
    Term unless_lost;
    if (knows_far_tail(before)) {
      const Term used_up = cumulative_hazard(before);
      const auto hazard = [](const Survival& item) { return cumulative_hazard(item); };
      chances =
          model::from_cumulative_hazard(rise(hazard, age, t, cumulative_hazard(after) - used_up, used_up));
      unless_lost = if_less(largest_subtrahend, used_up, refusal, witness());
    } else {
      const Term lost = if_less(before.works, 0.5, before.works - after.works, after.failed - before.failed);
      const auto failed = [](const Survival& item) { return item.failed; };
      chances = {after.works / before.works,
                 rise(failed, age, t, lost, at_most(before.works, before.failed)) / before.works};
      unless_lost =
          if_less(after.works, underflowing, if_less(before.works, 1e-20, refusal, witness()), witness());
    }
    return {provided(unless_lost, probability(chances.works)),
            provided(unless_lost, probability(chances.failed))};
  }

  Term density(Term t, Term at_pole) {
    const Term moving = tagged(t);
    const Survival chances = at(moving);
    return checked(rate_of(chances.failed, moving, at_pole));
  }

  Term hazard(Term t, Term at_pole, Term when_dead) {
    const Term moving = tagged(t);
    const Survival chances = at(moving);
    if (chances.cumulative_hazard) {
      return checked(if_equal(*chances.cumulative_hazard, infinity, when_dead,
                              rate_of(*chances.cumulative_hazard, moving, at_pole)));
    }
    const Term far = chances.far_hazard ? if_less(*chances.far_hazard, infinity,
                                                  by_time(*chances.far_hazard, moving), when_dead)
                                        : when_dead;
    return checked(
        if_less(chances.works, underflowing, far, rate_of(chances.failed, moving, at_pole) / chances.works));
  }

  // The place of a maximum moves with a param, but to first order that does not change its height.
  Term peak_hazard() {
    const Term t(graph_, variable_);
    constexpr double undefined = -1;
    chances_.assume_positive_time();
    Nodes operands{variable_, hazard(t, undefined, undefined).in(graph_), at(t).works.in(graph_),
                   witness().in(graph_)};
    for (const Term kink : landmarks_.kinks) operands.push_back(lowering_.lower(kink.in(graph_)));
    const Term place = result(graph_.routine({Method::peak, 2}, operands, model::uses_root_finding), 0);
    return if_equal(place, infinity, infinity, hazard(place, infinity, infinity));
  }

  // The value, and an estimate of its error.
  std::vector<Term> mean_life() {
    if (const std::optional<Term> mean = chances_.exact_mean(law_))
      return {checked(*mean), if_less(*mean, infinity, 1e-11 * *mean, 0)};
    if (graph_[law_].op == Op::mission) {
      const Term first = chances_.mission().time_in_cycle(std::nullopt);
      const Term later = chances_.mission().time_in_cycle(Term(graph_, variable_));
      const NodeId rest =
          graph_.routine({Method::series, 1}, Nodes{variable_, later.in(graph_), witness().in(graph_)},
                         model::uses_quadrature);
      return {first + result(rest, 0), fused(1e-11, first, result(rest, 1))};
    }
    chances_.assume_positive_time();
    const Term works = at({graph_, variable_}).works;
    Nodes operands{variable_, works.in(graph_), witness().in(graph_)};
    for (const Term kink : landmarks_.kinks) operands.push_back(lowering_.lower(kink.in(graph_)));
    const NodeId integral = graph_.routine({Method::mean_life, 1}, operands, model::uses_quadrature);
    return {result(integral, 0), result(integral, 1)};
  }

  // The root of F - p, taken on the side that is small.
  std::vector<Term> quantile(Term p, Term complement) {
    const Term t(graph_, variable_);
    const Survival chances = at(graph_.has(law_, model::has_tag) || p.is_tagged() ? tagged(t) : t);
    const Term excess = if_less_equal(p, 0.5, chances.failed - p, complement - chances.works);
    const Term lowest = landmarks_.reaches_below_zero && graph_[law_].op != Op::mission ? -infinity : 0.0;
    const NodeId root = graph_.routine(
        {Method::quantile, 1},
        Nodes{variable_, excess.in(graph_), checked(at_most(p, complement)).in(graph_), lowest.in(graph_)},
        model::uses_root_finding);
    return {result(root, 0), result(root, 1)};
  }

  Term draw(Term p, Term complement) {
    if (graph_[law_].op != Op::law || family_of(graph_, law_).inverse == nullptr)
      return quantile(p, complement)[0];
    const Term value = family_of(graph_, law_).inverse(chances_.view_of(law_), {complement, p});
    return checked(value);
  }

  std::vector<Term> influences(Term t) {
    std::vector<Term> results = chances_.influences(t);
    const Term soundness = provided(t, witness());
    for (Term& value : results) value = provided(soundness, value);
    return results;
  }

  std::vector<Term> simulated(Measure measure, std::vector<Term> arguments) {
    std::vector<Term> results = simulation(chances_.algebra(), law_, measure, std::move(arguments));
    for (Term& value : results) value = checked(value);
    return results;
  }

 private:
  // Above this, the difference of two cumulative hazards has lost more than 1e-11.
  static constexpr double largest_subtrahend = 1e5;

  static Term probability(Term x) { return derived(at_most(x, 1), x); }
  Term result(NodeId routine, std::size_t position) { return {graph_, graph_.result(routine, position)}; }
  Term tagged(Term t) { return {graph_, graph_.new_tag(t.in(graph_))}; }

  [[nodiscard]] Term witness() const { return chances_.witness(); }
  [[nodiscard]] Term checked(Term value) const { return provided(witness(), value); }

  Term by_time(Term x, Term t) { return differentiate(graph_, x.in(graph_), {t.in(graph_)})[0]; }

  // How much `curve` rises from `start` over `span`. If the plain `difference` is far below the `size` of its
  // terms, a Gauss rule on the slope gives back the digits, provided that the two agree in those that are
  // left.
  Term rise(const std::function<Term(const Survival&)>& curve, Term start, Term span, Term difference,
            Term size) {
    const double offset = std::sqrt(0.15);
    Term integral = 0;
    for (const auto& [node, weight] :
         {std::pair(0.5 - offset, 5 / 18.0), std::pair(0.5, 8 / 18.0), std::pair(0.5 + offset, 5 / 18.0)}) {
      const Term moving = tagged(fused(span, node, start));
      integral = fused(weight * span, by_time(curve(at(moving)), moving), integral);
    }
    const Term plain = at_least(difference, 0);
    return if_less(plain, 1e-2 * size, if_less(magnitude(integral - plain), 1e-14 * size, integral, plain),
                   plain);
  }

  // Where one part's density is infinite and another's chance is 0, the product has a limit that
  // differentiation cannot see.
  Term rate_of(Term total, Term t, Term at_pole) {
    const Term rate = provided(t + 0 * at_most(total, 1), by_time(total, t));
    if (!landmarks_.has_pole) return rate;
    return if_equal(by_time(chances_.all_failures(t), t), infinity, if_less(rate, infinity, at_pole, rate),
                    rate);
  }

  Survival at(Term t) { return chances_.at(t); }

  Lowering& lowering_;
  model::Graph& graph_;
  NodeId law_;
  NodeId variable_;
  const model::Landmarks& landmarks_;
  Chances chances_;
};

std::vector<Term> Lowering::formula_of(NodeId id) {
  Nodes operands = graph_.copy_operands(id);
  const auto kind = make_id<Measure>(graph_[id].detail);
  const NodeId asked = kind == Measure::simulation ? operands[0] : id;
  if (asked != id) {
    operands[0] = graph_.operand(asked, 0);
    // Two arguments are all that the simulator needs; any others are refusals.
    for (const NodeId argument : graph_.operands(asked).subspan(1)) {
      if (graph_[argument].op != Op::fail) operands.push_back(argument);
    }
  }
  std::vector<Term> x;
  for (std::size_t i = 1; i < operands.size(); ++i) x.emplace_back(graph_, lower(operands[i]));
  if (kind >= Measure::availability && kind != Measure::simulation)
    return state_measure(*this, kind, operands[0], x);
  Subject subject(*this, operands[0], graph_.depends_on(id, time_) ? graph_.new_variable() : time_);
  // A time that is NaN must spoil the answer even if no law looks at it.
  const auto at_time = [&](Term value) { return provided(x[0], value); };
  switch (kind) {
    case Measure::simulation: return subject.simulated(make_id<Measure>(graph_[asked].detail), x);
    case Measure::reliability: return {at_time(subject.reliability(x[0]))};
    case Measure::unreliability: return {at_time(subject.unreliability(x[0]))};
    case Measure::reliability_at_age: return {provided(x[0] + x[1], subject.at_age(x[0], x[1], x[2]).works)};
    case Measure::unreliability_at_age:
      return {provided(x[0] + x[1], subject.at_age(x[0], x[1], x[2]).failed)};
    case Measure::density: return {subject.density(x[0], x[1])};
    case Measure::hazard: return {at_time(subject.hazard(x[0], x[1], x[2]))};
    case Measure::mean_life: return subject.mean_life();
    case Measure::peak_hazard: return {subject.peak_hazard()};
    case Measure::quantile: return subject.quantile(x[0], x[1]);
    case Measure::draw: return {subject.draw(x[0], x[1])};
    default: return subject.influences(x[0]);
  }
}

}  // namespace rel::kernel
