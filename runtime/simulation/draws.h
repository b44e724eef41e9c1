// The random numbers of one block of runs. They depend on the seed and the block alone.
#pragma once

#include <algorithm>
#include <array>
#include <deque>

#include "compiler/model/plan.h"
#include "compiler/model/random.h"
#include "runtime/simulation/age_table.h"
#include "runtime/simulation/tree_life.h"

namespace rel::simulation {

class Draws {
 public:
  Draws(const model::SimulationPlan& plan, std::span<const double> arguments,
        std::span<const jit::Kernel> bodies, const double* captures, std::span<const AgeTable> tables);

  void start(double seed, std::uint64_t block);

  // In (0, 1).
  double uniform() { return (static_cast<double>(model::scramble(key_, counter_++) >> 12U) + 0.5) * 0x1p-52; }
  double exponential() {
    if (hazards_left_ == 0) refill_hazards();
    return hazards_[--hazards_left_];
  }

  // A timer's time at a pace of 1.
  double age(const model::Timer& timer) {
    if (!timer.body) return exponential();
    if (*timer.body >= model::Timer::first_tree)
      return trees_[*timer.body - model::Timer::first_tree].draw(*this);
    Source& source = sources_[*timer.body];
    if (source.ready.empty()) refill(source);
    const double value = source.ready.back();
    source.ready.pop_back();
    return value;
  }

  [[nodiscard]] bool has_met_open_order() const {
    return std::ranges::any_of(trees_, &TreeLife::has_met_open_order);
  }

 private:
  // A law's kernel works on many draws at once.
  struct Source {
    Source(const jit::Kernel& body, const AgeTable& known) : law(body), table(known) {}
    jit::BodyCurves law;
    const AgeTable& table;
    std::vector<double> ready;
  };

  void refill(Source& source);
  void refill_hazards();

  std::deque<Source> sources_;
  std::deque<TreeLife> trees_;
  std::array<double, 64> hazards_{};  // made ahead
  std::size_t hazards_left_ = 0;
  std::uint64_t key_ = 0;
  std::uint64_t counter_ = 0;
};

}  // namespace rel::simulation
