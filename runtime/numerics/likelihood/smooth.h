// Functions of fitted parameters, and the coordinates in which they are climbed.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "compiler/model/life_test.h"
#include "compiler/support/budget.h"

namespace rel::numerics {

// Each gives NaN where it is undefined.
struct Smooth {
  std::function<double(const std::vector<double>&)> value;
  // The value, and then its slopes. May be empty.
  std::function<std::vector<double>(const std::vector<double>&)> with_slopes = nullptr;
};

double value_at(model::Coordinate coordinate, double place);
double place_of(model::Coordinate coordinate, double value);

}  // namespace rel::numerics
