// `[EXPR for x in LIST if COND]`
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

Value evaluate_comprehension(Context& context, const syntax::Comprehension& loop, const Scope& scope);

}  // namespace rel::sema
