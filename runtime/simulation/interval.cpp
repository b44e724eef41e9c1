#include "runtime/simulation/interval.h"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

#include "runtime/simulation/trees.h"

namespace rel::simulation {

void Sums::add(double top, double bottom, bool natural_path_failed) {
  add(std::array{top, bottom, top * top, top * bottom, bottom * bottom, 1.0,
                 natural_path_failed ? 1.0 : 0.0});
}

void Sums::add(std::span<const double> other) {
  for (std::size_t i = 0; i < width; ++i) totals[i] += other[i];
}

Interval Sums::ratio(bool is_probability) const {
  const auto [x, y, xx, xy, yy, runs, failed] = totals;
  const double estimate = x / y;
  if (is_probability && estimate >= 1 - 1e-12) return {1, std::pow(0.05, 1 / y), 1};
  if (std::isinf(estimate)) return {never, never, never};
  // By the delta method. Forcing can leave no spread at all.
  constexpr double rounding = 1e-12;
  const double spread = std::max(0.0, xx - 2 * estimate * xy + estimate * estimate * yy);
  const double margin = rounding + quantile(boost::math::students_t(runs - 1), 0.975) *
                                       std::sqrt(spread * runs / (runs - 1)) / x;
  if (!is_probability) return {estimate, estimate * std::exp(-margin), estimate * std::exp(margin)};
  const double stretch = std::exp(std::min(margin / (1 - estimate), 700.0));
  return {estimate, estimate / (estimate + (1 - estimate) * stretch),
          estimate / (estimate + (1 - estimate) / stretch)};
}

Interval quantile_of(std::vector<double> times, double probability) {
  std::ranges::sort(times);
  const auto runs = static_cast<double>(times.size());
  const auto ranked = [&](double rank) {
    return rank < 1 ? 0 : rank > runs ? never : times[static_cast<std::size_t>(rank) - 1];
  };
  const double middle = runs * probability;
  const double margin = 1.96 * std::sqrt(middle * (1 - probability));
  return {ranked(std::ceil(middle)), ranked(std::floor(middle - margin)),
          ranked(std::ceil(middle + margin) + 1)};
}

}  // namespace rel::simulation
