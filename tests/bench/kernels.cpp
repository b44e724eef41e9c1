// R(t) at a million points through rel_eval, against C written for the one model on one thread.
#include <fmt/core.h>

#include <cmath>
#include <rel/rel.hpp>

#include "tests/bench/against_c.h"
#include "tests/bench/baselines.h"
#include "tests/bench/race.h"

namespace rel::bench {
namespace {

void reliability(benchmark::State& state, int components, const char* structure,
                 decltype(cable_by_hand)* by_hand) {
  constexpr std::size_t points = 1'000'000;
  std::vector<double> rates;
  for (int i = 1; i <= components; ++i) rates.push_back((400 + 31.7 * i) * 1e-9);
  Model model = Model::from_string(fmt::format(
      "component x[i in 1..{}] : exponential(400 FIT + i * 31.7 FIT)\nsystem s = {}", components, structure));
  model.set_threads(static_cast<unsigned>(state.range(0)));
  const Function function = model.compile("R(s, t)", {"t as h"});
  std::vector<double> times(points);
  for (std::size_t i = 0; i < points; ++i) times[i] = 3.0 * static_cast<double>(i);
  race_against_c(state, function, by_hand, rates, times);
}

BENCHMARK_CAPTURE(reliability, cable, 7, "(x[1] | x[2] | x[3]) & (x[4] | x[5]) & (x[6] | x[7])",
                  cable_by_hand)
    ->Apply(by_threads);
BENCHMARK_CAPTURE(reliability, bridge, 5,
                  "x[1] & x[2] | x[4] & x[5] | x[1] & x[3] & x[5] | x[4] & x[3] & x[2]", bridge_by_hand)
    ->Apply(by_threads);
BENCHMARK_CAPTURE(reliability, vote_25_of_50, 50, "atleast(25, x)", vote_by_hand)->Apply(by_threads);

}  // namespace
}  // namespace rel::bench
