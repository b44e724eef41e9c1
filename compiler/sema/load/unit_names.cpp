#include "compiler/sema/load/unit_names.h"

#include <fmt/core.h>

#include "compiler/sema/load/vocabulary.h"

namespace rel::sema {
namespace {

using syntax::Expr;
using syntax::Literal;
using syntax::Operation;
using syntax::Operator;

const Literal* plain_literal(const Expr& expr) {
  const auto* literal = expr.as<Literal>();
  return literal != nullptr && !literal->unit ? literal : nullptr;
}

const Operation::Link* power_link(const Expr& expr) {
  const auto* chain = expr.as<Operation>();
  return chain != nullptr && chain->links[0].op == Operator::power ? chain->links.data() : nullptr;
}

// A literal, or a power of one such as 10^-6.
bool is_written_number(const Expr& expr) {
  if (expr.parenthesised) return false;
  const Operation::Link* power = power_link(expr);
  return power != nullptr ? plain_literal(*expr.as<Operation>()->first) != nullptr &&
                                plain_literal(*power->operand) != nullptr
                          : expr.as<Literal>() != nullptr;
}

std::optional<syntax::UnitFactor> touching_divisor(const Operation::Link& link) {
  if (link.op != Operator::divide || !link.tight || link.operand->parenthesised) return {};
  const Operation::Link* power = power_link(*link.operand);
  const Expr& base = power != nullptr ? *link.operand->as<Operation>()->first : *link.operand;
  const auto* name = base.as<syntax::Name>();
  if (name == nullptr || base.parenthesised) return {};
  if (power == nullptr) return syntax::UnitFactor{*name, -1};
  const Literal* exponent = plain_literal(*power->operand);
  if (!power->tight || exponent == nullptr) return {};
  return syntax::UnitFactor{*name, -static_cast<double>(exponent->value)};
}

// The lexer reads 2oo3 as the number 2 with the unit oo3.
std::string_view with_leading_digits(Span unit) {
  const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
  while (unit.begin > 0 && is_digit(unit.source->text()[unit.begin - 1])) --unit.begin;
  return unit.text();
}

}  // namespace

bool is_unit(const Frame* frame, std::string_view name) {
  return frame != nullptr && (frame->names->units.contains(name) || is_unit(frame->outer, name));
}

void fail_unknown_unit(const Frame* frame, const syntax::Name& name) {
  std::vector<std::string_view> known;
  bool is_declared = false;
  for (; frame != nullptr; frame = frame->outer) {
    if (frame->names->is_incomplete) throw Poisoned();
    for (const auto& [unit, statement] : frame->names->units) known.push_back(unit);
    is_declared |= frame->names->declarations.contains(name.text);
  }
  std::string hint = is_declared ? fmt::format("to multiply by {0}, write * {0}", excerpt(name.span))
                                 : syntax::suggest_cautiously(name.text, known);
  if (std::string own = unit_hint(name.text); !own.empty() && !is_declared) hint = std::move(own);
  if (std::string vote = vote_hint(with_leading_digits(name.span)); !vote.empty()) hint = std::move(vote);
  if (hint.empty())
    hint = fmt::format("declare it with unit {0} = ..., or as a new dimension with unit {0}",
                       excerpt(name.span));
  fail(name.span, fmt::format("there is no unit {}", name.text), hint);
}

std::optional<syntax::UnitFactor> unit_continuation(const Operation& chain, std::size_t position) {
  std::size_t start = position;
  constexpr std::size_t longest_unit = 16;
  while (start > 0 && position - start < longest_unit && touching_divisor(chain.links[start - 1])) --start;
  if (!is_written_number(start == 0 ? *chain.first : *chain.links[start - 1].operand)) return {};
  return touching_divisor(chain.links[position]);
}

}  // namespace rel::sema
