// Answers a ChainPlan. What depends only on the rates is kept from one time to the next.
#include <algorithm>

#include "compiler/model/plan.h"
#include "runtime/analysis/solvers.h"
#include "runtime/numerics/life_integral.h"
#include "runtime/numerics/markov/cascade.h"
#include "runtime/numerics/markov/history.h"
#include "runtime/numerics/markov/long_run.h"
#include "runtime/numerics/markov/tested_chain.h"
#include "runtime/numerics/markov/transient.h"

namespace rel::analysis {
namespace {

using model::ChainPlan;
using numerics::Complex;
using numerics::Generator;

// At one setting of the rates.
template <class Scalar>
class Solution {
 public:
  using Vector = std::vector<Scalar>;

  Solution(const ChainPlan& plan, const Vector& arguments, const Budget& budget)
      : plan_(plan), budget_(budget), start_(plan.chain.classes.size()) {
    auto next = arguments.begin() + ChainPlan::first_start;
    for (const std::uint32_t state : plan.chain.starts) start_[state] += *next++;
    for (; next != arguments.end(); next += 1 + plan.rates) {
      durations_.push_back(*next);
      rates_.emplace_back(next + 1, next + 1 + plan.rates);
    }
    propagators_.resize(rates_.size());
    std::ranges::copy_if(plan.chain.transitions, std::back_inserter(between_classes_),
                         [&](const model::Transition& own) {
                           return plan.chain.classes[own.from] != plan.chain.classes[own.to];
                         });
    if (auto kinds = tests(); !kinds.empty())
      tested_.emplace(
          generator(0), std::move(kinds), start_, durations_[0],
          [this](const Vector& chances) { return read(chances, 0); }, budget_);
  }
  Solution(const Solution&) = delete;
  Solution& operator=(const Solution&) = delete;
  ~Solution() = default;

  Vector answer(Scalar elapsed, double cycles, std::size_t phase) {
    constexpr std::size_t worth_a_history = 100;
    if (tested_) return tested_->at(cycles, elapsed);
    if (plan_.question == ChainPlan::Question::long_run)
      return read(long_run(generator(0), start_, budget_), 0);
    if (plan_.question == ChainPlan::Question::mean_time) {
      std::vector<bool> is_down;
      is_down.reserve(plan_.chain.classes.size());
      for (const std::uint32_t own : plan_.chain.classes) is_down.push_back(own == model::Chain::down);
      return {mean_time(generator(0), start_, is_down, budget_)};
    }
    if (plan_.losses.empty() && start_.size() > worth_a_history) {
      if (std::optional<Vector> found = of_large_chain(elapsed)) return *found;
    }
    if (entered_ != std::pair(cycles, phase)) {
      at_entry_ = after_cycles(cycles);
      for (std::size_t earlier = 0; earlier < phase; ++earlier)
        go_through(at_entry_, earlier, durations_[earlier]);
      entered_ = {cycles, phase};
    }
    Vector chances = at_entry_;
    go_through(chances, phase, elapsed);
    return read(chances, phase);
  }

 private:
  std::optional<Vector> of_large_chain(Scalar time) {
    const auto reading = [this](const Vector& chances) { return read(chances, 0); };
    if (!std::exchange(has_sought_cycles_, true)) cascade_ = numerics::Cascade<Scalar>::of(generator(0));
    if (!cascade_ || std::real(time) <= cascade_->short_time()) {
      if (!history_) history_.emplace(generator(0), start_, reading, budget_);
      return history_->at(time);
    }
    if (!cascade_->has_begun()) {
      Vector chances = start_;
      go_through(chances, 0, cascade_->short_time());
      cascade_->begin(std::move(chances));
    }
    return cascade_->at(time, reading, budget_);
  }

  [[nodiscard]] bool loses(std::size_t phase, std::size_t state) const {
    return !plan_.losses.empty() && plan_.losses[phase][state];
  }
  [[nodiscard]] std::uint32_t target(const model::Transition& transition, std::size_t phase) const {
    return loses(phase, transition.to) ? static_cast<std::uint32_t>(start_.size() - 1) : transition.to;
  }

  [[nodiscard]] Generator<Scalar> generator(std::size_t phase) const {
    Generator<Scalar> made{start_.size()};
    for (const model::Transition& transition : plan_.chain.transitions) {
      if (!loses(phase, transition.from) && !transition.is_test)
        made.add(transition.from, target(transition, phase),
                 transition.factor * rates_[phase][transition.rate]);
    }
    return made;
  }

  // A transition stands for one failure that is found, and a test finds all.
  [[nodiscard]] auto tests() const {
    std::map<std::uint32_t, std::map<std::uint32_t, std::uint32_t>> moves;
    for (const model::Transition& transition : plan_.chain.transitions) {
      if (transition.is_test) moves[transition.rate][transition.from] = transition.to;
    }
    std::vector<typename numerics::TestedChain<Scalar>::Test> found;
    for (const auto& [times, next] : moves) {
      std::vector<std::uint32_t> targets(start_.size());
      std::iota(targets.begin(), targets.end(), 0);
      for (std::uint32_t& state : targets) {
        while (next.contains(state)) state = next.at(state);
      }
      found.push_back({rates_[0][times], rates_[0][times + 1], std::move(targets)});
    }
    return found;
  }

  [[nodiscard]] Vector read(const Vector& chances, std::size_t phase) const {
    constexpr std::size_t width = ChainPlan::results_for_class;
    const std::vector<std::uint32_t>& classes = plan_.chain.classes;
    Vector results(width * plan_.classes);
    for (std::size_t state = 0; state < chances.size(); ++state)
      results[width * classes[state]] += chances[state];
    for (const model::Transition& transition :
         plan_.losses.empty() ? between_classes_ : plan_.chain.transitions) {
      const std::size_t from = width * classes[transition.from];
      const std::size_t to = width * classes[target(transition, phase)];
      if (from == to || transition.is_test) continue;
      const Scalar flow = chances[transition.from] * (transition.factor * rates_[phase][transition.rate]);
      for (std::size_t which = 1; which < (transition.is_failure ? 3 : 2); ++which) {
        results[from + which] -= flow;
        results[to + which] += flow;
      }
    }
    return results;
  }

  void go_through(Vector& chances, std::size_t phase, Scalar time) {
    for (std::size_t state = 0; state + 1 < chances.size(); ++state) {
      if (loses(phase, state)) chances.back() += std::exchange(chances[state], 0);
    }
    if (!propagators_[phase]) propagators_[phase].emplace(generator(phase), budget_);
    propagators_[phase]->advance(chances, time);
  }

  Vector after_cycles(double cycles) {
    Vector chances = start_;
    if (cycles == 0) return chances;
    const auto one_cycle = [&](Vector& row) {
      for (std::size_t phase = 0; phase < durations_.size(); ++phase)
        go_through(row, phase, durations_[phase]);
    };
    const double x = cycles - std::floor(cycles);
    if (x == 0 && start_.size() > numerics::most_dense_states && cycles <= 1000) {
      for (std::size_t count = 0; count < static_cast<std::size_t>(cycles); ++count) one_cycle(chances);
      return chances;
    }
    if (!cycle_) cycle_.emplace(start_.size(), one_cycle, budget_);
    double reached = 0;
    return numerics::between_whole_numbers<Scalar>(cycles, [&](double whole) {
      cycle_->apply(chances, whole - std::exchange(reached, whole));
      return chances;
    });
  }

  const ChainPlan& plan_;
  const Budget& budget_;
  Vector start_;
  Vector durations_;
  std::vector<Vector> rates_;
  std::vector<std::optional<numerics::Propagator<Scalar>>> propagators_;
  std::vector<model::Transition> between_classes_;
  std::optional<numerics::History<Scalar>> history_;
  std::optional<numerics::Cascade<Scalar>> cascade_;
  bool has_sought_cycles_ = false;
  std::optional<numerics::TestedChain<Scalar>> tested_;
  std::optional<numerics::Powers<Scalar>> cycle_;
  std::pair<double, std::size_t> entered_{-1, 0};
  Vector at_entry_;
};

template <class Scalar>
class ChainSolver final : public jit::Solver {
 public:
  ChainSolver(const model::Routine& routine, const Budget& budget)
      : plan_(std::get<ChainPlan>(*routine.plan)), by_(routine.by), budget_(budget) {}

  void solve(std::span<const double> arguments, const double* /*captures*/,
             std::span<double> results) override {
    std::vector<Scalar> given(arguments.begin(), arguments.end());
    given[ChainPlan::elapsed] = std::clamp(arguments[ChainPlan::elapsed], 0.0, numerics::horizon);
    if (std::any_of(arguments.begin() + ChainPlan::first_start, arguments.end(),
                    [](double x) { return std::isinf(x); }))
      syntax::fail({}, "a rate of a Markov chain is infinite");
    const double step =
        by_ ? numerics::complex_step * (arguments[*by_] != 0 ? std::abs(std::real(given[*by_])) : 1e-20) : 0;
    if constexpr (std::is_same_v<Scalar, Complex>) given[*by_].imag(step);
    if (!solution_ || !std::equal(given.begin() + ChainPlan::first_start, given.end(),
                                  known_.begin() + ChainPlan::first_start)) {
      solution_.emplace(plan_, given, budget_);
      known_ = given;
    }
    const std::vector<Scalar> found =
        solution_->answer(given[ChainPlan::elapsed], std::min(arguments[ChainPlan::cycles], 1e300),
                          static_cast<std::size_t>(arguments[ChainPlan::phase]));
    std::ranges::transform(found, results.begin(),
                           [&](Scalar value) { return by_ ? std::imag(value) / step : std::real(value); });
  }

 private:
  const ChainPlan& plan_;
  std::optional<std::uint32_t> by_;
  const Budget& budget_;
  std::vector<Scalar> known_;
  std::optional<Solution<Scalar>> solution_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_chain(const model::Routine& routine, const jit::Resources& resources) {
  if (routine.by) return std::make_unique<ChainSolver<Complex>>(routine, resources.engine->budget);
  return std::make_unique<ChainSolver<double>>(routine, resources.engine->budget);
}

}  // namespace rel::analysis
