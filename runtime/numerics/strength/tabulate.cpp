#include "runtime/numerics/strength/tabulate.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

namespace rel::numerics {
namespace {

// Each slope is that of the polynomial through five knots, as far as the curve then stays monotone.
model::HazardCurve through(const std::map<double, double>& points) {
  model::HazardCurve curve;
  for (const auto& [knot, value] : points) {
    curve.knots.push_back(knot);
    curve.values.push_back(curve.values.empty() ? value : std::max(value, curve.values.back()));
  }
  const std::vector<double>& x = curve.knots;
  const auto secant = [&](std::size_t a, std::size_t b) {
    return (curve.values[b] - curve.values[a]) / (x[b] - x[a]);
  };
  for (std::size_t i = 0; i < x.size(); ++i) {
    const std::size_t first = std::min(i - std::min<std::size_t>(i, 2), x.size() - 5);
    double slope = 0;
    for (std::size_t j = first; j < first + 5; ++j) {
      double term = j == i ? 0 : secant(i, j);
      for (std::size_t k = first; k < first + 5; ++k)
        term *= k == i || k == j ? 1 : (x[i] - x[k]) / (x[j] - x[k]);
      slope += term;
    }
    const double before = secant(i, i == 0 ? 1 : i - 1);
    const double after = i + 1 < x.size() ? secant(i, i + 1) : before;
    curve.slopes.push_back(i == 0 || i + 1 == x.size() ? before
                                                       : std::clamp(slope, 0.0, 3 * std::min(before, after)));
  }
  return curve;
}

// Where nothing fails, or everything has, fewer digits will do.
double tolerance_at(double log_hazard) {
  return log_hazard < -70 || log_hazard > 4.6 ? 1e-3 : log_hazard < -25 ? 1e-4 : 1e-5;
}

}  // namespace

model::HazardCurve tabulate(const std::function<double(double)>& function, double from, double to) {
  constexpr int first_cuts = 32;
  constexpr std::size_t most_knots = 4000;
  std::map<double, double> points;
  std::set<double> unsure;  // the stretches that start here
  for (int cut = 0; cut <= first_cuts; ++cut) {
    const double knot = from + (to - from) * cut / first_cuts;
    points[knot] = function(knot);
    if (cut < first_cuts) unsure.insert(knot);
  }
  while (!unsure.empty()) {
    if (points.size() > most_knots)
      throw LimitReached("the strength curve of this beam is too uneven to be tabulated",
                         "are the laws and the concentration smooth?");
    const model::HazardCurve curve = through(points);
    const std::set<double> tried = std::exchange(unsure, {});
    for (std::size_t i = 0; i + 1 < curve.knots.size(); ++i) {
      if (!tried.contains(curve.knots[i])) continue;
      const double width = curve.knots[i + 1] - curve.knots[i];
      const double middle = curve.knots[i] + width / 2;
      const double expected =
          (curve.values[i] + curve.values[i + 1]) / 2 + width * (curve.slopes[i] - curve.slopes[i + 1]) / 8;
      const double found = points[middle] = function(middle);
      const double allowed = tolerance_at(std::clamp(0.0, curve.values[i], curve.values[i + 1]));
      if (std::abs(found - expected) > allowed && width > 1e-5) unsure.insert({curve.knots[i], middle});
    }
  }
  return through(points);
}

}  // namespace rel::numerics
