// Sums over all whole numbers from 1 on, at a cost that grows with the logarithm of the terms that count.
#pragma once

#include "runtime/numerics/curves.h"

namespace rel::numerics {

// The curves are defined between the whole numbers too, and the first never rises. `results` takes one sum
// for each, then an error estimate for the first. Throws syntax::Failure if it misses the promised error.
void sum_series(Curves& curves, std::span<double> results);

}  // namespace rel::numerics
