// From the scores of independent runs to an estimate with a 95 % confidence interval.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace rel::simulation {

struct Interval {
  double estimate;
  double low;
  double high;
};

// Each run gives a numerator and a denominator, and the estimate is the ratio of their sums.
struct Sums {
  static constexpr std::size_t width = 7;

  void add(double top, double bottom, bool natural_path_failed);
  void add(std::span<const double> other);

  [[nodiscard]] double numerator() const { return totals[0]; }
  // The mean square of the numerators, over their squared mean.
  [[nodiscard]] double spread() const { return totals[2] / totals[0] / totals[0] * totals[5]; }
  [[nodiscard]] double denominator() const { return totals[1]; }
  [[nodiscard]] double natural_failures() const { return totals[6]; }

  // On the scale of the logarithm, or for a probability of the log odds, so that the bounds are possible
  // values.
  [[nodiscard]] Interval ratio(bool is_probability) const;

  std::array<double, width> totals{};  // of x, y, x x, x y, y y, the runs, and those that failed naturally
};

// By order statistics.
Interval quantile_of(std::vector<double> times, double probability);

}  // namespace rel::simulation
