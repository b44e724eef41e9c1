// Connections of the pan-European network and of grids.
#include <fmt/core.h>

#include "tests/bench/studies.h"

namespace rel::bench {
namespace {

// The baseline only loads the model.
void europe(benchmark::State& state, const char* query) {
  race_queries(state,
               "import optical\nparam cable = 114 FIT/km\nparam repair = 5 h\nnetwork net { for s in "
               "read(\"" REL_SOURCE_DIR
               "/examples/europe.csv\") { s.a -- s.b : exponential(optical.span_rate(s.length, cable)), mttr "
               "= repair, length = s.length } }",
               query, "1");
}
BENCHMARK_CAPTURE(europe, protected_in_four_scenarios,
                  "sweep mean([downtime(protected(net, p.a, p.b)) for p in pairs(net)]) over cable in [114, "
                  "570] * 1 FIT/km, repair in [5 h, 24 h]")
    ->Apply(in_turns);
BENCHMARK_CAPTURE(europe, connected, "[unavailability(connected(net, p.a, p.b)) for p in pairs(net)]")
    ->Apply(in_turns);

// From corner to corner. The baseline is the grid that is smaller by one.
void grid(benchmark::State& state) {
  const std::string model = fmt::format(R"(
    param n = {}
    network grid {{
      for i in 1..n {{ for j in 2..n {{
        (100 * i + j - 1) -- (100 * i + j) : fixed(F = 0.1)
        (100 * j + i - 100) -- (100 * j + i) : fixed(F = 0.1)
      }} }}
    }}
    let cut = F(connected(grid, 101, 101 * n)))",
                                        state.range(0));
  race_queries(state, model, "cut", "cut with n = n - 1");
  add_peak_memory(state, model, "cut");
}
BENCHMARK(grid)->Arg(10)->Arg(12)->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
