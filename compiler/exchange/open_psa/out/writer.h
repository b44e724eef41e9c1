// A model's faults, blocks and systems as fault trees in Open-PSA XML (docs/open-psa.md).
#pragma once

#include "compiler/sema/builtins/context.h"

namespace rel::sema {

// Refuses what would change an answer, and warns of the rest that the format cannot hold, `queries` among it.
std::string to_open_psa(Context& context, const std::vector<const Statement*>& queries);

}  // namespace rel::sema
