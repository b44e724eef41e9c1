// Likelihood-ratio bounds on any function of fitted parameters.
#pragma once

#include <optional>

#include "runtime/numerics/likelihood/smooth.h"

namespace rel::numerics {

struct FittedPart {
  const Smooth* total;
  const model::Peak* peak;
};

// `x` takes the parameters of all parts in a row. Nothing if it has no slope at their peak.
std::optional<std::pair<double, double>> profile_bounds(const Smooth& x, const std::vector<FittedPart>& parts,
                                                        double score, const Budget& budget);

}  // namespace rel::numerics
