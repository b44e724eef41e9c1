// The seven-component cable with seven different laws of each family: R against C or SciPy, and the other
// measures and random draws against R.
#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <rel/rel.hpp>
#include <sstream>

#include "tests/bench/against_c.h"
#include "tests/bench/baselines.h"
#include "tests/bench/processes.h"
#include "tests/bench/race.h"

namespace rel::bench {
namespace {

// Component i has the params first + i * first_step and second + i * second_step.
struct LawCable {
  const char* law;  // with {0} and {1} for them
  double first, first_step, second, second_step;

  [[nodiscard]] std::vector<double> params() const {
    std::vector<double> all;
    for (int i = 1; i <= 7; ++i) all.insert(all.end(), {first + i * first_step, second + i * second_step});
    return all;
  }

  [[nodiscard]] Model model(std::int64_t threads) const {
    std::string text = "param k = 1\nsystem s = (c1 | c2 | c3) & (c4 | c5) & (c6 | c7)\n";
    for (std::size_t i = 0; i < 7; ++i)
      text += fmt::format("component c{} : {}\n", i + 1,
                          fmt::format(fmt::runtime(law), params()[2 * i], params()[2 * i + 1]));
    Model made = Model::from_string(text);
    made.set_threads(static_cast<unsigned>(threads));
    return made;
  }
};

constexpr LawCable exponential_cable{"exponential(k * {0} / {1} h)", 0.8, 0.063, 2e6, 0};
constexpr LawCable weibull_cable{"weibull({}, k * {} h)", 0.9, 0.37, 1.5e6, 1.3e5};
constexpr LawCable lognormal_cable{"lognormal(k * {} h, {})", 1.5e6, 1.3e5, 0.4, 0.11};
constexpr LawCable normal_cable{"normal(k * {} h, {} h)", 1.5e6, 1.3e5, 3e5, 2e4};
constexpr LawCable gamma_cable{"gamma({}, k * {} h)", 0.9, 0.37, 5e5, 6e4};
constexpr LawCable loglogistic_cable{"loglogistic({}, k * {} h)", 1.9, 0.37, 1.5e6, 1.3e5};

constexpr std::size_t cable_points = 1'000'000;
constexpr double cable_step = 3;

std::vector<double> cable_times() {
  std::vector<double> times(cable_points);
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = cable_step * static_cast<double>(i + 1);
  return times;
}

void law_against_c(benchmark::State& state, const LawCable& cable, decltype(cable_by_hand)* by_hand) {
  const Function function = cable.model(state.range(0)).compile("R(s, t)", {"t as h"});
  race_against_c(state, function, by_hand, cable.params(), cable_times());
}

void gamma_against_scipy(benchmark::State& state) {
  const Function function = gamma_cable.model(state.range(0)).compile("R(s, t)", {"t as h"});
  const std::vector<double> times = cable_times();
  std::vector<double> ours(cable_points);
  std::vector<std::string> words{"/usr/bin/python3", REL_SOURCE_DIR "/tests/bench/gamma_cable.py",
                                 std::to_string(cable_points), std::to_string(cable_step)};
  for (const double param : gamma_cable.params()) words.push_back(fmt::format("{}", param));
  std::vector<double> own_seconds;
  std::vector<double> ratios;
  while (state.KeepRunning()) {
    double seconds = 0;
    double mean = 0;
    std::istringstream(test::Folder().run(words).out) >> seconds >> mean;
    state.SetIterationTime(own_seconds.emplace_back(seconds_of([&] { function.evaluate({times}, ours); })));
    ratios.push_back(seconds / own_seconds.back());
    if (!(std::abs(std::accumulate(ours.begin(), ours.end(), 0.0) / cable_points - mean) < 1e-10))
      state.SkipWithError("SciPy is missing, or the answers differ");
  }
  state.counters = {{"rel_ns", median(own_seconds) * 1e9 / cable_points}, {"speedup", median(ratios)}};
}

// Each counter is in points of R(t).
void other_measures(benchmark::State& state, const LawCable& cable) {
  Model model = cable.model(1);
  const std::vector<double> times = cable_times();
  std::vector<double> factors(2000);
  for (std::size_t i = 0; i < factors.size(); ++i) factors[i] = 1 + 1e-4 * static_cast<double>(i);
  std::vector<double> out(cable_points);
  const auto cost_of = [&](const char* expression, const char* input, const std::vector<double>& column) {
    const Function function = model.compile(expression, {input});
    std::vector<double> seconds(5);
    for (double& round : seconds)
      round = seconds_of([&] { function.evaluate({column}, std::span(out).first(column.size())); });
    return median(seconds) / static_cast<double>(column.size());
  };
  while (state.KeepRunning()) {
    const double point = cost_of("R(s, t)", "t as h", times);
    state.SetIterationTime(point * cable_points);
    state.counters = {{"R_ns", point * 1e9},
                      {"pdf", cost_of("pdf(s, t)", "t as h", times) / point},
                      {"hazard", cost_of("hazard(s, t)", "t as h", times) / point},
                      {"derivative", cost_of("derivative(R(s, t), k)", "t as h", times) / point},
                      {"mttf", cost_of("mttf(s)", "k", factors) / point},
                      {"quantile", cost_of("quantile(s, 10 %)", "k", factors) / point}};
  }
}

// The baseline draws from a uniform law.
void draws(benchmark::State& state, const char* law) {
  constexpr int samples = 200'000;
  const auto sample = [&](const char* own) {
    Model model = Model::from_string(fmt::format("import open_psa\nparam x = 0.5 ~ {}", own));
    model.set_threads(1);
    static_cast<void>(model.evaluate(fmt::format("uncertainty(x, samples = {}).mean", samples)));
  };
  const Race result = race(
      state, [&] { sample(law); }, [&] { sample("uniform(0, 1)"); });
  state.counters = {{"draw_ns", result.subject * 1e9 / samples}, {"times_uniform", 1 / result.speedup}};
}

void once(benchmark::internal::Benchmark* benchmark) { benchmark->Iterations(1)->Apply(in_turns); }

BENCHMARK_CAPTURE(law_against_c, weibull, weibull_cable, weibull_cable_by_hand)->Apply(by_threads);
BENCHMARK_CAPTURE(law_against_c, lognormal, lognormal_cable, lognormal_cable_by_hand)->Apply(by_threads);
BENCHMARK_CAPTURE(law_against_c, normal, normal_cable, normal_cable_by_hand)->Apply(by_threads);
BENCHMARK(gamma_against_scipy)->Apply(by_threads)->Iterations(3);
BENCHMARK_CAPTURE(other_measures, exponential, exponential_cable)->Apply(once);
BENCHMARK_CAPTURE(other_measures, weibull, weibull_cable)->Apply(once);
BENCHMARK_CAPTURE(other_measures, lognormal, lognormal_cable)->Apply(once);
BENCHMARK_CAPTURE(other_measures, normal, normal_cable)->Apply(once);
BENCHMARK_CAPTURE(other_measures, gamma, gamma_cable)->Apply(once);
BENCHMARK_CAPTURE(other_measures, loglogistic, loglogistic_cable)->Apply(once);
BENCHMARK_CAPTURE(draws, weibull, "weibull(2, 1)")->Apply(in_turns);
BENCHMARK_CAPTURE(draws, lognormal, "lognormal(1, 0.5)")->Apply(in_turns);
BENCHMARK_CAPTURE(draws, gamma, "gamma(2.5, 1)")->Apply(in_turns);
BENCHMARK_CAPTURE(draws, beta, "open_psa.beta_deviate(0.5, 30)")->Apply(in_turns);
BENCHMARK_CAPTURE(draws, mixture, "mixture([lognormal(1, 0.5), gamma(2.5, 1)], [0.3, 0.7])")->Apply(in_turns);
BENCHMARK_CAPTURE(draws, histogram, "mixture([uniform(0, 1), uniform(1, 3), uniform(3, 4)], [0.3, 0.5, 0.2])")
    ->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
