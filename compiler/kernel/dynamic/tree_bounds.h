// Bounds on a system with dynamic modules whose order is open, or whose states are too many.
#pragma once

#include "compiler/kernel/bounds.h"

namespace rel::kernel {

std::optional<Bounds> dynamic_bounds(const LawAlgebra& algebra, const BoundsRequest& request);

}  // namespace rel::kernel
