// Calls: running functions of every kind.
#pragma once

#include "compiler/sema/eval/signature.h"

namespace rel::sema {

Value evaluate_call(EvalContext& context, const syntax::Call& call, Span where, const Scope& scope);
Value call_function(EvalContext& context, const Operand& function, const std::vector<Argument>& arguments,
                    Span where);

}  // namespace rel::sema
