// Evaluates an argument with its params or laws varied: to differentiate, solve or sample.
#pragma once

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/eval/variation.h"

namespace rel::sema {

// The param that argument `position` names.
Declared expect_param(const Invocation& call, std::size_t position);
// The value of a param that must be a number.
Number param_number(const Invocation& call, std::size_t position, Declared param);

// Evaluates the first argument, which must be lazy, in a world with this variation.
Operand evaluate_varied(const Invocation& call, Variation variation);

}  // namespace rel::sema
