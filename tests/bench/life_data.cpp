// A large fit, and the strength of a long beam.
#include <fmt/core.h>

#include <random>

#include "tests/bench/studies.h"

namespace rel::bench {
namespace {

// Each unit is withdrawn at a time of its own. The baseline reads the file.
void weibull_fit(benchmark::State& state) {
  std::mt19937_64 engine(static_cast<std::uint64_t>(state.range(0)));
  std::string rows = "time [h],failed\n";
  for (std::int64_t row = 0; row < state.range(0); ++row) {
    const double life = std::weibull_distribution(1.7, 1000.0)(engine);
    const double end = std::uniform_real_distribution(1.0, 2000.0)(engine);
    rows += fmt::format("{:.4f},{:d}\n", std::min(life, end), life < end);
  }
  Options options;
  options.read_file = [&](const std::string&) { return rows; };
  std::optional<Model> model;
  const Race result = race(
      state, [&] { benchmark::DoNotOptimize(model->evaluate("fit(weibull, data)")); },
      [&] { model = Model::from_string("let data = read(\"data.csv\")", options); });
  state.counters["times_baseline"] = result.subject / result.baseline;
}
BENCHMARK(weibull_fit)->Arg(1'000'000)->Apply(in_turns);

// The baseline is a beam a hundredth as long.
void strength_curve(benchmark::State& state) {
  const std::string example = test::read_file(test::source_root / "examples/mems.rel");
  const std::string declarations = example.substr(0, example.find("\n\""));
  race_queries(state, declarations, "F(beam(set_1, 2000 um), linspace(2 GPa, 3 GPa, 200))",
               "F(beam(set_1, 20 um), linspace(2 GPa, 4 GPa, 200))");
}
BENCHMARK(strength_curve)->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
