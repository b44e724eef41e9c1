// R(t) by a compiled function, in a race with the C loop for the same model.
#pragma once

#include <cmath>
#include <rel/rel.hpp>

#include "tests/bench/baselines.h"
#include "tests/bench/race.h"

namespace rel::bench {

inline void race_against_c(benchmark::State& state, const Function& function,
                           decltype(cable_by_hand)* by_hand, const std::vector<double>& params,
                           const std::vector<double>& times) {
  std::vector<double> ours(times.size());
  std::vector<double> theirs(times.size());
  const Race result = race(
      state, [&] { function.evaluate({times}, ours); },
      [&] { by_hand(params.data(), times.data(), times.size(), theirs.data()); });
  if (!std::ranges::equal(ours, theirs, [](double a, double b) { return std::abs(a - b) < 1e-13; }))
    state.SkipWithError("the answers differ");
  const auto points = static_cast<double>(times.size());
  state.counters = {{"rel_ns", result.subject * 1e9 / points},
                    {"c_ns", result.baseline * 1e9 / points},
                    {"speedup", result.speedup}};
}

inline void by_threads(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgName("threads")->Arg(1)->Arg(2)->Apply(in_turns);
}

}  // namespace rel::bench
