// Expressions to values.
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

Value evaluate(EvalContext& context, const syntax::Expr& expr, const Scope& scope);

inline Operand evaluate_operand(EvalContext& context, const syntax::Expr& expr, const Scope& scope) {
  return {evaluate(context, expr, scope), expr.span};
}

// `operand as unit`
Value show_as(EvalContext& context, const Operand& operand, const Unit& unit, Span unit_span);

}  // namespace rel::sema
