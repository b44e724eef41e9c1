// F and MTTF of dynamic fault trees, each as a whole process, against one that only loads the tree.
#include <fmt/core.h>

#include "tests/bench/studies.h"

namespace rel::bench {
namespace {

void dynamic_tree(benchmark::State& state, const char* model) {
  const test::Folder folder;
  folder.write("tree.rel", model);
  const Race result = race(
      state,
      [&] {
        run(state, folder, {REL_COMMAND, "tree.rel", "-e", "F(top, 1 h)", "-e", "mttf(top)"});
      },
      [&] {
        run(state, folder, {REL_COMMAND, "tree.rel", "-e", "1"});
      });
  state.counters["times_baseline"] = result.subject / result.baseline;
}

BENCHMARK_CAPTURE(dynamic_tree, shared_spares,
                  "component unit[i in 1..14] : exponential(i * 0.01/h)\n"
                  "component own[i in 1..14] : exponential(i * 0.1/h)\n"
                  "component pool[7] : exponential(0.01/h), dormant = 0.5\n"
                  "system top = any([own[i] & spare(unit[i], pool[ceil(i / 2)]) for i in 1..14])")
    ->Apply(in_turns);

BENCHMARK_CAPTURE(dynamic_tree, shared_triggers,
                  "component bus[4] : exponential(0.02/h)\n"
                  "assembly Unit(i) {\n component cpu, bank, reserve : exponential(0.1/h), dormant = 0\n"
                  " dependency triggers(bus[i], cpu)\n requires = cpu & spare(bank, reserve)\n}\n"
                  "assembly Triad {\n component unit[i in 1..4] : Unit(i)\n"
                  " requires = atleast(2, [spare(unit[i], unit[4]) for i in 1..3])\n}\n"
                  "component triad[4] : Triad\nsystem top = all(triad)")
    ->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
