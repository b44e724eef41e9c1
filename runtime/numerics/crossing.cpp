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
  std::array<double, 2> ends{NAN, NAN};  // the values there, once they are known
  bool is_straight = true;
  while (above - below > 1) {
    const std::uint64_t width = above - below;
    // The secant's error is about the square of the bracket's relative width.
    const double share = ends[0] / (ends[0] - ends[1]);
    const double error = static_cast<double>(width) * static_cast<double>(width) * 0x1p-52;
    const bool by_secant =
        is_straight && width > cuts && width < std::uint64_t{1} << 50U && share >= 0 && share <= 1;
    constexpr std::array offsets{-2.0, -0.25, -0x1p-5, -0x1p-8, 0x1p-8, 0x1p-5, 0.25, 2.0};
    const std::size_t count = by_secant ? offsets.size() : cuts;
    std::array<double, cuts> points{};
    for (std::size_t i = 0; i < count; ++i) {
      const double away =
          by_secant
              ? std::copysign(std::max(std::abs(offsets[i]) * error, std::abs(static_cast<double>(i) - 3.5)),
                              offsets[i])
              : 0;
      const double guess =
          std::clamp(share * static_cast<double>(width) + away, 1.0, static_cast<double>(width - 1));
      points[i] = at_rank(by_secant ? below + static_cast<std::uint64_t>(guess)
                                    : std::min(below + (i + 1) * ((width + cuts) / (cuts + 1)), above));
    }
    const double* values = curves.evaluate(std::span(points).first(count));
    for (std::size_t i = 0; i < count; ++i) {
      if (std::isnan(values[i])) curves.explain(points[i], 0);
      const bool has_crossed = direction * values[i] >= 0;
      (has_crossed ? above : below) = rank_of(points[i]);
      ends[has_crossed ? 1 : 0] = values[i];
      if (has_crossed) break;
    }
    is_straight = !by_secant || above - below < width / 4;
  }
  return at_rank(above);
}

}  // namespace rel::numerics
