// The formula of each measure.
#include "compiler/kernel/lower.h"

#include <cmath>
#include <set>

#include "compiler/kernel/differentiate.h"
#include "compiler/kernel/mission_formula.h"
#include "compiler/kernel/structure_formula.h"
#include "compiler/support/stack.h"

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
        landmarks_(landmarks_of(graph_, law)) {}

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

  // The value, and an estimate of its error.
  std::vector<Term> mean_life() {
    if (graph_[law_].op == Op::mission) {
      const Term first = mission().time_in_cycle(std::nullopt);
      const Term later = mission().time_in_cycle(Term(graph_, variable_));
      const NodeId rest =
          graph_.routine({Method::series, 1}, Nodes{variable_, later.in(graph_), witness().in(graph_)});
      return {first + result(rest, 0), fused(1e-11, first, result(rest, 1))};
    }
    may_be_negative_ = false;
    const Term works = at({graph_, variable_}).works;
    Nodes operands{variable_, works.in(graph_), witness().in(graph_)};
    for (const Term kink : landmarks_.kinks) operands.push_back(lowering_.lower(kink.in(graph_)));
    const NodeId integral = graph_.routine({Method::mean_life, 1}, operands);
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
        Nodes{variable_, excess.in(graph_), checked(at_most(p, complement)).in(graph_), lowest.in(graph_)});
    return {result(root, 0), result(root, 1)};
  }

  Term draw(Term p, Term complement) {
    if (graph_[law_].op != Op::law || family_of(graph_, law_).inverse == nullptr)
      return quantile(p, complement)[0];
    const Term value = family_of(graph_, law_).inverse(view_of(law_), {complement, p});
    return checked(value);
  }

  std::vector<Term> influences(Term t) {
    std::vector<Term> results =
        graph_[law_].op == Op::mission ? mission().influences(t) : influences_on_structure(t);
    const Term soundness = provided(t, witness());
    for (Term& value : results) value = provided(soundness, value);
    return results;
  }

 private:
  // Above this, the difference of two cumulative hazards has lost more than 1e-11.
  static constexpr double largest_subtrahend = 1e5;

  static Term probability(Term x) { return derived(at_most(x, 1), x); }
  Term result(NodeId routine, std::size_t position) { return {graph_, graph_.result(routine, position)}; }
  Term tagged(Term t) { return {graph_, graph_.new_tag(t.in(graph_))}; }

  // NaN if an argument of any law is, which is how an argument outside its domain arrives.
  [[nodiscard]] Term witness() const {
    std::vector<Term> terms;
    terms.reserve(open_arguments_.size());
    for (const NodeId argument : open_arguments_) terms.push_back(Term(graph_, argument) * 0);
    return sum_of(std::move(terms));
  }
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

  // A written hazard that depends on a variable could not be sampled beforehand, so it is checked at each
  // point.
  Term written_hazard(NodeId function, Term t) {
    const auto at = [&](Term point) {
      return Term(graph_, lowering_.lower(substitute(graph_, graph_.operand(function, 1),
                                                     graph_.operand(function, 0), point.in(graph_))));
    };
    const Term hazard = at(t);
    if (graph_.is_closed(function)) return hazard;
    const auto site = [](double) {
      return syntax::Diagnostic(
          syntax::Severity::error, {},
          "a cumulative hazard must never decrease, but for some of these values it does");
    };
    return if_less(at(t * (1 + 1e-6)), hazard * (1 - 1e-12) - 1e-15,
                   {graph_, graph_.fail(site, t.in(graph_))}, hazard);
  }

  // Where one part's density is infinite and another's chance is 0, the product has a limit that
  // differentiation cannot see.
  Term rate_of(Term total, Term t, Term at_pole) {
    const Term rate = provided(t + 0 * at_most(total, 1), by_time(total, t));
    if (!landmarks_.has_pole) return rate;
    std::vector<Term> failures;
    for (const auto& [key, part] : done_) {
      if (graph_[key.first].op == Op::law) failures.push_back(part.failed);
    }
    return if_equal(by_time(sum_of(std::move(failures)), t), infinity, if_less(rate, infinity, at_pole, rate),
                    rate);
  }

  Survival at(Term t) { return graph_[law_].op == Op::mission ? mission().survival(t) : survival(law_, t); }

  Survival survival(NodeId law, Term t) {
    const std::pair key(law, t.in(graph_));
    if (const auto found = done_.find(key); found != done_.end()) return found->second;
    const Survival chances = with_stack(
        [&] { return graph_[law].op == Op::life ? formula_of(law, t).result() : of_family(law, t); });
    return done_.emplace(key, chances).first->second;
  }

  std::vector<Survival> components_of(NodeId life, Term t) {
    std::vector<Survival> components;
    for (const NodeId law : graph_.copy_operands(life)) components.push_back(survival(law, t));
    return components;
  }

  StructureFormula formula_of(NodeId life, Term t) {
    return {lowering_.catalogue_.decomposition(make_id<model::StructureId>(graph_[life].detail)),
            components_of(life, t), graph_.budget()};
  }

  std::vector<Term> influences_on_structure(Term t) {
    const std::vector<Survival> components = components_of(law_, t);
    const std::vector<Influence> found = formula_of(law_, t).influences();
    std::vector<Term> results;
    for (std::size_t i = 0; i < found.size(); ++i) {
      results.insert(results.end(), {components[i].failed, found[i].if_failed.failed,
                                     found[i].if_works.failed, found[i].birnbaum});
    }
    return results;
  }

  MissionFormula& mission() {
    return mission_ ? *mission_ : mission_.emplace(algebra_, lowering_.catalogue_, law_);
  }

  Term argument(NodeId number) {
    const NodeId lowered = lowering_.lower(number);
    if (!graph_.constant_value(value_behind(graph_, lowered)))
      open_arguments_.insert(value_behind(graph_, lowered));
    return {graph_, lowered};
  }

  model::LawView view_of(NodeId law) {
    const auto apply = [this](NodeId function, Term t) { return written_hazard(function, t); };
    model::LawView view{graph_, graph_.copy_operands(law),
                        [this](NodeId part, Term t) { return survival(part, t); }, apply};
    for (NodeId& operand : view.operands) {
      if (!is_law(graph_, operand) && graph_[operand].op != Op::function)
        operand = argument(operand).in(graph_);
    }
    return view;
  }

  Survival of_family(NodeId law, Term t) {
    const model::LawFamily& family = family_of(graph_, law);
    return family.survival(view_of(law), family.needs_positive_time && may_be_negative_ ? at_least(t, 0) : t);
  }

  Lowering& lowering_;
  model::Graph& graph_;
  NodeId law_;
  NodeId variable_;
  model::Landmarks landmarks_;
  bool may_be_negative_ = landmarks_.reaches_below_zero;
  std::map<std::pair<NodeId, NodeId>, Survival> done_;
  std::set<NodeId> open_arguments_;
  LawAlgebra algebra_{
      graph_, [this](NodeId number) { return argument(number); },
      [this](NodeId law, Term t) { return survival(law, t); },
      [this](NodeId law, const Survival& chances) {
        return Subject(lowering_, law, graph_.new_variable()).draw(chances.failed, chances.works);
      }};
  std::optional<MissionFormula> mission_;
};

std::vector<Term> Lowering::measure(NodeId id) {
  const Nodes operands = graph_.copy_operands(id);
  std::vector<Term> x;
  for (std::size_t i = 1; i < operands.size(); ++i) x.emplace_back(graph_, lower(operands[i]));
  Subject subject(*this, operands[0], graph_.depends_on(id, time_) ? graph_.new_variable() : time_);
  // A time that is NaN must spoil the answer even if no law looks at it.
  const auto at_time = [&](Term value) { return provided(x[0], value); };
  switch (make_id<Measure>(graph_[id].detail)) {
    case Measure::reliability: return {at_time(subject.reliability(x[0]))};
    case Measure::unreliability: return {at_time(subject.unreliability(x[0]))};
    case Measure::reliability_at_age: return {provided(x[0] + x[1], subject.at_age(x[0], x[1], x[2]).works)};
    case Measure::unreliability_at_age:
      return {provided(x[0] + x[1], subject.at_age(x[0], x[1], x[2]).failed)};
    case Measure::density: return {subject.density(x[0], x[1])};
    case Measure::hazard: return {at_time(subject.hazard(x[0], x[1], x[2]))};
    case Measure::mean_life: return subject.mean_life();
    case Measure::quantile: return subject.quantile(x[0], x[1]);
    case Measure::draw: return {subject.draw(x[0], x[1])};
    default: return subject.influences(x[0]);
  }
}

}  // namespace rel::kernel
