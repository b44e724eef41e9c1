// The state of a repaired part at a time. Its tables are kept for as long as its laws stay the same.
#include <algorithm>
#include <deque>

#include "compiler/model/process.h"
#include "runtime/analysis/solvers.h"
#include "runtime/numerics/life_integral.h"
#include "runtime/numerics/renewal/alternation.h"

namespace rel::analysis {
namespace {

template <class Scalar>
class RenewalSolver final : public jit::Solver {
 public:
  explicit RenewalSolver(const jit::Kernel& body)
      : curves_(body), captures_(body.uniforms()), budget_(body.resources().engine->budget) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    const auto are_same = [](double a, double b) { return model::to_bits(a) == model::to_bits(b); };
    if (!std::ranges::equal(kinks_, arguments.subspan(1)) ||
        !std::equal(captures_.begin(), captures_.end(), captures, are_same)) {
      std::copy_n(captures, captures_.size(), captures_.begin());
      kinks_.assign(arguments.begin() + 1, arguments.end());
      curves_.capture(captures_.data());
      levels_.clear();
    }
    const double time = std::clamp(arguments[0], 0.0, numerics::horizon);
    std::ranges::transform(solution_for(time).at(time), results.begin(), [](Scalar value) {
      return std::is_same_v<Scalar, double> ? std::real(value) : std::imag(value) / numerics::complex_step;
    });
  }

 private:
  struct Level {
    double start;
    std::optional<numerics::Alternation<Scalar>> solution = {};
  };

  // Early times, at which a failure is still very unlikely, have solutions of their own.
  numerics::Alternation<Scalar>& solution_for(double time) {
    constexpr std::size_t most_levels = 14;
    const auto of_life = static_cast<std::size_t>(kinks_[0]);
    const numerics::LawCurves life{&curves_, 0, std::span(kinks_).subspan(1, of_life)};
    for (std::size_t index = 0;; ++index) {
      const double rise = 1e-4 * std::pow(1e-20, static_cast<double>(index));
      if (index == levels_.size()) levels_.push_back({life.time_of_rise(rise)});
      Level& level = levels_[index];
      if (time < level.start && index + 1 < most_levels) continue;
      if (!level.solution)
        level.solution.emplace(life, numerics::LawCurves{&curves_, 3, std::span(kinks_).subspan(1 + of_life)},
                               1e-8 * rise, budget_);
      return *level.solution;
    }
  }

  BodyCurves curves_;
  std::vector<double> captures_;
  const Budget& budget_;
  std::vector<double> kinks_;
  std::deque<Level> levels_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_renewal(const model::Routine& routine, const jit::Kernel& body) {
  if (routine.by) return std::make_unique<RenewalSolver<numerics::Complex>>(body);
  return std::make_unique<RenewalSolver<double>>(body);
}

}  // namespace rel::analysis
