#include "runtime/numerics/series.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "compiler/syntax/diagnostic.h"
#include "runtime/numerics/life_integral.h"

namespace rel::numerics {
namespace {

constexpr std::size_t degree = 16;
constexpr double longest_plain_run = 32;
// From here on, a sum differs from its integral by less than 1e-12 of the whole.
constexpr double far = 0x1p40;
constexpr std::size_t most_runs = 2000;

// The mean of the Chebyshev polynomial of even degree j over `count` equally spaced points from -1 to 1.
// For a polynomial, the Euler-Maclaurin formula ends, and is exact.
double mean_of_chebyshev(double j, double count) {
  constexpr std::array bernoulli{1 / 6.0,  -1 / 30.0,     1 / 42.0, -1 / 30.0,
                                 5 / 66.0, -691 / 2730.0, 7 / 6.0,  -3617 / 510.0};
  const double step = 2 / (count - 1);
  double sum = 2 / (1 - j * j) / step + 1;
  double factor = 1;  // step^m times the m-th derivative at 1, over (m + 1)!
  for (std::size_t m = 1; m < degree; ++m) {
    const auto i = static_cast<double>(m - 1);
    factor *= step * (j * j - i * i) / (2 * i + 1) / (i + 2);
    if (m % 2 == 1) sum += 2 * bernoulli[m / 2] * factor;
  }
  return sum / count;
}

class Shifted final : public Curves {
 public:
  explicit Shifted(Curves& curves) : curves_(curves) {}
  [[nodiscard]] std::size_t count() const override { return curves_.count(); }
  const double* evaluate(std::span<const double> points) override {
    std::vector<double> moved(points.begin(), points.end());
    for (double& point : moved) point += far;
    return curves_.evaluate(moved);
  }
  [[noreturn]] void explain(double point, std::size_t curve) override {
    curves_.explain(point + far, curve);
    __builtin_unreachable();
  }

 private:
  Curves& curves_;
};

// The terms from `first` on. A short run is added up. A long one is the sum of an interpolating polynomial,
// whose points include both ends, so that no drop can hide.
struct Run {
  Run(Curves& curves, double from, double terms)
      : first(from), count(terms), sums(curves.count()), errors(curves.count()) {
    const bool is_plain = count <= longest_plain_run;
    std::vector<double> points(is_plain ? static_cast<std::size_t>(count) : degree + 1);
    const auto angle = [](std::size_t multiple) {
      return std::numbers::pi * static_cast<double>(multiple) / degree;
    };
    for (std::size_t i = 0; i < points.size(); ++i)
      points[i] = first + (is_plain ? static_cast<double>(i) : (count - 1) * (1 - std::cos(angle(i))) / 2);
    const double* values = curves.evaluate(points);
    has_died = values[points.size() - 1] == 0;
    for (std::size_t curve = 0; curve < sums.size(); ++curve, values += points.size()) {
      for (std::size_t i = 0; i < points.size(); ++i) {
        if (std::isnan(values[i])) curves.explain(points[i], curve);
        if (is_plain) sums[curve] += values[i];
      }
      for (std::size_t j = 0; j <= degree && !is_plain; ++j) {
        const auto halved = [](std::size_t i) { return i % degree == 0 ? 0.5 : 1; };
        double coefficient = 0;
        for (std::size_t i = 0; i <= degree; ++i)
          coefficient += halved(i) * halved(j) * 2 / degree * values[i] * std::cos(angle(i * j));
        if (j % 2 == 0) sums[curve] += count * coefficient * mean_of_chebyshev(static_cast<double>(j), count);
        if (j + 3 > degree) errors[curve] += count * std::abs(coefficient);
      }
    }
  }

  double first;
  double count;
  std::vector<double> sums;
  std::vector<double> errors;
  bool has_died = false;
};

}  // namespace

void sum_series(Curves& curves, std::span<double> results) {
  std::vector<Run> runs{{curves, 1, longest_plain_run - 1}};
  for (double first = longest_plain_run; first < far && !runs.back().has_died; first *= 2)
    runs.emplace_back(curves, first, first);
  std::ranges::fill(results, 0);
  if (!runs.back().has_died) {
    Shifted tail(curves);
    std::ranges::fill(results, std::nan(""));
    integrate_adaptively(tail, {}, results);
    if (std::isinf(results[0])) return;
  }
  for (std::size_t curve = 0; curve < curves.count(); ++curve) {
    const auto total = [&](auto part) {
      return std::accumulate(runs.begin(), runs.end(), 0.0,
                             [&](double sum, const Run& run) { return sum + part(run); });
    };
    const auto error_of = [&](const Run& run) { return run.errors[curve]; };
    const auto size = [&] {
      return std::abs(results[curve]) + total([&](const Run& run) { return std::abs(run.sums[curve]); });
    };
    const double noise = curve > 0 ? rounding_level * results[0] : 0;
    while (total(error_of) > target_error * size() + noise && runs.size() < most_runs) {
      Run& worst = *std::ranges::max_element(runs, {}, error_of);
      const Run upper(curves, worst.first + worst.count / 2, worst.count / 2);
      worst = {curves, worst.first, worst.count / 2};
      runs.push_back(upper);
    }
    if (total(error_of) > promised_error * size() + noise)
      syntax::fail_at_limit({}, "the sum over the mission's cycles did not converge");
    if (curve == 0) results.back() += total(error_of) + 0.1 * target_error * size();
    results[curve] += total([&](const Run& run) { return run.sums[curve]; });
  }
}

}  // namespace rel::numerics
