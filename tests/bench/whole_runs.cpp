// Whole processes: start-up against SCRAM's, and growth with the size of the model.
#include <fmt/core.h>

#include <cstdlib>

#include "tests/bench/processes.h"

namespace rel::bench {
namespace {

// REL_BENCH_TREES is a folder with the Aralia fault trees.
void small_run(benchmark::State& state) {
  const char* trees = std::getenv("REL_BENCH_TREES");
  if (trees == nullptr) {
    state.SkipWithError("install scram, and set REL_BENCH_TREES to a folder with chinese.xml");
    return;
  }
  const test::Folder folder;
  folder.write("cable.rel",
               "component A1, A2, A3, D1, D2, F1, F2 : exponential(500 FIT)\n"
               "system cable = (A1|A2|A3) & (D1|D2) & (F1|F2)\nR(cable, 25 yr)\nmttf(cable)\n");
  const std::string tree = std::filesystem::absolute(trees) / "chinese.xml";
  const Race result = race(
      state,
      [&] {
        run(state, folder, {REL_COMMAND, "cable.rel"});
      },
      [&] {
        run(state, folder, {"scram", "--bdd", "--probability", "1", "-l", "1", tree, "-o", "/dev/null"});
      });
  state.counters = {{"scram_ms", result.baseline * 1e3},
                    {"speedup", result.baseline / result.subject},
                    {"MB", peak_megabytes(folder, {REL_COMMAND, "cable.rel"})}};
}
BENCHMARK(small_run)->Apply(in_turns);

// Each component has a declaration and a rate of its own.
std::string pairs(int components) {
  std::string text;
  std::string structure;
  for (int i = 0; i < components / 2; ++i) {
    text += fmt::format("component a{0} : exponential({1} FIT)\ncomponent b{0} : exponential({1}.5 FIT)\n", i,
                        100 + i);
    structure += fmt::format("{1}(a{0} | b{0})", i, i == 0 ? "" : " & ");
  }
  return fmt::format("{}system s = {}\nmttf(s)\n", text, structure);
}

void ten_thousand_components(benchmark::State& state) {
  const test::Folder folder;
  folder.write("large.rel", pairs(10'000));
  folder.write("tenth.rel", pairs(1'000));
  const Race result = race(
      state,
      [&] {
        run(state, folder, {REL_COMMAND, "large.rel"});
      },
      [&] {
        run(state, folder, {REL_COMMAND, "tenth.rel"});
      });
  state.counters = {{"times_a_tenth", result.subject / result.baseline},
                    {"MB", peak_megabytes(folder, {REL_COMMAND, "large.rel"})}};
}
BENCHMARK(ten_thousand_components)->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
