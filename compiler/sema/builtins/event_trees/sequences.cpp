#include "compiler/sema/builtins/event_trees/sequences.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/builtins/measures/long_run.h"
#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

// The state at the time of the demand. Without a time, that is the long run of what is repaired.
Number chance_of_term(const Invocation& call, bool of_occurring) {
  Context& context = call.context;
  const Law law = expect_subject(context, call.name(), call[0]).law;
  const bool is_long_run = !call.has(1) && is_repaired(context, law);
  const Term t = is_long_run ? model::infinity : context.term(point_on(call, law, 1));
  const NodeId results =
      measure(call, of_occurring ? model::Measure::unavailability : model::Measure::availability, law,
              {t, t.is(model::infinity) ? long_run_period(context, law, call[0].span) : 0});
  Number chance{context.graph.result(results, 0)};
  chance.complement = context.graph.result(results, 1);
  return chance;
}

Value table_of_sequences(const Invocation& call) {
  Context& context = call.context;
  const EventTree& tree = expect<EventTree>(context, "sequences", "an event tree", call[0]);
  if (call.has(1)) expect_number(context, "sequences", call[1]);
  std::vector<std::vector<Value>> cells(tree.initiator->frequency ? 3 : 2);
  Invocation one = call;
  for (std::size_t i = 0; i < tree.sequences->names.size(); ++i) {
    one.arguments[0] = Operand{tree.sequences->values[i], call[0].span};
    const Number chance = chance_of_sequence(one, true);
    cells[0].emplace_back(Text{tree.sequences->names[i]});
    cells[1].emplace_back(chance);
    if (const std::optional<Number>& frequency = tree.initiator->frequency) {
      cells[2].emplace_back(Number{(context.term(*frequency) * context.term(chance)).in(context.graph),
                                   frequency->dimension, Reading::plain, frequency->shown});
    }
  }
  Fields columns{{"sequence", "probability", "frequency"}, {}};
  columns.names.resize(cells.size());
  for (std::vector<Value>& column : cells) columns.values.push_back(list_of(std::move(column)));
  return make_table(std::move(columns), tree.sequences->names.size());
}

}  // namespace

bool has_several_initiators(const SequenceSum& sum) {
  return std::ranges::any_of(*sum.terms, [&](const SequenceSum::Term& term) {
    return term.sequence.initiator != sum.terms->front().sequence.initiator;
  });
}

bool has_frequencies(const SequenceSum& sum) {
  return std::ranges::all_of(*sum.terms, [](const SequenceSum::Term& term) {
    return term.sequence.initiator->frequency.has_value();
  });
}

SequenceSum sum_asked_about(const Invocation& call) {
  return sum_of_sequences(call.context, call.name(), {call[0]});
}

Shares shares_of(const Invocation& call, const SequenceSum& sum, bool with_frequencies) {
  Context& context = call.context;
  if (!with_frequencies && has_several_initiators(sum))
    fail(call[0].span,
         fmt::format("{} follows several initiating events, so it has no one probability",
                     excerpt(call[0].span)),
         "ask for its frequency, or about the sequence of one tree");
  Shares shares;
  for (const SequenceSum::Term& term : *sum.terms) {
    const Initiator& initiator = *term.sequence.initiator;
    if (with_frequencies && !initiator.frequency)
      fail(call[0].span, fmt::format("the initiating event of {} has no frequency", initiator.name),
           "give event_tree a frequency, or ask for F of a sequence of one tree");
    const Number scale = with_frequencies ? initiator.frequency.value_or(Number()) : context.number(1);
    if (shares.terms.empty()) shares.kind = {{}, scale.dimension, Reading::plain, scale.shown};
    if (scale.dimension != shares.kind.dimension)
      fail(call[0].span,
           fmt::format("the frequency of {} is {}, but that of {} is {}", initiator.name,
                       context.dimensions.describe(scale.dimension),
                       sum.terms->front().sequence.initiator->name,
                       context.dimensions.describe(shares.kind.dimension)),
           "give both a unit");
    shares.terms.push_back({term, context.term(scale) * context.term(term.factor)});
  }
  return shares;
}

Invocation about_term(const Invocation& call, const Block& sequence) {
  Invocation one = call;
  one.arguments[0] = Operand{sequence, call[0].span};
  return one;
}

Number summed_over_terms(const Invocation& call, bool with_frequencies,
                         const std::function<Number(const Invocation&)>& measure) {
  const Shares shares = shares_of(call, sum_asked_about(call), with_frequencies);
  std::vector<Term> terms;
  terms.reserve(shares.terms.size());
  for (const auto& [term, weight] : shares.terms)
    terms.push_back(weight * call.context.term(measure(about_term(call, term.sequence))));
  Number sum = shares.kind;
  sum.node = sum_of(std::move(terms)).in(call.context.graph);
  return sum;
}

bool needs_time(Context& context, const Operand& tree) {
  std::vector<Operand> sequences;
  for (const Value& sequence : tree.value.as<EventTree>()->sequences->values)
    sequences.push_back({sequence, tree.span});
  const SequenceSum all = sum_of_sequences(context, "a tree", sequences);
  return std::ranges::any_of(*all.terms, [&](const SequenceSum::Term& term) {
    const Law law = expect_subject(context, "a tree", {term.sequence, tree.span}).law;
    return law.axis && !is_repaired(context, law);
  });
}

Number chance_of_sequence(const Invocation& call, bool of_occurring) {
  if (call[0].value.is<Block>()) return chance_of_term(call, of_occurring);
  const Number sum =
      summed_over_terms(call, false, [](const Invocation& one) { return chance_of_term(one, true); });
  return of_occurring ? sum : call.context.number(1 - call.context.term(sum));
}

Number frequency_of_sequence(const Invocation& call) {
  return summed_over_terms(call, true, [](const Invocation& one) { return chance_of_term(one, true); });
}

void add_sequences(std::vector<Builtin>& table) {
  table.push_back({"sequences",
                   {{"tree"}, {"t", Parameter::optional}},
                   "A table of an event tree's sequences, with their probabilities and frequencies.",
                   table_of_sequences});
}

}  // namespace rel::sema
