#include "compiler/model/law.h"

#include <algorithm>
#include <numbers>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "compiler/model/process.h"
#include "compiler/model/special.h"
#include "compiler/support/stack.h"

namespace rel::model {
namespace {

// Vectors divide slowly, and the inverse of a param is computed once for all times.
Term over(Term x, Term param) { return x * (1 / param); }

Survival standard_normal(Term z) {
  constexpr double height = std::numbers::inv_sqrtpi / std::numbers::sqrt2;
  const Term small = Term::make(Op::normal_tail, {magnitude(z)});
  Survival chances{if_less(z, 0, 1 - small, small), if_less(z, 0, small, 1 - small)};
  // Mills' ratio by its asymptotic series; z is above 37 here.
  const Term w = 1 / (z * z);
  chances.far_hazard =
      0.5 * z * z + logarithm(z / (height * fused(w, fused(w, fused(w, fused(w, 105, -15), 3), -1), 1)));
  if (!z.is_tagged()) return chances;
  const Term density = height * exponential(-0.5 * z * z);
  return {derived(chances.works, slope(-density, z)),
          derived(chances.failed, slope(density, z)),
          {},
          chances.far_hazard};
}

Survival loglogistic(const LawView& law, Term t) {
  const Term odds = power_of_ratio(t, law[1], law[0]);
  const Term works = 1 / (1 + odds);
  const Term failed = if_less(odds, infinity, odds * works, 1);
  const Term log_odds = law[0] * log_of_ratio(t, law[1]);
  if (!odds.is_tagged()) return {works, failed, {}, log_odds};
  // In the far tail the derivative by the odds underflows long before that by their logarithm.
  const Term tangent = if_less(1, odds, slope(-(works * failed), log_odds), works);
  return {derived(works, tangent), derived(failed, slope(-1, tangent)), {}, log_odds};
}

Survival uniform(const LawView& law, Term t) {
  const Term inside = at_most(at_least(t, law[0]), law[1]);
  const Term width = law[1] - law[0];
  return {(law[1] - inside) / width, (inside - law[0]) / width};
}

Survival weibull(const LawView& law, Term t) {
  return from_cumulative_hazard(power_of_ratio(at_least(t - law[2], 0), law[1], law[0]));
}

Survival reversed_weibull(const LawView& law, Term t) {
  return opposite(from_cumulative_hazard(ratio_power(at_least(law[2] - t, 0), law[1], law[0])));
}

Term graft_of(const LawView& law) {
  const auto site = [](double) {
    return syntax::Diagnostic(syntax::Severity::error, {},
                              "the two parts of this grafted law cannot be joined with a continuous density",
                              "the Weibull scale is usually a little below the mean");
  };
  const Term point = call(Special::graft_point, {law[0], law[1], law[2], law[3]});
  return if_equal(
      point, point, point,
      provided(law[0] + law[1] + law[2] + law[3], {law.graph, law.graph.fail(site, law.operands[3])}));
}

// Its hazard is the Weibull law's up to the graft, and the normal law's from there on.
Survival grafted(const LawView& law, Term t) {
  const Term graft = graft_of(law);
  const auto core = [&](Term x) { return cumulative_hazard(standard_normal((x - law[0]) / law[1])); };
  return from_cumulative_hazard(if_less(t, graft, ratio_power(t, law[3], law[2]),
                                        ratio_power(graft, law[3], law[2]) + (core(t) - core(graft))));
}

Survival gamma(const LawView& law, Term t) {
  const Term x = t / law[1];
  // Legendre's continued fraction, which is short this far out.
  Term fraction = x;
  for (int level = 12; level > 0; --level)
    fraction = x + (2 * level - 1 - law[0]) + level * (law[0] - level) / fraction;
  const Term far = if_less(
      x, infinity, x - law[0] * logarithm(x) + call(Special::log_gamma, {law[0]}) + logarithm(fraction), x);
  const Term shape = law[0].bare();
  const Term split = shape + fused(1.5, square_root(shape), 1);
  const Term tail = call(Special::gamma_tail, {law[0], x, call(Special::gamma_constant, {shape}), split});
  return {if_less(x, split, 1 - tail, -tail), if_less(x, split, tail, 1 + tail), {}, far};
}

Survival beta(const LawView& law, Term t) {
  const Term x = at_most(t, 1);
  const Term trials = law[0] + law[1] - 1;
  return {call(Special::binomial_tail, {law[1], trials, 1 - x, x}),
          call(Special::binomial_tail, {law[0], trials, x, 1 - x})};
}

Survival competing(const LawView& law, Term t) {
  std::vector<Survival> causes;
  causes.reserve(law.operands.size());
  for (std::size_t i = 0; i < law.operands.size(); ++i) causes.push_back(law.part(i, t));
  return in_series(causes);
}

Survival mixture(const LawView& law, Term t) {
  const std::size_t count = law.operands.size() / 2;
  std::vector<Term> works;
  std::vector<Term> failed;
  std::vector<Term> hazards;
  for (std::size_t i = 0; i < count; ++i) {
    const Survival part = law.part(i, t);
    works.push_back(law[count + i] * part.works);
    failed.push_back(law[count + i] * part.failed);
    if (knows_far_tail(part)) hazards.push_back(cumulative_hazard(part) - logarithm(law[count + i]));
  }
  Survival chances{sum_of(std::move(works)), sum_of(std::move(failed))};
  if (hazards.size() < count) return chances;
  chances.far_hazard = fold_pairwise(hazards, [](Term a, Term b) {
    const Term least = at_most(a, b);
    return if_less(least, infinity, least - Term::make(Op::log1p, {exponential(-magnitude(a - b))}), least);
  });
  return chances;
}

// For n < 1, R^n can still count where R has underflowed.
Survival weakest_link(const LawView& law, Term t) {
  const Survival link = law.part(0, t);
  const Term hazard = times(law[1], cumulative_hazard(link));
  if (knows_far_tail(link) || law[1].constant() >= 0.1) return from_cumulative_hazard(hazard);
  const auto site = [](double) {
    return syntax::Diagnostic(syntax::Severity::limit, {},
                              "weakest_link with n below 0.1 needs its law's R beyond the smallest number");
  };
  const Term lost(law.graph, law.graph.fail(site, law.operands[1]));
  return from_cumulative_hazard(
      if_less(link.works, underflowing, if_less(law[1], 0.1, lost, hazard), hazard));
}

Survival replaced(const LawView& law, Term t) {
  const Term ages(law.graph, unmarked(law.graph, (t * (1 - time_tolerance) / law[1]).in(law.graph)));
  const Term before = at_least(-round_down(-ages) - 1, 0);
  const Term age = if_less(t, infinity, t - before * law[1], 0);
  return from_cumulative_hazard(times(before, cumulative_hazard(law.part(0, law[1]))) +
                                cumulative_hazard(law.part(0, derived(at_least(age, 0), age))));
}

Term replaced_inverse(const LawView& law, const Survival& chances) {
  const Term hazard = cumulative_hazard(chances);
  const Term each = cumulative_hazard(law.part(0, law[1]));
  const Term before = round_down(hazard / each);
  const Term rest = at_most(at_least(hazard - times(before, each), 1e-300), each);
  const Term age =
      at_most(at_least(law.inverse_of(law.operands[0], from_cumulative_hazard(rest)), 0), law[1]);
  return if_less(before, infinity, fused(before, law[1], age), infinity);
}

bool may_be_below(Term x, double limit) { return x.constant().value_or(-infinity) < limit; }

void add_cluster(LawProperties& found, Term centre, Term width) {
  if (!if_less(width, narrow_share * centre, 1, 0).is(0)) found.clusters.push_back({centre, width});
}

void gamma_properties(const LawView& law, LawProperties& found) {
  found.has_pole = may_be_below(law[0], 1);
  add_cluster(found, law[0] * law[1], square_root(law[0]) * law[1]);
}

void loglogistic_properties(const LawView& law, LawProperties& found) {
  found.has_pole = may_be_below(law[0], 1);
  add_cluster(found, law[1], law[1] / law[0]);
}

void weibull_properties(const LawView& law, LawProperties& found) {
  found.has_pole = may_be_below(law[0], 1);
  add_cluster(found, law[2] + law[1], law[1] / law[0]);
  if (!law[2].is(0)) found.kinks = {law[2]};
  found.has_jump = !law[2].is(0) && !(law[0].constant() > 1);
  found.reaches_below_zero = may_be_below(law[2], 0);
}

const LawParameter shape{"shape", Role::number, Domain::positive};
const LawParameter scale{"scale", Role::length, Domain::positive};

using L = const LawView&;
using Chances = const Survival&;

Term normal_score(Chances chances) {
  const Term score = Term::make(Op::normal_score, {at_most(at_most(chances.failed, chances.works), 0.5)});
  return if_less(chances.works, chances.failed, score, -score);
}
Term root(Term x, Term degree) { return ratio_power(x, 1, 1 / degree); }

std::vector<LawFamily> simple_families() {
  return {
      {Family::exponential,
       "exponential",
       {{"rate", Role::rate, Domain::not_negative}},
       "A constant failure rate.",
       [](L law, Term t) { return from_cumulative_hazard(times(law[0], t)); },
       nullptr,
       true,
       [](L law, Chances p) { return cumulative_hazard(p) / law[0]; }},
      {Family::exponential,
       "exponential",
       {{"mean", Role::length, Domain::positive, {}, true}},
       "The same, by its mean life.",
       [](L law, Term t) { return from_cumulative_hazard(1 / law[0] * t); },
       nullptr,
       true,
       [](L law, Chances p) { return cumulative_hazard(p) * law[0]; }},
      {Family::weibull,
       "weibull",
       {shape, scale, {"location", Role::point, Domain::finite, 0.0}},
       "R = exp(-((t - location) / scale)^shape): early failures below shape 1, wear-out above.",
       weibull,
       weibull_properties,
       false,
       [](L law, Chances p) { return fused(law[1], root(cumulative_hazard(p), law[0]), law[2]); }},
      {Family::lognormal,
       "lognormal",
       {{"median", Role::length, Domain::positive}, {"sigma", Role::number, Domain::positive}},
       "The logarithm of the life is normal, with standard deviation sigma.",
       [](L law, Term t) { return standard_normal(over(log_of_ratio(t, law[0]), law[1])); },
       [](L law, LawProperties& found) { add_cluster(found, law[0], law[0] * law[1]); },
       true,
       [](L law, Chances p) { return law[0] * exponential(law[1] * normal_score(p)); }},
      {Family::normal,
       "normal",
       {{"mean", Role::point, Domain::finite}, {"sd", Role::length, Domain::positive}},
       "The normal law, not truncated at zero.",
       [](L law, Term t) { return standard_normal(over(t - law[0], law[1])); },
       [](L law, LawProperties& found) {
         found.reaches_below_zero = true;
         add_cluster(found, law[0], law[1]);
       },
       false,
       [](L law, Chances p) { return fused(law[1], normal_score(p), law[0]); }},
      {Family::gamma,
       "gamma",
       {shape, scale},
       "The gamma law, with mean shape * scale.",
       gamma,
       gamma_properties,
       true,
       [](L law, Chances p) { return law[1] * gamma_quantile_of(law[0], p.failed, p.works); }},
      {Family::loglogistic,
       "loglogistic",
       {shape, scale},
       "R = 1 / (1 + (t / scale)^shape), a heavy tail.",
       loglogistic,
       loglogistic_properties,
       true,
       [](L law, Chances p) { return law[1] * root(p.failed / p.works, law[0]); }},
  };
}

// Those whose formula changes at some point.
std::vector<LawFamily> piecewise_families() {
  return {
      {Family::uniform,
       "uniform",
       {{"min", Role::point, Domain::finite}, {"max", Role::point, Domain::finite, {}, false, true}},
       "Every life between min and max is equally likely.",
       uniform,
       [](L law, LawProperties& found) {
         found = {{law[0], law[1]}, may_be_below(law[0], 0)};
         add_cluster(found, law[0], law[1] - law[0]);
         found.has_jump = true;
       },
       false,
       [](L law, Chances p) { return fused(p.failed, law[1] - law[0], law[0]); }},
      {Family::reversed_weibull,
       "reversed_weibull",
       {shape, scale, {"max", Role::point, Domain::finite}},
       "F = exp(-((max - t) / scale)^shape) up to max: the law of a bounded largest value.",
       reversed_weibull,
       [](L law, LawProperties& found) {
         found = {{law[2]}, true, may_be_below(law[0], 1)};
         add_cluster(found, law[2] - law[1], law[1] / law[0]);
         found.has_jump = !(law[0].constant() > 1);
       },
       false,
       [](L law, Chances p) { return law[2] - law[1] * root(cumulative_hazard(opposite(p)), law[0]); }},
      {Family::grafted,
       "grafted",
       {{"mean", Role::length, Domain::positive},
        {"sd", Role::length, Domain::positive},
        {"modulus", Role::number, Domain::positive},
        scale},
       "The strength of a quasibrittle material: a normal core on a Weibull tail.",
       grafted,
       [](L law, LawProperties& found) {
         found = {{graft_of(law)}, false, may_be_below(law[2], 1)};
         add_cluster(found, law[0], law[1]);
       },
       true},
  };
}

std::vector<LawFamily> chance_families() {
  return {
      {Family::fixed,
       "fixed",
       {{"R", Role::probability, Domain::probability, {}, true}},
       "Works with chance R, at any time.",
       [](L law, Term) {
         return Survival{law[0], law[1]};
       },
       [](L, LawProperties& found) { found.may_fail_at_once = true; },
       false,
       [](L law, Chances p) { return if_less_equal(p.failed, law[1], 0, infinity); }},
      {Family::fixed,
       "fixed",
       {{"F", Role::probability, Domain::probability, {}, true}},
       "Has failed with chance F, at any time.",
       [](L law, Term) {
         return Survival{law[1], law[0]};
       },
       [](L, LawProperties& found) { found.may_fail_at_once = true; },
       false,
       [](L law, Chances p) { return if_less_equal(p.failed, law[0], 0, infinity); }},
      {Family::beta,
       "_beta",
       {{"alpha", Role::number, Domain::positive}, {"beta", Role::length, Domain::positive}},
       "",
       beta,
       [](L, LawProperties& found) {
         found = {{1}, false, true};
       },
       true,
       [](L law, Chances p) {
         return call(Special::beta_quantile, {law[0], law[1], p.failed, p.works});
       }},
  };
}

std::vector<LawFamily> compound_families() {
  return {
      {Family::competing,
       "competing",
       {{"laws", Role::laws}},
       "Fails by the first of several independent causes.",
       competing},
      {Family::mixture,
       "mixture",
       {{"list", Role::laws}, {"weights", Role::weights, Domain::probability}},
       "Follows one of the laws, each with the chance given by its weight.",
       mixture},
      {Family::accelerated,
       "accelerated",
       {{"law", Role::law}, {"factor", Role::pace, Domain::not_negative}},
       "Ages factor times as fast.",
       [](L law, Term t) { return law.part(0, times(law[1], t)); },
       [](L law, LawProperties& found) {
         for (Term& kink : found.kinks) kink = times(kink, 1 / law[1]);
         for (Cluster& cluster : found.clusters) cluster = {cluster.centre / law[1], cluster.width / law[1]};
         for (Term& age : found.replacements) age = age / law[1];
         for (auto& [first, interval] : found.tests)
           std::tie(first, interval) = std::pair(first / law[1], interval / law[1]);
       },
       false,
       [](L law, Chances p) { return times(law.inverse_of(law.operands[0], p), 1 / law[1]); }},
      {Family::modes, "_modes", {{"laws", Role::laws}}, "", competing},
      // One of the causes of a `_modes`, by its position.
      {Family::mode, "_mode", {}, "", nullptr},
      {Family::weakest_link,
       "weakest_link",
       {{"law", Role::law}, {"n", Role::number, Domain::positive}},
       "The first failure among n independent items; n need not be whole.",
       weakest_link,
       nullptr,
       false,
       [](L law, Chances p) {
         return law.inverse_of(law.operands[0], from_cumulative_hazard(cumulative_hazard(p) / law[1]));
       }},
      // A working item of this age gives way to a new one.
      {Family::replaced,
       "_replaced",
       {{"law", Role::law}, {"age", Role::length, Domain::positive}},
       "",
       replaced,
       [](L law, LawProperties& found) {
         found.replacements.push_back(law[1]);
         found.has_jump = true;
         found.may_fail_at_once |= std::exchange(found.reaches_below_zero, false);
       },
       true,
       replaced_inverse},
      {Family::from_cumulative_hazard,
       "from_cumulative_hazard",
       {{"hazard", Role::function}},
       "R = exp(-H(t)), for a function H that never decreases.",
       [](L law, Term t) { return from_cumulative_hazard(law.apply(law.operands[0], t)); },
       [](L, LawProperties& found) { found.has_pole = found.may_fail_at_once = true; },
       true},
  };
}

}  // namespace

std::span<const LawFamily> law_families() {
  static const std::vector<LawFamily> families = [] {
    std::vector<LawFamily> all = simple_families();
    std::ranges::copy(piecewise_families(), std::back_inserter(all));
    std::ranges::copy(chance_families(), std::back_inserter(all));
    std::ranges::copy(compound_families(), std::back_inserter(all));
    for (const LawFamily& family : process_families()) all.emplace_back(family).is_process = true;
    return all;
  }();
  return families;
}

std::uint32_t family_index(Family kind) {
  return static_cast<std::uint32_t>(std::ranges::find(law_families(), kind, &LawFamily::kind) -
                                    law_families().begin());
}

NodeId make_law(Graph& graph, std::size_t family, const Nodes& operands) {
  const bool is_process = law_families()[family].is_process;
  return graph.make(Op::law, operands, static_cast<std::uint32_t>(family),
                    is_process ? Traits{has_process} : Traits{0});
}

}  // namespace rel::model
