// `sweep COLUMNS over AXES`
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

Value evaluate_sweep(Context& context, const syntax::Sweep& sweep, Span where, const Scope& scope);

}  // namespace rel::sema
