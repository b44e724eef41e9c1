#include "compiler/kernel/survivor.h"

#include <cmath>

#include "compiler/kernel/differentiate.h"

namespace rel::kernel {
namespace {

using model::NodeId;
using model::Survival;
using model::Term;

// How much F, or the cumulative hazard, rises over a span. The difference of its two values loses digits if
// the span is short or the curve has levelled off; the integral of its slope gives them back. A Gauss rule
// does for a smooth stretch, and adaptive quadrature for any other.
class Rise {
 public:
  using Curve = Term (*)(const Survival&);

  // `size` is that of the two values whose `difference` is given.
  Rise(Chances& chances, Curve curve, Term start, Term span, Term difference, Term size)
      : chances_(chances),
        graph_(chances.algebra().graph),
        curve_(curve),
        start_(start),
        span_(span),
        plain_(at_least(difference, 0)),
        size_(size) {
    find_edges();
    const double offset = std::sqrt(0.15);
    const auto at = [&](double share) { return span * slope_at(fused(span, share, start)); };
    const Term middle = at(0.5);
    gauss_ = (5 * (at(0.5 - offset) + at(0.5 + offset)) + 8 * middle) / 18;
    const Term simpson = (at(0) + 4 * middle + at(1)) / 6;
    is_smooth_ = if_less_equal(magnitude(gauss_ - simpson), 1e-9 * gauss_, if_equal(crossed_, 0, 1, 0), 0);
  }

  // Good to a rounding error of the size.
  [[nodiscard]] Term roughly() const {
    return if_less(plain_, 1e-2 * size_, if_equal(is_smooth_, 1, if_plausible(gauss_, plain_), plain_),
                   plain_);
  }

  // Good to 1e-9 of itself.
  Term precisely() {
    const auto site = [](double) {
      return syntax::Diagnostic(syntax::Severity::limit, {},
                                "F rises too little after this age to be told from its rounding errors",
                                "ask about a longer time, or about the parts that can still fail");
    };
    const Term last = if_less(1e-6 * size_, plain_, plain_, {graph_, graph_.fail(site, span_.in(graph_))});
    const Term is_lost = if_less(plain_, 1e-4 * size_, 1, 0);
    const Term end = if_equal(is_lost, 1, if_equal(is_smooth_, 1, 0, span_), 0);
    const Term by_slope = if_equal(is_smooth_, 1, gauss_, integral_to(end));
    return if_equal(is_lost, 1, if_equal(steps_, 0, if_plausible(by_slope, last), last), roughly());
  }

 private:
  [[nodiscard]] Term if_plausible(Term integral, Term otherwise) const {
    return if_less_equal(magnitude(integral - plain_), 1e-12 * size_, integral, otherwise);
  }

  Term slope_at(Term t) {
    const NodeId moving = graph_.new_tag(t.in(graph_));
    return differentiate(graph_, curve_(chances_.at({graph_, moving})).in(graph_), {moving})[0];
  }

  // Returns how often the edge falls into the span.
  Term add_edge(Term first, Term period) {
    const auto bare = [&](Term x) { return Term(graph_, unmarked(graph_, x.in(graph_))); };
    moves_ |= first.is_tagged() || start_.is_tagged();
    const Term ahead = first - start_;
    const Term next = if_less(period, model::infinity, ahead - round_down(ahead / period) * period, ahead);
    edges_.emplace_back(bare(next), bare(period));
    const Term is_inside = bare(if_less_equal(0, next, if_less(next, span_, 1, 0), 0));
    crossed_ = crossed_ + is_inside;
    return is_inside;
  }

  void find_edges() {
    const LawAlgebra& algebra = chances_.algebra();
    if (graph_[chances_.subject()].op == model::Op::mission) {
      // The step that F takes on entering a stricter phase has no slope.
      for (const MissionFormula::Entry& entry : chances_.mission().entries()) {
        const Term is_inside = add_edge(entry.first, entry.period);
        if (entry.changes_requirement) steps_ = steps_ + is_inside;
      }
      return;
    }
    const model::LawProperties& found = algebra.properties.of(chances_.subject());
    for (const auto& [kink, period] : algebra.kinks_of(chances_.subject())) add_edge(kink, period);
    const bool moves = moves_;
    for (const Term point : cluster_points(graph_, found))
      add_edge(algebra.lower(point.in(graph_)), model::infinity);
    moves_ = moves;
  }

  Term integral_to(Term end) {
    if (Term(graph_, unmarked(graph_, end.in(graph_))).is(0)) return 0;
    const NodeId variable = graph_.new_variable();
    try {
      const Term total = chances_.algebra().integrals(variable, {slope_at(start_ + Term(graph_, variable))},
                                                      end, edges_, model::Routine::Use::last_resort)[0];
      // Differentiating under the integral would miss a kink that moves.
      return moves_ ? derived(total, plain_) : total;
    } catch (const syntax::Failure&) {
      // Some missions answer only at given times.
    } catch (const NeedsSimulation&) {
    }
    return model::not_a_number;
  }

  Chances& chances_;
  model::Graph& graph_;
  Curve curve_;
  Term start_;
  Term span_;
  Term plain_;
  Term size_;
  std::vector<std::pair<Term, Term>> edges_;  // from the start, with their periods
  bool moves_ = false;                        // whether a derivative moves one of them
  Term crossed_;                              // how many lie in the span
  Term steps_;                                // at how many of those the curve may jump
  Term gauss_;
  Term is_smooth_;
};

}  // namespace

Survival survivor(Chances& chances, Term span, Term age, Term too_old) {
  // Above this, the difference of two cumulative hazards has lost more than 1e-11.
  constexpr double largest_subtrahend = 1e5;
  const Survival before = chances.at(age);
  const Survival after = chances.at(age + span);
  if (knows_far_tail(before)) {
    const Term used_up = cumulative_hazard(before);
    Rise rise(chances, model::cumulative_hazard, age, span, cumulative_hazard(after) - used_up, used_up);
    const Term verdict = if_less(largest_subtrahend, used_up, too_old, 0);
    return {provided(verdict, model::from_cumulative_hazard(rise.roughly()).works),
            provided(verdict, model::from_cumulative_hazard(rise.precisely()).failed)};
  }
  const Term lost = if_less(before.works, 0.5, before.works - after.works, after.failed - before.failed);
  Rise rise(
      chances, [](const Survival& item) { return item.failed; }, age, span, lost,
      at_most(before.works, before.failed));
  const Term verdict = if_less(after.works, model::underflowing, if_less(before.works, 1e-20, too_old, 0), 0);
  return {provided(verdict, after.works / before.works), provided(verdict, rise.precisely() / before.works)};
}

}  // namespace rel::kernel
