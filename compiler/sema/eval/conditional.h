// `if A then B else C`
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

Value evaluate_conditional(EvalContext& context, const syntax::Conditional& choice, const Scope& scope);

}  // namespace rel::sema
