// R, F, pdf, hazard, mttf and quantile.
#include <fmt/core.h>

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/builtins/event_trees/sequences.h"
#include "compiler/sema/builtins/measures/long_run.h"
#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/eval/calls.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"

namespace rel::sema {
namespace {

using model::Measure;
using syntax::Severity;

Number either_side(const Invocation& call, bool of_working, const Law& law, std::array<Measure, 2> sides,
                   std::initializer_list<Term> arguments) {
  Number result{measure(call, sides[of_working ? 0 : 1], law, arguments)};
  result.complement = measure(call.context, sides[of_working ? 1 : 0], law, arguments);
  model::Graph& graph = call.context.graph;
  if (graph.has(law.node, model::has_process) && graph.label(*result.complement).empty())
    graph.label(*result.complement, graph.label(result.node));
  return result;
}

Term too_old(const Invocation& call, const Number& age, std::size_t position) {
  return refusal(call.context, age, call[position].span,
                 fmt::format("{} has no chance to speak of to reach the age {{}}", excerpt(call[0].span)),
                 "the chance is zero, or too small to divide by", Severity::limit);
}

Value chance_at_age(const Invocation& call, bool of_working) {
  Context& context = call.context;
  const Law law = expect_coherent(context, "an age", call[0]);
  const Number t = point_on(call, law, 1, true);
  const Number age = point_on(call, law, 2);
  return either_side(call, of_working, law, {Measure::reliability_at_age, Measure::unreliability_at_age},
                     {context.term(t), context.term(age), too_old(call, age, 2)});
}

Value chance(const Invocation& call, bool of_working) {
  if (call.has(2)) return chance_at_age(call, of_working);
  if (is_sequence(call[0].value)) return chance_of_sequence(call, !of_working);
  Context& context = call.context;
  const Subject subject = expect_subject(context, call.name(), call[0]);
  if (!subject.is_coherent)
    warn_not_coherent(
        call, of_working ? "R is the chance that it is working" : "F is the chance that it is failed");
  if (!subject.is_coherent)
    return call_builtin(context, of_working ? "availability" : "unavailability",
                        {{call[0]}, {{point_on(call, subject.law, 1), call.span}}}, call.span);
  return either_side(call, of_working, subject.law, {Measure::reliability, Measure::unreliability},
                     {context.term(point_on(call, subject.law, 1))});
}

Value rate(const Invocation& call, Measure kind) {
  Context& context = call.context;
  const Law law = expect_coherent(context, call.name(), call[0]);
  const Number t = point_on(call, law, 1);
  const DimensionId dimension = context.dimensions.inverse(t.dimension);
  const Term at_pole = refusal(
      context, t, call.span,
      fmt::format("{} at exactly {{}} is indeterminate: a part's density is infinite there", call.name()),
      "ask for a point just beside it", Severity::limit);
  if (kind == Measure::density)
    return Number{measure(context, kind, law, {context.term(t), at_pole}), dimension};
  const Term when_dead =
      refusal(context, t, call.span,
              fmt::format("there is no hazard at {{}}: {} has no chance to speak of to last that long",
                          excerpt(call[0].span)),
              "the hazard is pdf / R, and R is zero or below 1e-300", Severity::limit);
  return Number{measure(context, kind, law, {context.term(t), at_pole, when_dead}), dimension};
}

Value peak_hazard(const Invocation& call) {
  if (call[0].value.is<Mission>())
    fail(call[0].span, "a mission has no peak hazard, since its F can jump where a phase begins",
         "take max(hazard(m, linspace(from, to, n))) within a phase");
  const Law law = expect_coherent(call.context, call.name(), call[0]);
  return Number{measure(call.context, Measure::peak_hazard, law, {}),
                call.context.dimensions.inverse(axis_of(law))};
}

void warn_of_negative_lives(const Invocation& call, const Law& law) {
  Context& context = call.context;
  if (!context.graph.is_closed(law.node) || context.graph.has(law.node, model::has_process) ||
      !properties_of(context.graph, law.node).reaches_below_zero)
    return;
  const std::vector<double> chances =
      context.oracle.values({measure(context, Measure::unreliability, law, {0}),
                             measure(context, Measure::unreliability, law, {-model::infinity})});
  if (chances[0] - chances[1] <= 1e-9) return;
  context.diagnostics.warn(
      call.span,
      fmt::format("{} puts a chance of {} below zero, which counts as a life of 0", excerpt(call[0].span),
                  format_number(chances[0] - chances[1], 3)),
      "the mean life is the integral of R from 0; a lognormal or gamma law stays positive");
}

Number with_error(Context& context, NodeId results, const Law& law) {
  const NodeId value = context.graph.result(results, 0);
  Term error = context.term(context.graph.result(results, 1));
  if (context.graph.has(law.node, model::uses_renewal))
    error = error + model::beam_tolerance * context.term(value);
  return {value, axis_of(law), law.reading, nullptr, std::nullopt, error.in(context.graph)};
}

Value mean_life(const Invocation& call) {
  Context& context = call.context;
  if (const auto* mission = call[0].value.as<Mission>(); mission != nullptr && !mission->repeats) {
    fail(call[0].span, fmt::format("{} ends, so it has no mean time to failure", excerpt(call[0].span)),
         fmt::format("ask for F({0}), or write mission {0} repeats", excerpt(call[0].span)));
  }
  const Law law = expect_coherent(context, "mttf", call[0]);
  if (call.has(1)) {
    const Number age = point_on(call, law, 1);
    Number left = with_error(
        context, measure(call, Measure::mean_life_at_age, law, {context.term(age), too_old(call, age, 1)}),
        law);
    if (left.reading == Reading::celsius) left.reading = Reading::difference;
    note_rigid_tests(context, law, left.node);
    return left;
  }
  if (!call[0].value.is<Mission>()) warn_of_negative_lives(call, law);
  const Number mean = with_error(context, measure(call, Measure::mean_life, law, {}), law);
  note_rigid_tests(context, law, mean.node);
  return mean;
}

Value quantile(const Invocation& call) {
  Context& context = call.context;
  const Law law = expect_coherent(context, "quantile", call[0]);
  Number p = expect_quantity(context, "the p of quantile", call[1], DimensionId::none);
  const auto accept = [&, x = context.term(p), rest = complement_of(context, p)](Term good, Term bad) {
    return if_less(0, x, if_less(0, rest, good, bad), bad);
  };
  p = guard(context, p, accept, call[1].span,
            "the probability of quantile must be above 0 and below 1, but it is {}",
            "the B10 life is quantile(s, 10 %)");
  const Number point = with_error(
      context, measure(call, Measure::quantile, law, {context.term(p), complement_of(context, p)}), law);
  const auto* mission = call[0].value.as<Mission>();
  if (mission == nullptr || mission->repeats) return point;
  const auto is_reached = [&](Term good, Term bad) {
    return if_less(context.term(point), model::infinity, good, bad);
  };
  return guard(context, point, is_reached, call.span,
               fmt::format("{} ends before its F reaches {}", excerpt(call[0].span), excerpt(call[1].span)));
}

}  // namespace

void add_measures(std::vector<Builtin>& table) {
  using Call = const Invocation&;
  const Parameter s{"s", Parameter::each};
  const Parameter t{"t", Parameter::each | Parameter::optional};
  const Parameter age{"age", Parameter::each | Parameter::optional};
  table.insert(
      table.end(),
      {
          {"R",
           {s, t, age},
           "The chance of no failure up to t; with an age, for t more, given that it has lasted so far.",
           [](Call call) { return chance(call, true); }},
          {"F",
           {s, t, age},
           "The chance of failure by t, at full relative precision.",
           [](Call call) { return chance(call, false); }},
          {"pdf",
           {s, t},
           "The failure density at t.",
           [](Call call) { return rate(call, Measure::density); }},
          {"hazard",
           {s, t},
           "The failure rate at t: pdf / R.",
           [](Call call) { return rate(call, Measure::hazard); }},
          {"peak_hazard",
           {s},
           "The highest failure rate that is ever reached or approached, which may be infinite.",
           peak_hazard},
          {"mttf",
           {s, {"age", Parameter::each | Parameter::optional | Parameter::needs_name}},
           "The mean time to failure: the integral of R from 0, which may be infinite. With an age, the mean "
           "life that is left then.",
           mean_life},
          {"quantile",
           {s, {"p", Parameter::each}},
           "The point where F reaches p; the B10 life at 10 %.",
           quantile},
      });
}

}  // namespace rel::sema
