// `rel report`, whole process, against a plain run of the same model.
#include <fmt/core.h>

#include "tests/bench/processes.h"

namespace rel::bench {
namespace {

void report(benchmark::State& state, const std::string& model) {
  const test::Folder folder;
  folder.write("model.rel", model);
  const Race result = race(
      state,
      [&] {
        run(state, folder, {REL_COMMAND, "report", "model.rel", "-o", "page.html"});
      },
      [&] {
        run(state, folder, {REL_COMMAND, "model.rel"});
      });
  state.counters["times_baseline"] = result.subject / result.baseline;
}

std::string thousand_components() {
  std::string text;
  std::string plant = "system plant = stage0";
  for (int i = 0; i < 250; ++i) {
    text += fmt::format(
        "component pump{0}a, pump{0}b : weibull(1.5, {1} h)\ncomponent valve{0}, sensor{0} : exponential({2} "
        "FIT)\n"
        "block stage{0} = (pump{0}a & valve{0}) | (pump{0}b & sensor{0})\n",
        i, 100'000 + 1000 * i, 100 + i);
    plant += i > 0 ? fmt::format(" & stage{}", i) : "";
  }
  return text + plant;
}

BENCHMARK_CAPTURE(report, storchenbruecke,
                  test::read_file(test::source_root / "examples/storchenbruecke.rel"))
    ->Apply(in_turns);
BENCHMARK_CAPTURE(report, thousand_components, thousand_components())->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
