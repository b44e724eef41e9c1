// Answers a ChoicePlan.
#include "runtime/numerics/markov/choices.h"

#include <algorithm>
#include <cmath>

#include "runtime/analysis/solvers.h"

namespace rel::analysis {
namespace {

using model::ChoicePlan;

class ChoiceSolver final : public jit::Solver {
 public:
  ChoiceSolver(const ChoicePlan& plan, const Budget& budget) : plan_(plan), budget_(budget) {}

  void solve(std::span<const double> arguments, const double* /*captures*/,
             std::span<double> results) override {
    const std::span<const double> numbers = arguments.subspan(ChoicePlan::first_rate);
    if (!choices_ || !std::ranges::equal(numbers, numbers_)) {
      if (std::ranges::any_of(numbers, [](double x) { return std::isinf(x); }))
        syntax::fail({}, "a rate of a Markov chain is infinite");
      numbers_.assign(numbers.begin(), numbers.end());
      choices_.emplace(plan_, numbers_, budget_);
    }
    if (plan_.asks_for_mean) {
      std::ranges::fill(results, choices_->mean_life());
      return;
    }
    const auto [works, failed] = choices_->at(std::max(0.0, arguments[ChoicePlan::time]));
    std::ranges::copy(std::array{works, failed}, results.begin());
  }

 private:
  const ChoicePlan& plan_;
  const Budget& budget_;
  std::vector<double> numbers_;
  std::optional<numerics::Choices> choices_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_choices(const model::Routine& routine, const jit::Resources& resources) {
  return std::make_unique<ChoiceSolver>(std::get<ChoicePlan>(*routine.plan), resources.engine->budget);
}

}  // namespace rel::analysis
