// Expressions to values.
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

Value evaluate(Context& context, const syntax::Expr& expr, const Scope& scope);

inline Operand evaluate_operand(Context& context, const syntax::Expr& expr, const Scope& scope) {
  return {evaluate(context, expr, scope), expr.span};
}

// `operand as unit`
Value show_as(Context& context, const Operand& operand, const Unit& unit, Span unit_span);

}  // namespace rel::sema
