// The places in a range at which a curve may have a step, a corner or a peak.
#pragma once

#include <vector>

#include "runtime/numerics/curves.h"

namespace rel::numerics {

// As in compiler/model/ranges/range.h.
struct Mark {
  int curve;
  double level;
  double period;
  double motion;
};

struct Range {
  double low;
  double high;
  std::size_t subjects;  // the first curves; the others belong to marks
  std::span<const Mark> marks;
};

struct Landmark {
  double place;
  double motion;
};

// Of itself, how far from a step a point must lie to be surely on one side of it.
constexpr double hair = 0x1p-44;

// In ascending order. One within a hair of an end counts as inside. Recurring marks are searched only in the
// part of the range from `first` to `last`, which is finite, or empty.
std::vector<Landmark> find_landmarks(Curves& curves, const Range& range, double first, double last);

}  // namespace rel::numerics
