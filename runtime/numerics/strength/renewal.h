// The renewal equation of a sidewall, on a lattice of lengths.
#pragma once

#include <vector>

#include "compiler/support/budget.h"

namespace rel::numerics {

// The chances that a segment is so many steps long, and that its notch holds or breaks.
struct Segments {
  std::vector<double> holds;
  std::vector<double> breaks;
};

// -ln R of a sidewall of this many steps. The last length of `segments` may stand for all that are longer
// than the wall.
double wall_hazard(const Segments& segments, double steps, const Budget& budget);

}  // namespace rel::numerics
