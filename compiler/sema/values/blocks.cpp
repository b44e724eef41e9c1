#include "compiler/sema/values/blocks.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

bool is_truth(const Value& value) {
  const auto* number = value.as<Number>();
  return number != nullptr && number->reading == Reading::truth;
}

// A truth, or a list of them.
bool holds_truths(const Operand& operand) {
  if (const auto* series = operand.value.as<Series>()) return series->element.reading == Reading::truth;
  if (const auto* list = operand.value.as<List>()) return std::ranges::all_of(*list->elements, is_truth);
  return is_truth(operand.value);
}

// Where the first members settle the matter, an error in a later one does not count: x > 0 & log(x) < 1.
Term combine_truths(ValueContext& context, std::size_t needed, const std::vector<Operand>& members) {
  std::vector<Term> truths;
  truths.reserve(members.size());
  for (const Operand& member : members) truths.push_back(context.term(*member.value.as<Number>()));
  if (needed == 1) return fold_pairwise(truths, [](Term a, Term b) { return if_equal(a, 0, b, a); });
  if (needed == truths.size())
    return fold_pairwise(truths, [](Term a, Term b) { return if_equal(a, 1, b, a); });
  const Term count = sum_of(truths);
  return provided(count, if_less(count, static_cast<double>(needed), 0, 1));
}

// What is made of sequences is a sequence too.
Block gate_over(model::StructureId structure, Sense sense, const std::vector<Operand>& members) {
  Block gate{structure, sense};
  for (const Operand& member : members) {
    if (!is_sequence(member.value)) continue;
    const auto& own = member.value.as<Block>()->initiator;
    if (gate.initiator && gate.initiator != own)
      fail(member.span,
           fmt::format("{} follows another initiating event, so no gate joins it with the sequences of {}",
                       excerpt(member.span), gate.initiator->name),
           "add sequences of different trees with +, and ask for the frequency of the sum");
    gate.initiator = own;
  }
  return gate;
}

}  // namespace

Block expect_block(ValueContext& context, std::string_view who, const Operand& operand, Sense sense) {
  if (is_truth(operand.value)) {
    const bool holds = force(context, *operand.value.as<Number>(), operand.span, "a block") != 0;
    return {context.structures.constant(holds == (sense == Sense::works)), sense};
  }
  const Block& block = expect<Block>(context, who, "a component or block", operand);
  if (block.ignores_repair)
    fail(operand.span, "without_repair gives something to measure, not a block to build with",
         "write mttf(without_repair(s))");
  if (block.sense == Sense::failed && sense == Sense::works) {
    fail_needs(context, who, "what must work", operand,
               fmt::format("write works({}) for its absence, or combine faults in a `fault` statement",
                           excerpt(operand.span)));
  }
  return {block.structure, sense, nullptr, false, block.initiator};
}

Value at_least(ValueContext& context, std::string_view who, std::size_t needed,
               const std::vector<Operand>& members, Sense sense) {
  if (std::ranges::all_of(members, holds_truths)) {
    return broadcast(context, members, [&](const std::vector<Operand>& truths) {
      return context.truth(combine_truths(context, needed, truths));
    });
  }
  logic::Structures::Members structures;
  structures.reserve(members.size());
  for (const Operand& member : members)
    structures.push_back(expect_block(context, who, member, sense).structure);
  return gate_over(
      context.structures.at_least(sense == Sense::works ? needed : members.size() + 1 - needed, structures),
      sense, members);
}

Value negation(ValueContext& context, const Operand& operand, Sense sense) {
  if (!holds_truths(operand))
    return gate_over(context.structures.negation(expect_block(context, "!", operand, sense).structure), sense,
                     {operand});
  return broadcast(context, {operand}, [&](const std::vector<Operand>& x) {
    return context.truth(1 - context.term(*x[0].value.as<Number>()));
  });
}

Value exclusive(ValueContext& context, const Operand& a, const Operand& b, Sense sense) {
  if (!holds_truths(a) || !holds_truths(b)) {
    const model::StructureId first = expect_block(context, "xor", a, sense).structure;
    const model::StructureId differ =
        context.structures.exclusive(first, expect_block(context, "xor", b, sense).structure);
    return gate_over(sense == Sense::works ? differ : context.structures.negation(differ), sense, {a, b});
  }
  return broadcast(context, {a, b}, [&](const std::vector<Operand>& x) {
    return context.truth(
        magnitude(context.term(*x[0].value.as<Number>()) - context.term(*x[1].value.as<Number>())));
  });
}

}  // namespace rel::sema
