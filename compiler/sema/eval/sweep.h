// `sweep COLUMNS over AXES`
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

Value evaluate_sweep(EvalContext& context, const syntax::Sweep& sweep, Span where, const Scope& scope);

}  // namespace rel::sema
