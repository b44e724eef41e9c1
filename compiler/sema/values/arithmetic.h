// Arithmetic and comparisons, with dimensions and the rules for Celsius values. They apply to each
// element of a list.
#pragma once

#include "compiler/sema/values/context.h"

namespace rel::sema {

// A literal in its whole unit.
Number quantity(ValueContext& context, long double value, const Unit& unit, Span where);

// 1 - value for a decimal fraction above 0.5, from its digits: 0.999999999999 has lost four of them as a
// double.
std::optional<double> decimal_complement(long double value);

Value apply_operator(ValueContext& context, syntax::Operator op, const Operand& a, const Operand& b);
Value negate(ValueContext& context, const Operand& operand);

// The dimension and reading for a value that may be either of two numbers; `who` needs them to be alike.
Number common_kind(ValueContext& context, std::string_view who, const Operand& a, const Operand& b);

// a - b. Two chances that both round to 1 still differ in their complements, and equal infinities by 0.
Term precise_difference(ValueContext& context, const Number& a, const Number& b);

// A number that is an error at `where` if it is NaN.
Number defined(ValueContext& context, Number number, Span where);

}  // namespace rel::sema
