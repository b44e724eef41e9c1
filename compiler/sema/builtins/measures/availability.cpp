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

Law counted_law(const Invocation& call) {
  subject_of(call);
  return expect_coherent(call.context, call.name(), call[0]);
}

Value mean_spell(const Invocation& call, Measure kind) {
  const Law law = counted_law(call);
  return Number{measure(call, kind, law, {0, long_run_period(call.context, law, call[0].span)}),
                axis_of(law)};
}

// 1 or 0.
Term counts_only_hidden(const Invocation& call) {
  return call.has(2) ? force(call.context, expect_truth(call.context, "hidden", call[2]), call[2].span,
                             "which failures count")
                     : 0;
}

Value frequency(const Invocation& call) {
  Context& context = call.context;
  if (is_sequence(call[0].value)) {
    if (call.has(2))
      fail(call[2].span, "a sequence follows its initiating event, so it has no hidden failures to count");
    return frequency_of_sequence(call);
  }
  const Law law = counted_law(call);
  const Term t = call.has(1) ? context.term(point_on(call, law, 1, true)) : model::infinity;
  const Term period = t.is(model::infinity) ? long_run_period(context, law, call[0].span) : 0;
  return Number{measure(call, Measure::frequency, law, {t, period, counts_only_hidden(call)}),
                context.dimensions.inverse(axis_of(law))};
}

Value failures(const Invocation& call) {
  Context& context = call.context;
  const Law law = counted_law(call);
  const Number t = require_domain(context, point_on(call, law, 1, true), model::Domain::not_negative,
                                  call.subject(1), call[1].span);
  return Number{measure(call, Measure::failures, law, {context.term(t), 0, counts_only_hidden(call)})};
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
  const Parameter hidden{"hidden", Parameter::optional | Parameter::needs_name};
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
           {s, t, hidden},
           "How often it fails at t, or in the long run; or how often a sequence occurs.",
           frequency},
          {"failures",
           {s, {"t", Parameter::each}, hidden},
           "The expected number of its failures up to t.",
           failures},
          {"mut",
           {s},
           "The mean time from a restoration to the next failure.",
           [](Call call) { return mean_spell(call, Measure::mean_up_time); }},
          {"mdt",
           {s},
           "The mean length of an outage.",
           [](Call call) { return mean_spell(call, Measure::mean_down_time); }},
          {"without_repair", {s}, "The same subject for a measure, with nothing ever mended.", unrepaired},
      });
}

}  // namespace rel::sema
