// Finds where a curve changes sign, to the last bit.
#pragma once

#include "runtime/numerics/curves.h"

namespace rel::numerics {

// The first number in (low, high] at which `direction` times the first curve is not negative, given
// that it is negative at `low` and not at `high`. A round cuts the doubles between them 16 ways, whatever
// their scale, or where the curve is nearly straight, closes in around the secant's zero.
double find_crossing(Curves& curves, double low, double high, double direction = 1);

}  // namespace rel::numerics
