// Which parts of a dynamic fault tree are dormant, and what wakes them.
#pragma once

#include "compiler/logic/dynamic/links.h"

namespace rel::logic::dynamic {

// Sets `is_active` and `module` of each node. Events that `stand_apart` connect nothing, and are never
// dormant. Returns for each node whether it lies outside all spare modules, so that a gate may be put on it
// freely.
std::vector<bool> assign_modules(DynamicTree& tree, const std::vector<bool>& stand_apart);

}  // namespace rel::logic::dynamic
