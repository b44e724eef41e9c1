// MTTF: the integral of R from 0 to infinity.
#include <algorithm>

#include "runtime/analysis/solvers.h"
#include "runtime/numerics/life_integral.h"

namespace rel::analysis {
namespace {

class MeanLife final : public jit::Solver {
 public:
  explicit MeanLife(const jit::Kernel& body) : curves_(body) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    curves_.capture(captures);
    const std::span kinks = arguments.subspan(1);
    const bool is_smooth = std::ranges::all_of(kinks, [](double kink) { return kink <= 0; });
    if (is_smooth && smooth_.integrate(curves_, results)) return;
    numerics::integrate_adaptively(curves_, kinks, results);
  }

 private:
  BodyCurves curves_;
  numerics::SmoothIntegral smooth_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_mean_life(const jit::Kernel& body) {
  return std::make_unique<MeanLife>(body);
}

}  // namespace rel::analysis
