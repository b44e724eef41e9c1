#include "runtime/numerics/crossing.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

namespace rel::numerics {
namespace {

constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63U;

// Numbers the doubles in ascending order.
std::uint64_t rank_of(double x) {
  const auto bits = std::bit_cast<std::uint64_t>(std::abs(x));
  return x < 0 ? sign_bit - bits : sign_bit + bits;
}

double at_rank(std::uint64_t rank) {
  return rank < sign_bit ? -std::bit_cast<double>(sign_bit - rank) : std::bit_cast<double>(rank - sign_bit);
}

}  // namespace

double find_crossing(Curves& curves, double low, double high, double direction) {
  constexpr std::size_t cuts = 16;
  std::uint64_t below = rank_of(low);
  std::uint64_t above = rank_of(high);
  while (above - below > 1) {
    const std::uint64_t step = (above - below + cuts) / (cuts + 1);
    std::array<double, cuts> points{};
    for (std::size_t i = 0; i < cuts; ++i) points[i] = at_rank(std::min(below + (i + 1) * step, above));
    const double* values = curves.evaluate(points);
    for (std::size_t i = 0; i < cuts; ++i) {
      if (std::isnan(values[i])) curves.explain(points[i], 0);
      if (direction * values[i] >= 0) {
        above = rank_of(points[i]);
        break;
      }
      below = rank_of(points[i]);
    }
  }
  return at_rank(above);
}

}  // namespace rel::numerics
