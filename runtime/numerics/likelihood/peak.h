// Maximum likelihood for any law (docs/life-data.md).
#pragma once

#include "runtime/numerics/likelihood/smooth.h"

namespace rel::numerics {

// `total` takes the parameters, and then Likelihood::most_rows.
model::Peak find_peak(const model::Likelihood& likelihood, const Smooth& total,
                      const std::function<bool(const std::vector<double>&)>& is_defined,
                      const Budget& budget);

}  // namespace rel::numerics
