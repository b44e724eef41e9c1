// Marks numbers for differentiation, and asks for derivatives.
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

// Whether a derivative is being taken of the expression in hand.
bool is_being_differentiated(const EvalContext& context);

// The same number, but a small change of `tag` changes it by `rate` times as much.
Number perturbed(EvalContext& context, Number number, Term rate, NodeId tag);

// The derivatives of a number by each of some tags.
std::vector<Term> gradient(EvalContext& context, const Number& number, const model::Nodes& tags);

// Such as `lambda` or `telcordia.temperature`.
std::string param_name(const EvalContext& context, Declared param);

}  // namespace rel::sema
