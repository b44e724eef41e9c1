// Components that were declared in an assembly, and then forgotten.
#pragma once

#include "compiler/sema/load/context.h"

namespace rel::sema {

// Warns of each that `requires` does not reach, and that nothing outside names after a dot.
void warn_of_unused_members(LoadContext& context);

// Of each `dormant` in a model that has no spare gate.
void warn_of_unused_dormancy(LoadContext& context);

}  // namespace rel::sema
