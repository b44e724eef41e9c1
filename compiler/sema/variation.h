// Evaluates an expression with its params or laws varied: to differentiate, solve or sample.
#pragma once

#include "compiler/sema/builtin.h"

namespace rel::sema {

// The param that argument `position` names.
Declared expect_param(const Invocation& call, std::size_t position);
// The value of a param that must be a number.
Number param_number(const Invocation& call, std::size_t position, Declared param);

// Evaluates the first argument, which must be lazy, in a world with this variation.
Operand evaluate_varied(const Invocation& call, Variation variation);

// Whether a derivative is being taken of the expression in hand.
bool is_being_differentiated(const Context& context);

// The same number, but a small change of `tag` changes it by `rate` times as much.
Number perturbed(Context& context, Number number, Term rate, NodeId tag);

// The derivatives of a number by each of some tags.
std::vector<Term> gradient(Context& context, const Number& number, const model::Nodes& tags);

// Such as `lambda` or `telcordia.temperature`.
std::string param_name(const Context& context, Declared param);

}  // namespace rel::sema
