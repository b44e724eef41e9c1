// The limit of a sequence whose error is a sum of geometric terms.
#pragma once

#include <vector>

namespace rel::numerics {

struct Limit {
  double value;
  double error;  // infinite if the sequence does not settle
};

// By Wynn's epsilon algorithm.
Limit extrapolate(std::vector<double> sequence);

}  // namespace rel::numerics
