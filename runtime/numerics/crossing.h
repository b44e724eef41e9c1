// Finds where a curve changes sign, to the last bit.
#pragma once

#include "runtime/numerics/curves.h"

namespace rel::numerics {

// The first number in (low, high] at which `direction` times the first curve is not negative, given
// that it is negative at `low` and not at `high`. Each round cuts the doubles between them 16 ways, so
// any bracket takes at most 16 rounds, whatever its scale.
double find_crossing(Curves& curves, double low, double high, double direction = 1);

}  // namespace rel::numerics
