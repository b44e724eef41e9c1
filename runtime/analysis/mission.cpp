// The two parts of a repeating mission's MTTF: the mean of R over a phase, and the sum over all cycles.
#include "runtime/analysis/solvers.h"
#include "runtime/numerics/life_integral.h"
#include "runtime/numerics/series.h"

namespace rel::analysis {
namespace {

template <auto method>
class Total final : public jit::Solver {
 public:
  explicit Total(const jit::Kernel& body) : curves_(body) {}

  void solve(std::span<const double> /*arguments*/, const double* captures,
             std::span<double> results) override {
    curves_.capture(captures);
    method(curves_, results);
  }

 private:
  BodyCurves curves_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_unit_integral(const jit::Kernel& body) {
  return std::make_unique<Total<numerics::integrate_unit_interval>>(body);
}

std::unique_ptr<jit::Solver> make_series(const jit::Kernel& body) {
  return std::make_unique<Total<numerics::sum_series>>(body);
}

}  // namespace rel::analysis
