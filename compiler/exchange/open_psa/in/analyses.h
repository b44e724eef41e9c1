// What a model asks for: the sequences of each initiating event, or else the top gates; in each phase of each
// alignment, and under the substitutions.
#pragma once

#include "compiler/exchange/open_psa/in/expressions.h"
#include "compiler/exchange/open_psa/in/formulas.h"

namespace rel::syntax::open_psa {

// After all gates have been declared. Returns the queries.
Exprs declare_analyses(File& file, Definitions& definitions, Formulas& formulas, Expressions& expressions,
                       Diagnostics& diagnostics, const Budget& budget);

}  // namespace rel::syntax::open_psa
