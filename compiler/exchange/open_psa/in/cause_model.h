// The model and factors of a common-cause group.
#pragma once

#include "compiler/exchange/open_psa/in/expressions.h"

namespace rel::syntax::open_psa {

// What follows the colon in `common_cause`.
const Expr* cause_model(const Definition& group, const Maker& make, Expressions& expressions,
                        Diagnostics& diagnostics);

}  // namespace rel::syntax::open_psa
