// The ages at which a law reaches each cumulative hazard, so that most draws need no formula and no search.
#pragma once

#include <array>
#include <bit>
#include <cmath>

#include "runtime/jit/body_curves.h"

namespace rel::simulation {

// A cubic for each eighth of an octave. It is checked in its middle, and kept only if it is good to 1e-6
// there.
class AgeTable {
 public:
  explicit AgeTable(numerics::Curves& ages);

  // NaN where the table has none.
  [[nodiscard]] double age(double hazard) const {
    const std::uint64_t bits = std::bit_cast<std::uint64_t>(hazard) - std::bit_cast<std::uint64_t>(lowest);
    if (bits >> low_bits >= pieces) return NAN;
    const auto within = static_cast<std::int64_t>(bits % width);
    return cubic(cubics_[bits >> low_bits], static_cast<double>(within) * (3.0 / width));
  }

 private:
  using Cubic = std::array<double, 4>;  // Newton's form on the points 0, 1, 2 and 3
  static constexpr double lowest = 0x1p-13;
  static constexpr std::size_t pieces = std::size_t{17} * 8;
  static constexpr unsigned low_bits = 49;
  static constexpr std::uint64_t width = std::uint64_t{1} << low_bits;

  static double cubic(const Cubic& c, double x) {
    return c[0] + x * (c[1] + (x - 1) * (c[2] + (x - 2) * c[3]));
  }

  std::array<Cubic, pieces> cubics_{};
};

// One for each body.
std::vector<AgeTable> tabulate(std::span<const jit::Kernel> bodies, const double* captures);

}  // namespace rel::simulation
