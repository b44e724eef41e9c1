// The formula of each measure.
#include "compiler/kernel/lower.h"

#include <cmath>

#include "compiler/kernel/chances.h"
#include "compiler/kernel/differentiate.h"
#include "compiler/kernel/ranges/residual_life.h"
#include "compiler/kernel/repair/simulation_formula.h"
#include "compiler/kernel/repair/test_cycles.h"
#include "compiler/kernel/state_measures.h"
#include "compiler/kernel/survivor.h"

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
class Lowering::LawMeasures {
 public:
  LawMeasures(Lowering& lowering, NodeId law, NodeId variable)
      : lowering_(lowering),
        graph_(lowering.graph_),
        law_(law),
        variable_(variable),
        own_(lowering.properties_.of(law)),
        chances_(lowering, law, Chances::Aspect::unfailed) {}

  Term reliability(Term t) { return checked(probability(at(t).works)); }
  Term unreliability(Term t) { return checked(probability(at(t).failed)); }

  Survival at_age(Term t, Term age, Term too_old) {
    const Survival chances = survivor(chances_, t, age, too_old);
    return {checked(probability(chances.works)), checked(probability(chances.failed))};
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
    // Under a low hazard the density underflows long before R. A chain drops its smallest chances even
    // sooner.
    const Term density = rate_of(chances.failed, moving, at_pole);
    const double least = graph_.has(chances.works.in(graph_), model::uses_chain) ? 1e-280 : 1e-306;
    const Term least_works = if_less(density, least, 1e-200, underflowing);
    return checked(if_less(chances.works, least_works, far, density / chances.works));
  }

  Term total_hazard(Term t) { return checked(cumulative_hazard(at(t))); }

  // It holds where the density itself underflows.
  Term log_density(Term t) {
    const Term moving = tagged(t);
    const Survival chances = at(moving);
    const auto by_hazard = [&](Term total) { return logarithm(by_time(total, moving)) - total; };
    if (chances.cumulative_hazard) return checked(by_hazard(*chances.cumulative_hazard));
    const Term near = logarithm(by_time(chances.failed, moving));
    return checked(chances.far_hazard ? if_less(chances.works, 1e-280, by_hazard(*chances.far_hazard), near)
                                      : near);
  }

  // The place of a maximum moves with a param, but to first order that does not change its height.
  Term peak_hazard() {
    const Term t(graph_, variable_);
    constexpr double undefined = -1;
    chances_.assume_positive_time();
    Nodes operands{variable_, hazard(t, undefined, undefined).in(graph_), at(t).works.in(graph_),
                   nan_guard().in(graph_)};
    if (chances_.has_tested_chain() || !own_.replacements.empty())
      syntax::fail({}, "the hazard falls at each proof test or replacement, so no search finds its peak",
                   "ask for the hazard at such a time, which is that just before it");
    add_points(operands, own_.kinks);
    add_points(operands, cluster_points(graph_, own_));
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
          graph_.routine({Method::series, 1}, Nodes{variable_, later.in(graph_), nan_guard().in(graph_)},
                         model::uses_quadrature);
      return {with_resolved_clusters(first + result(rest, 0)), fused(1e-11, first, result(rest, 1))};
    }
    chances_.prepare_for_integral();
    const Term works = at({graph_, variable_}).works;
    if (chances_.has_tested_chain() || !own_.replacements.empty())
      return periodic_mean_life(lowering_, law_, chances_.has_tested_chain());
    Nodes operands{variable_, works.in(graph_), nan_guard().in(graph_)};
    add_points(operands, own_.kinks);
    // R shows where it drops, but its derivative is a peak that a quadrature must be led to.
    if (works.is_tagged()) add_points(operands, cluster_points(graph_, own_));
    const NodeId integral = graph_.routine({Method::mean_life, 1}, operands, model::uses_quadrature);
    return {with_resolved_clusters(result(integral, 0)), result(integral, 1)};
  }

  // The root of F - p, taken on the side that is small.
  std::vector<Term> quantile(Term p, Term complement) {
    const Term t(graph_, variable_);
    const Survival chances = at(graph_.has(law_, model::has_tag) || p.is_tagged() ? tagged(t) : t);
    const Term excess = if_less_equal(p, 0.5, chances.failed - p, complement - chances.works);
    const Term lowest = own_.reaches_below_zero && graph_[law_].op != Op::mission ? -infinity : 0.0;
    const NodeId root = graph_.routine(
        {Method::quantile, 1},
        Nodes{variable_, excess.in(graph_), checked(at_most(p, complement)).in(graph_), lowest.in(graph_)},
        model::uses_root_finding);
    return {result(root, 0), result(root, 1)};
  }

  Term draw(Term p, Term complement) {
    if (graph_[law_].op != Op::law || family_of(graph_, law_).inverse == nullptr)
      return quantile(p, complement)[0];
    const auto inverse = [&](const Survival& chances) {
      return family_of(graph_, law_).inverse(chances_.view_of(law_), chances);
    };
    // The inverse of a beta law is a costly search, so many draws from one such law come from a table of its
    // odds.
    const Nodes drawn_by = graph_.free_variables(p.in(graph_));
    if (!is_family(graph_, law_, model::Family::beta) || drawn_by.empty() ||
        std::ranges::any_of(drawn_by, [&](NodeId sample) { return graph_.depends_on(law_, sample); }))
      return checked(inverse({complement, p}));
    const Term odds(graph_, variable_);
    const Term value = inverse({1 / (1 + odds), odds / (1 + odds)});
    return checked(at_most(chances_.algebra().tabulated(variable_, {value}, p / complement)[0], 1));
  }

  std::vector<Term> influences(Term t) {
    std::vector<Term> results = chances_.influences(t);
    const Term soundness = provided(t, nan_guard());
    for (Term& value : results) value = provided(soundness, value);
    return results;
  }

  std::vector<Term> simulated(Measure measure, std::vector<Term> arguments) {
    std::vector<Term> results = simulation(chances_.algebra(), law_, measure, std::move(arguments));
    for (Term& value : results) value = checked(value);
    return results;
  }

 private:
  static Term probability(Term x) { return derived(at_most(x, 1), x); }
  Term result(NodeId routine, std::size_t position) { return {graph_, graph_.result(routine, position)}; }
  Term tagged(Term t) { return {graph_, graph_.new_tag(t.in(graph_))}; }

  [[nodiscard]] Term nan_guard() const { return chances_.nan_guard(); }
  [[nodiscard]] Term checked(Term value) const { return provided(nan_guard(), value); }

  Term by_time(Term x, Term t) { return differentiate(graph_, x.in(graph_), {t.in(graph_)})[0]; }

  void add_points(Nodes& operands, const std::vector<Term>& points) {
    for (const Term point : points) operands.push_back(lowering_.lower(point.in(graph_)));
  }

  // The same mean, with an error for its derivative where that moves a cluster which falls between two
  // doubles.
  Term with_resolved_clusters(Term mean) {
    const auto site = [](double) {
      return syntax::Diagnostic(syntax::Severity::limit, {},
                                "a law is too narrow for a derivative: its spread is below 1e-11 of its life",
                                "widen it a little, or compare two values with `with`");
    };
    Term tangent = mean;
    for (const model::Cluster& cluster : own_.clusters) {
      const Term centre(graph_, lowering_.lower(cluster.centre.in(graph_)));
      if (!centre.is_tagged()) continue;
      const Term width(graph_, lowering_.lower(cluster.width.in(graph_)));
      const Term refusal(graph_, graph_.fail(site, width.in(graph_)));
      tangent = tangent + slope(if_less(width, 1e-11 * centre, refusal, 0), centre);
    }
    return derived(mean, tangent);
  }

  // Where one part's density is infinite and another's chance is 0, the product has a limit that
  // differentiation cannot see.
  Term rate_of(Term total, Term t, Term at_pole) {
    const Term rate = provided(t + 0 * at_most(total, 1), by_time(total, t));
    if (!own_.has_pole) return rate;
    return if_equal(by_time(chances_.all_failures(t), t), infinity, if_less(rate, infinity, at_pole, rate),
                    rate);
  }

  Survival at(Term t) { return chances_.at(t); }

  Lowering& lowering_;
  model::Graph& graph_;
  NodeId law_;
  NodeId variable_;
  const model::LawProperties& own_;
  Chances chances_;
};

std::vector<Term> Lowering::formula_of(NodeId id) {
  Nodes operands = graph_.copy_operands(id);
  const auto kind = make_id<Measure>(graph_[id].detail);
  if (kind == Measure::bounds) return bounds(id);
  const NodeId asked = kind == Measure::simulation ? operands[0] : id;
  if (asked != id) {
    operands[0] = graph_.operand(asked, 0);
    // The simulator has no use for refusals.
    for (const NodeId argument : graph_.operands(asked).subspan(1)) {
      if (graph_[argument].op != Op::fail) operands.push_back(argument);
    }
  }
  std::vector<Term> x;
  for (std::size_t i = 1; i < operands.size(); ++i) x.emplace_back(graph_, lower(operands[i]));

  LawMeasures subject(*this, operands[0], graph_.depends_on(id, time_) ? graph_.new_variable() : time_);
  // A time that is NaN must make the answer NaN, even if no law looks at it.
  const auto at_time = [&](Term value) { return provided(x[0], value); };
  switch (kind) {
    case Measure::simulation: return subject.simulated(make_id<Measure>(graph_[asked].detail), x);
    case Measure::bounds: break;
    case Measure::reliability: return {at_time(subject.reliability(x[0]))};
    case Measure::unreliability: return {at_time(subject.unreliability(x[0]))};
    case Measure::reliability_at_age: return {provided(x[0] + x[1], subject.at_age(x[0], x[1], x[2]).works)};
    case Measure::unreliability_at_age:
      return {provided(x[0] + x[1], subject.at_age(x[0], x[1], x[2]).failed)};
    case Measure::density: return {subject.density(x[0], x[1])};
    case Measure::hazard: return {at_time(subject.hazard(x[0], x[1], x[2]))};
    case Measure::cumulative_hazard: return {at_time(subject.total_hazard(x[0]))};
    case Measure::log_density: return {at_time(subject.log_density(x[0]))};
    case Measure::mean_life: return subject.mean_life();
    case Measure::mean_life_at_age: return mean_residual_life(*this, operands[0], x[0], x[1]);
    case Measure::peak_hazard: return {subject.peak_hazard()};
    case Measure::quantile: return subject.quantile(x[0], x[1]);
    case Measure::draw: return {subject.draw(x[0], x[1])};
    case Measure::influences: return subject.influences(x[0]);
    case Measure::availability: return state_chances(*this, operands[0], x[0], x[1], true);
    case Measure::unavailability: return state_chances(*this, operands[0], x[0], x[1], false);
    case Measure::mean_unavailability: return mean_state_chances(*this, operands[0], x[0]);
    case Measure::state_influences: return state_influences(*this, operands[0], x[0], x[1]);
    case Measure::downtime: return {state_chances(*this, operands[0], infinity, x[1], false)[0] * x[0]};
    case Measure::frequency: return {failure_frequency(*this, operands[0], x[0], x[1], x[2].is(1))};
    case Measure::failures: return {expected_failures(*this, operands[0], x[0], x[2].is(1))};
    case Measure::mean_up_time: return {mean_spell(*this, operands[0], x[1], true)};
    case Measure::mean_down_time: return {mean_spell(*this, operands[0], x[1], false)};
  }
  __builtin_unreachable();
}

}  // namespace rel::kernel
