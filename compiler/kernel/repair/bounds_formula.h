// Bounds for a structure of parts that fail and are repaired at constant rates.
#pragma once

#include "compiler/kernel/bounds.h"

namespace rel::kernel {

// On R, F, the mean life, availability, unavailability and downtime.
std::optional<Bounds> repairable_bounds(const LawAlgebra& algebra, const BoundsRequest& request);

}  // namespace rel::kernel
