// Faults that are nothing but connectives over named events, and so can be written gate for gate.
#pragma once

#include "compiler/sema/builtins/context.h"

namespace rel::sema {

struct Connective {
  enum class Kind : std::uint8_t { all, any, negation, exclusive, at_least };

  Kind kind;
  std::vector<const syntax::Expr*> inputs;
  std::size_t needed = 0;  // by at_least
};

// Nothing for any other expression.
std::optional<Connective> connective_of(const Context& context, const syntax::Expr& expr);

// A param that is written as true or false.
bool is_house_event(const Statement& statement);

// Whether the model has no block or system, and each fault holds only connectives, true, false, and the names
// of faults, house events and single components.
bool has_plain_logic(Context& context);
// The same of one expression.
bool is_plain_logic(Context& context, const syntax::Expr& formula);

}  // namespace rel::sema
