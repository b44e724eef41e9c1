// The measures of what is repaired.
#include <fmt/core.h>

#include "compiler/sema/builtins/event_trees/sequences.h"
#include "compiler/sema/builtins/measures/long_run.h"
#include "compiler/sema/declare/repair.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"

namespace rel::sema {
namespace {

using model::Measure;

Subject subject_of(const Invocation& call) {
  if (call[0].value.is<Mission>())
    fail_needs(call.context, call.name(), "a block, component or law", call[0],
               "a mission that has failed is over; ask for its R or F");
  return expect_subject(call.context, call.name(), call[0]);
}

Number with_complement(Context& context, NodeId results) {
  Number chance{context.graph.result(results, 0)};
  chance.complement = context.graph.result(results, 1);
  return chance;
}

Value state(const Invocation& call, Measure kind) {
  if (call[0].value.is<SequenceSum>()) return chance_of_sequence(call, kind == Measure::unavailability);
  Context& context = call.context;
  const Law law = subject_of(call).law;
  const Term t = call.has(1) ? context.term(point_on(call, law, 1, true)) : model::infinity;
  return with_complement(
      context,
      measure(call, kind, law, {t, t.is(model::infinity) ? long_run_period(context, law, call[0].span) : 0}));
}

Number span_of(const Invocation& call, const Law& law) {
  return require_domain(call.context, point_on(call, law, 1, true), model::Domain::positive, call.subject(1),
                        call[1].span);
}

Number mean_unavailability(const Invocation& call) {
  if (call[0].value.is<SequenceSum>()) return summed_over_terms(call, false, mean_unavailability);
  Context& context = call.context;
  const Law law = subject_of(call).law;
  for (const auto& [first, interval] : properties_of(context.graph, law.node).tests)
    note_shaping(context, context.number(first + interval),
                 "the times of the tests; unavailability(s) has the derivative in the long run");
  return with_complement(
      context, measure(call, Measure::mean_unavailability, law, {context.term(span_of(call, law))}));
}

Value downtime(const Invocation& call) {
  Context& context = call.context;
  const Law law = subject_of(call).law;
  if (!call.has(1) && axis_of(law) != DimensionId::time)
    fail(call.span, "downtime needs a period here, since the life is no time");
  const Number period = call.has(1) ? span_of(call, law) : context.number(8760, DimensionId::time);
  return Number{measure(call, Measure::downtime, law,
                        {context.term(period), long_run_period(context, law, call[0].span)}),
                period.dimension};
}

Value by_frequency(const Invocation& call, Measure kind) {
  Context& context = call.context;
  const Law law = subject_of(call).law;
  expect_coherent(context, call.name(), call[0]);
  return Number{measure(call, kind, law, {0, long_run_period(context, law, call[0].span)}),
                kind == Measure::frequency ? context.dimensions.inverse(axis_of(law)) : axis_of(law)};
}

Value frequency(const Invocation& call) {
  if (is_sequence(call[0].value)) return frequency_of_sequence(call);
  if (call.has(1)) fail(call[1].span, "only a sequence has a frequency at a time");
  return by_frequency(call, Measure::frequency);
}

Value unrepaired(const Invocation& call) {
  Value value = call[0].value;
  if (auto* block = std::get_if<Block>(&value)) {
    *block = {block->structure, block->sense, nullptr, true, block->initiator};
    return value;
  }
  if (!value.is<Law, Mission>())
    fail_needs(call.context, "without_repair", "a block, law or mission", call[0]);
  Law& law = value.is<Law>() ? std::get<Law>(value) : std::get<Mission>(value).law;
  law.node = without_repair(call.context, law.node, call[0].span);
  return value;
}

}  // namespace

void add_availability(std::vector<Builtin>& table) {
  using Call = const Invocation&;
  const Parameter s{"s", Parameter::each};
  const Parameter t{"t", Parameter::each | Parameter::optional};
  table.insert(
      table.end(),
      {
          {"availability",
           {s, t},
           "The chance that it works at t, or in the long run.",
           [](Call call) { return state(call, Measure::availability); }},
          {"unavailability",
           {s, t},
           "The chance that it is failed at t, or in the long run.",
           [](Call call) { return state(call, Measure::unavailability); }},
          {"mean_unavailability",
           {s, {"t", Parameter::each}},
           "The average of the unavailability up to t: PFDavg.",
           mean_unavailability},
          {"downtime",
           {s, {"period", Parameter::each | Parameter::optional}},
           "The mean time that it is failed in a period, by default a year, in the long run.",
           downtime},
          {"frequency",
           {s, t},
           "How often it fails in the long run, or how often a sequence occurs.",
           frequency},
          {"mut",
           {s},
           "The mean time from a restoration to the next failure.",
           [](Call call) { return by_frequency(call, Measure::mean_up_time); }},
          {"mdt",
           {s},
           "The mean length of an outage.",
           [](Call call) { return by_frequency(call, Measure::mean_down_time); }},
          {"without_repair", {s}, "The same subject for a measure, with nothing ever mended.", unrepaired},
      });
}

}  // namespace rel::sema
