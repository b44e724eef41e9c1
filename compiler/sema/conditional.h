// `if A then B else C`
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

Value evaluate_conditional(Context& context, const syntax::Conditional& choice, const Scope& scope);

}  // namespace rel::sema
