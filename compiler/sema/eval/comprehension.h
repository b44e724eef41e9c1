// `[EXPR for x in LIST if COND]`
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

Value evaluate_comprehension(EvalContext& context, const syntax::Comprehension& loop, const Scope& scope);

}  // namespace rel::sema
