// Fits, and the strength of a long beam.
#include <fmt/core.h>

#include <random>
#include <sstream>

#include "tests/bench/studies.h"

namespace rel::bench {
namespace {

// Each unit is withdrawn at a time of its own.
std::string censored_rows(std::int64_t count, const std::function<double(std::mt19937_64&)>& life,
                          double longest) {
  std::mt19937_64 engine(static_cast<std::uint64_t>(count));
  std::string rows = "time [h],failed\n";
  for (std::int64_t row = 0; row < count; ++row) {
    const double own = life(engine);
    const double end = std::uniform_real_distribution(1.0, longest)(engine);
    rows += fmt::format("{:.4f},{:d}\n", std::min(own, end), own < end);
  }
  return rows;
}

Model model_with_data(const std::string& rows) {
  Options options;
  options.read_file = [rows](const std::string&) { return rows; };
  return Model::from_string("import life\nlet data = read(\"data.csv\")", options);
}

// Rel searches from many starts. SciPy climbs from one, and finds no bounds.
void function_fit(benchmark::State& state) {
  const std::string rows = censored_rows(
      state.range(0),
      [](std::mt19937_64& engine) { return 200 + std::weibull_distribution(2.5, 1000.0)(engine); }, 2000);
  const test::Folder folder;
  folder.write("data.csv", rows);
  const std::string fit =
      "fit((shape = 1.5, scale = 1000 h, location = 0 h) => weibull(shape, scale, location), data)";
  std::vector<double> ratios;
  std::vector<double> ratios_with_bounds;
  while (state.KeepRunning()) {
    double seconds = 0;
    double height = 0;
    std::istringstream(
        folder.run({"/usr/bin/python3", REL_SOURCE_DIR "/tests/bench/weibull_fit.py", "data.csv"}).out) >>
        seconds >> height;
    Model model = model_with_data(rows);
    double own_height = 0;
    const double own = seconds_of([&] { own_height = model.evaluate(fit + ".loglik").numbers[0]; });
    state.SetIterationTime(own);
    ratios.push_back(seconds / own);
    model = model_with_data(rows);
    ratios_with_bounds.push_back(seconds /
                                 seconds_of([&] { benchmark::DoNotOptimize(model.evaluate(fit)); }));
    if (!(std::abs(own_height - height) < 1e-2))
      state.SkipWithError("SciPy is missing, or the answers differ");
  }
  state.counters = {{"speedup", median(ratios)}, {"speedup_with_bounds", median(ratios_with_bounds)}};
}
BENCHMARK(function_fit)->Arg(100'000)->UseManualTime()->Iterations(5)->Unit(benchmark::kMillisecond);

// The baseline fits one Weibull law.
void mixture_fit(benchmark::State& state) {
  const std::string rows = censored_rows(
      state.range(0),
      [](std::mt19937_64& engine) {
        return std::bernoulli_distribution(0.2)(engine) ? std::weibull_distribution(1.2, 80.0)(engine)
                                                        : std::weibull_distribution(3.0, 3000.0)(engine);
      },
      8000);
  const Race result = race(
      state,
      [&] { benchmark::DoNotOptimize(model_with_data(rows).evaluate("fit(life.mixed_weibulls, data)")); },
      [&] { benchmark::DoNotOptimize(model_with_data(rows).evaluate("fit(weibull, data)")); });
  state.counters["times_baseline"] = result.subject / result.baseline;
}
BENCHMARK(mixture_fit)->Arg(300)->Apply(in_turns);

// The baseline reads the file.
void weibull_fit(benchmark::State& state) {
  std::string rows = censored_rows(state.range(0), std::weibull_distribution(1.7, 1000.0), 2000);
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
