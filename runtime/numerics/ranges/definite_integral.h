// Integrals of any curves over any range.
#pragma once

#include "runtime/numerics/ranges/landmarks.h"

namespace rel::numerics {

// The ends may be infinite, and a curve may be infinite at an end or a landmark. `results` takes the integral
// of each subject, and in its last place an estimate of the first one's error. With `has_derivatives`, the
// later subjects are derivatives of the first. Throws syntax::Failure if an integral diverges, or misses the
// promised error, which is a share of the integral of the curve's magnitude.
void integrate_range(Curves& curves, const Range& range, bool has_derivatives, std::span<double> results);

}  // namespace rel::numerics
