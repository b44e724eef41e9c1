// An integral from 0 to a given end, across jumps that may recur.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/analysis/solvers.h"
#include "runtime/numerics/life_integral.h"

namespace rel::analysis {
namespace {

constexpr double most_jumps = 1e6;

class Integral final : public jit::Solver {
 public:
  Integral(const jit::Kernel& body, const model::Routine& routine) : curves_(body), routine_(routine) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    curves_.capture(captures);
    const double end = std::clamp(arguments[0], 0.0, numerics::horizon);
    if (end == 0) {
      std::ranges::fill(results, 0);
      return;
    }
    std::vector<double> edges{0, end};
    for (std::size_t i = 1; i + 1 < arguments.size(); i += 2) {
      const double period = arguments[i + 1];
      if (static_cast<double>(edges.size()) + (end - arguments[i]) / period > most_jumps) {
        syntax::fail_at_limit({}, fmt::format("an average is limited to {:.0f} tests", most_jumps),
                              "unavailability(s) is the average in the long run");
      }
      double jump = arguments[i];
      for (std::size_t count = 1; jump < end; jump = arguments[i] + static_cast<double>(count++) * period) {
        if (jump > 0) edges.push_back(jump);
      }
    }
    std::ranges::sort(edges);
    using Use = model::Routine::Use;
    const bool is_in_table = routine_.use == Use::in_table;
    numerics::integrate_between(
        curves_,
        {edges, routine_.has_derivatives, is_in_table || routine_.use == Use::convolution, is_in_table,
         is_in_table || routine_.use == Use::last_resort ? 100U : 3000U},
        results);
  }

 private:
  BodyCurves curves_;
  const model::Routine& routine_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_integral(const model::Routine& routine, const jit::Kernel& body) {
  return std::make_unique<Integral>(body, routine);
}

}  // namespace rel::analysis
