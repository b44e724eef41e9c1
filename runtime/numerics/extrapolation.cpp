#include "runtime/numerics/extrapolation.h"

#include <cmath>
#include <limits>

namespace rel::numerics {

Limit extrapolate(std::vector<double> sequence) {
  Limit best{sequence.back(), std::numeric_limits<double>::infinity()};
  std::vector<double> before(sequence.size() + 1, 0);
  // The even columns of the table are ever better sequences, until rounding takes over.
  for (std::size_t column = 0; sequence.size() >= 3; ++column) {
    const std::size_t last = sequence.size() - 1;
    const double error =
        std::abs(sequence[last] - sequence[last - 1]) + std::abs(sequence[last] - sequence[last - 2]);
    if (column % 2 == 0 && error < best.error) best = {sequence[last], error};
    std::vector<double> next(last);
    for (std::size_t i = 0; i < last; ++i) next[i] = before[i + 1] + 1 / (sequence[i + 1] - sequence[i]);
    before = std::move(sequence);
    sequence = std::move(next);
  }
  return best;
}

}  // namespace rel::numerics
