// The point at which F reaches a given probability.
#include <fmt/core.h>

#include <cmath>

#include "runtime/analysis/solvers.h"
#include "runtime/numerics/crossing.h"
#include "runtime/numerics/life_integral.h"

namespace rel::analysis {
namespace {

using model::infinity;
using numerics::horizon;

class Quantile final : public jit::Solver {
 public:
  explicit Quantile(const jit::Kernel& body) : excess_(body) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    excess_.capture(captures);
    const double* ends = excess_.evaluate(std::array{0.0, horizon, -horizon});
    if (std::isnan(ends[0])) excess_.explain(0, 0);
    results[1] = 0;
    if (ends[0] == 0 || (ends[0] > 0 && (arguments[1] == 0 || ends[2] >= 0))) {
      results[0] = 0;
    } else if (ends[1] < 0) {
      results[0] = infinity;
    } else {
      results[0] = ends[0] > 0 ? find_crossing(excess_, -horizon, 0) : find_crossing(excess_, 0, horizon);
      results[1] = uncertainty(results[0], arguments[0], arguments[1] < 0);
    }
  }

 private:
  // How far to the left F is below p by more than its rounding errors. Where the axis has two sides,
  // a result near 0 is judged against the width of the law.
  double uncertainty(double root, double probability, bool two_sided) {
    const double noise = 0x1p-50 * probability;
    const double size = two_sided ? std::max(std::abs(root), width(root, probability)) : root;
    constexpr std::array distances{1e-15, 1e-14, 1e-13, 1e-12, 1e-11, 1e-10, numerics::promised_error};
    std::array<double, distances.size()> points{};
    for (std::size_t i = 0; i < points.size(); ++i) points[i] = root - distances[i] * size;
    const double* values = excess_.evaluate(points);
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (values[i] < -noise) return distances[i] * size;
    }
    syntax::fail_at_limit(
        {},
        fmt::format("the quantile cannot be located to {:g}: F is flat where it comes to this probability",
                    numerics::promised_error),
        "F may only approach it, as with a part that never fails; try a slightly smaller probability");
  }

  // How far to the left of the root F has fallen by 1e-4 of itself, if that is beyond 0.
  double width(double root, double probability) {
    std::vector<double> points;
    for (int doublings = -200; doublings <= 200; doublings += 4)
      points.push_back(root - std::ldexp(1, doublings));
    const double* values = excess_.evaluate(points);
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (values[i] < -1e-4 * probability) return points[i] < 0 ? root - points[i] : 0;
    }
    return 0;
  }

  BodyCurves excess_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_quantile(const jit::Kernel& body) {
  return std::make_unique<Quantile>(body);
}

}  // namespace rel::analysis
