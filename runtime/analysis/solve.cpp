// The value of a param at which a number meets its target.
#include <algorithm>
#include <cmath>

#include "runtime/analysis/solvers.h"
#include "runtime/numerics/crossing.h"

namespace rel::analysis {
namespace {

class Solve final : public jit::Solver {
 public:
  explicit Solve(const jit::Kernel& body) : excess_(body) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    excess_.capture(captures);
    const std::array bracket{arguments[0], arguments[1]};
    const std::array ends = values_at(bracket);
    results[1] = 0;
    if (ends[0] == 0 || ends[1] == 0) {
      results[0] = bracket[ends[0] == 0 ? 0 : 1];
      return;
    }
    // Most doubles above 0 are absurdly small, and a model may have no answer there. Come down from the top.
    std::array narrowed = bracket;
    while (narrowed[0] == 0 && narrowed[1] > 1e-300) {
      const double lower = narrowed[1] * 0x1p-16;
      const double value = values_at(std::array{lower})[0];
      narrowed[value != 0 && (value < 0) == (ends[0] < 0) ? 0 : 1] = lower;
    }
    const double root = results[0] = find_crossing(excess_, narrowed[0], narrowed[1], ends[0] < 0 ? 1 : -1);
    // Across the last bit, a continuous function changes far less than across a wider step.
    const double reach =
        1e-4 * std::max(std::abs(root), bracket[0] < 0 && bracket[1] > 0 ? bracket[1] - bracket[0] : 0);
    const std::array points{std::max(bracket[0], root - reach), std::nextafter(root, bracket[0]), root,
                            std::min(bracket[1], root + reach)};
    const std::array near = values_at(points);
    const double jump = std::abs(near[2] - near[1]);
    const double rise = std::abs(near[3] - near[0]);
    if (near[2] != 0 && !(jump < 1e-3 * rise)) {
      syntax::fail_at_limit(
          {}, "no value meets the target: the number jumps past it, or changes too little to locate it",
          "look at a sweep across the bracket");
    }
    if (rise > 0) results[1] = std::max(jump / rise * (points[3] - points[0]), points[2] - points[1]);
  }

 private:
  template <std::size_t N>
  std::array<double, N> values_at(const std::array<double, N>& points) {
    std::array<double, N> values{};
    std::copy_n(excess_.evaluate(points), N, values.begin());
    for (std::size_t i = 0; i < N; ++i) {
      if (std::isnan(values[i])) excess_.explain(points[i], 0);
    }
    return values;
  }

  BodyCurves excess_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_solve(const jit::Kernel& body) { return std::make_unique<Solve>(body); }

}  // namespace rel::analysis
