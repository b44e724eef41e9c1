// Best replacement ages against as many costs, and an allocation against making its table of options.
#include "tests/bench/studies.h"

namespace rel::bench {
namespace {

void best_ages(benchmark::State& state) {
  race_queries(state,
               "param age = 100 h\nparam ratio = 5\nlet wear = weibull(2.5, 1000 h)\n"
               "let cost = (R(wear, age) + ratio * F(wear, age)) / integral(t => R(wear, t), 0 h, age)",
               "sweep minimize(cost, age, 10 h, 5000 h) over ratio in linspace(2, 50, 1000)",
               "sweep cost over age in linspace(10 h, 5000 h, 1000)");
}
BENCHMARK(best_ages)->Apply(in_turns);

void allocation(benchmark::State& state) {
  const test::Folder folder;
  const std::string model = REL_SOURCE_DIR "/tests/cases/decisions/allocation.rel";
  const Race result = race(
      state,
      [&] {
        run(state, folder, {REL_COMMAND, model});
      },
      [&] {
        run(state, folder, {REL_COMMAND, model, "-e", "sum(options.R)"});
      });
  state.counters["times_baseline"] = result.subject / result.baseline;
}
BENCHMARK(allocation)->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
