// A rising function as a piecewise cubic.
#pragma once

#include <functional>

#include "compiler/model/notched_beam.h"

namespace rel::numerics {

// `function` is the logarithm of a cumulative hazard, and finite from `from` to `to`.
model::HazardCurve tabulate(const std::function<double(double)>& function, double from, double to);

}  // namespace rel::numerics
