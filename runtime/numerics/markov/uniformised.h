// A chain as steps that come at a constant rate, some of which change nothing (Jensen, 1953).
#pragma once

#include <algorithm>
#include <numeric>

#include "runtime/numerics/markov/generator.h"

namespace rel::numerics {

// The Poisson chances of each number of steps, as far as they do not underflow.
template <class Scalar>
struct StepCounts {
  explicit StepCounts(Scalar mean) : first(static_cast<std::size_t>(std::real(mean))), chances{1} {
    constexpr double smallest = 1e-300;
    const std::size_t mode = first;
    for (; first > 0 && size_of(chances.back()) > smallest; --first)
      chances.push_back(chances.back() * static_cast<double>(first) / mean);
    std::ranges::reverse(chances);
    for (std::size_t next = mode + 1; size_of(chances.back()) > smallest; ++next)
      chances.push_back(chances.back() * mean / static_cast<double>(next));
    const Scalar scale = 1.0 / std::accumulate(chances.begin(), chances.end(), Scalar(0));
    for (Scalar& chance : chances) chance *= scale;
  }

  std::size_t first;
  std::vector<Scalar> chances;
};

template <class Scalar>
struct Uniformised {
  explicit Uniformised(Generator<Scalar> generator) : chain(std::move(generator)), stays(chain.exit_rates()) {
    for (const Scalar exit : stays) pace = std::max(pace, 1.0625 * std::real(exit));
    if (pace == 0) pace = 1e-300;
    for (Scalar& stay : stays) stay = 1.0 - stay / pace;
    for (auto& arc : chain.arcs) arc.rate /= pace;
  }

  void step(std::vector<Scalar>& chances) {
    next_.resize(chances.size());
    for (std::size_t state = 0; state < chances.size(); ++state) {
      if (size_of(chances[state]) < 1e-305) chances[state] = 0;
      next_[state] = chances[state] * stays[state];
    }
    for (const auto& arc : chain.arcs) next_[arc.to] += chances[arc.from] * arc.rate;
    chances.swap(next_);
  }

  [[nodiscard]] double cost_of_step() const {
    return static_cast<double>(chain.arcs.size() + 2 * chain.states);
  }

  Generator<Scalar> chain;  // with chances for rates
  std::vector<Scalar> stays;
  double pace = 0;

 private:
  std::vector<Scalar> next_;
};

}  // namespace rel::numerics
