// The place in a range at which a curve is lowest.
#pragma once

#include "compiler/model/ranges/range.h"
#include "runtime/numerics/ranges/landmarks.h"

namespace rel::numerics {

struct Minimum {
  double place;
  model::OptimumKind kind;
};

// The range is finite. A second subject is the slope of the first, and may be undefined anywhere.
// Throws syntax::Failure if the curve is flat, or is undefined at a point of the search.
Minimum find_minimum(Curves& curves, const Range& range);

}  // namespace rel::numerics
