// Answers a BoundsPlan.
#include <algorithm>
#include <cmath>

#include "runtime/analysis/solvers.h"
#include "runtime/numerics/markov/enclosure.h"

namespace rel::analysis {
namespace {

using model::BoundsPlan;

class BoundsSolver final : public jit::Solver {
 public:
  BoundsSolver(const BoundsPlan& plan, const Budget& budget) : plan_(plan), budget_(budget) {}

  void solve(std::span<const double> arguments, const double* /*captures*/,
             std::span<double> results) override {
    constexpr double brief_work = 3e8;
    constexpr double full_work = 8e9;
    const std::span<const double> setting = arguments.subspan(BoundsPlan::tolerance);
    if (!encloser_ || !std::ranges::equal(setting, setting_)) {
      const std::span<const double> rates = arguments.subspan(BoundsPlan::first_rate);
      check(rates);
      setting_.assign(setting.begin(), setting.end());
      encloser_.emplace(plan_, std::vector(rates.begin(), rates.end()), arguments[BoundsPlan::tolerance],
                        plan_.is_brief ? brief_work : full_work, budget_);
    }
    // An interrupt leaves no half-made stage behind.
    const std::vector<double> complete = std::exchange(setting_, {});
    const auto [own, other] = encloser_->at(std::max(0.0, arguments[BoundsPlan::time]));
    setting_ = complete;
    std::ranges::copy(std::array{own.estimate, own.low, own.high, other.estimate, other.high, other.low},
                      results.begin());
  }

 private:
  void check(std::span<const double> rates) const {
    if (std::ranges::any_of(rates, [](double x) { return std::isinf(x); }))
      syntax::fail({}, "a rate of a Markov chain is infinite");
    for (std::size_t i = 0; i < plan_.parts.size(); ++i) {
      if (plan_.parts[i].crew != 0 && rates[2 * i] > 0 && rates[2 * i + 1] == 0)
        syntax::fail({}, "a repair that never ends would keep its crew for ever",
                     "give that component neither an mttr nor a crew");
    }
  }

  const BoundsPlan& plan_;
  const Budget& budget_;
  std::vector<double> setting_;
  std::optional<numerics::Encloser> encloser_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_bounds(const model::Routine& routine, const jit::Resources& resources) {
  return std::make_unique<BoundsSolver>(std::get<BoundsPlan>(*routine.plan), resources.engine->budget);
}

}  // namespace rel::analysis
