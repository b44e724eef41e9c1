#include "compiler/sema/blocks.h"

#include <algorithm>

#include "compiler/sema/checks.h"
#include "compiler/sema/lists.h"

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
Term combine_truths(Context& context, std::size_t needed, const std::vector<Operand>& members) {
  std::vector<Term> truths;
  truths.reserve(members.size());
  for (const Operand& member : members) truths.push_back(context.term(*member.value.as<Number>()));
  if (needed == 1) return fold_pairwise(truths, [](Term a, Term b) { return if_equal(a, 0, b, a); });
  if (needed == truths.size())
    return fold_pairwise(truths, [](Term a, Term b) { return if_equal(a, 1, b, a); });
  const Term count = sum_of(truths);
  return provided(count, if_less(count, static_cast<double>(needed), 0, 1));
}

}  // namespace

Block expect_block(Context& context, std::string_view who, const Operand& operand) {
  if (!is_truth(operand.value))
    return {expect<Block>(context, who, "a component or block", operand).structure};
  return {
      context.structures.constant(force(context, *operand.value.as<Number>(), operand.span, "a block") != 0)};
}

Value at_least(Context& context, std::string_view who, std::size_t needed,
               const std::vector<Operand>& members) {
  if (std::ranges::all_of(members, holds_truths)) {
    return broadcast(context, members, [&](const std::vector<Operand>& truths) {
      return context.truth(combine_truths(context, needed, truths));
    });
  }
  model::Structures::Members structures;
  structures.reserve(members.size());
  for (const Operand& member : members) structures.push_back(expect_block(context, who, member).structure);
  return Block{context.structures.at_least(needed, structures)};
}

Value negation(Context& context, const Operand& operand) {
  if (!holds_truths(operand))
    return Block{context.structures.negation(expect_block(context, "!", operand).structure)};
  return broadcast(context, {operand}, [&](const std::vector<Operand>& x) {
    return context.truth(1 - context.term(*x[0].value.as<Number>()));
  });
}

Value exclusive(Context& context, const Operand& a, const Operand& b) {
  if (!holds_truths(a) || !holds_truths(b)) {
    const model::StructureId first = expect_block(context, "xor", a).structure;
    return Block{context.structures.exclusive(first, expect_block(context, "xor", b).structure)};
  }
  return broadcast(context, {a, b}, [&](const std::vector<Operand>& x) {
    return context.truth(
        magnitude(context.term(*x[0].value.as<Number>()) - context.term(*x[1].value.as<Number>())));
  });
}

}  // namespace rel::sema
