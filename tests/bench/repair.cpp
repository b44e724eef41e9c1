// Markov chains and the simulator.
#include <fmt/core.h>

#include <random>

#include "tests/bench/studies.h"

namespace rel::bench {
namespace {

void ninety_of_a_hundred(benchmark::State& state) {
  race_queries(state,
               "component x[100] : exponential(1e-3/h), mttr = 8 h\nsystem s = atleast(90, x)\nlet t = "
               "linspace(0 h, 1e5 yr, 100)\n"
               "fn both(b) = mttf(b) / 1 h + sum(R(b, t))",
               "both(s)", "both(without_repair(s))");
}
BENCHMARK(ninety_of_a_hundred)->Apply(in_turns);

// A sensor, solver and valve loop at 1,000 test intervals. The baseline takes two.
void test_intervals(benchmark::State& state, const char* measure, const char* staggered) {
  const auto sweep = [&](int count) {
    return fmt::format("max((sweep p = {} over T in linspace(0.25 yr, 5 yr, {})).p)", measure, count);
  };
  race_queries(
      state,
      fmt::format(
          "import iec61508\nparam T = 1 yr\n"
          "component sensors : iec61508.Group(2, 3, 800 FIT, T, 8 h, diagnosed = 0.6, beta = 0.05)\n"
          "component solver : iec61508.Group(1, 1, 500 FIT, T, 8 h, diagnosed = 0.99)\n"
          "component valves : iec61508.Group(1, 2, 1500 FIT, [T / 4, T], 24 h, test_coverage = [0.6, 1], "
          "beta = 0.1, staggered = {})\nsystem s = sensors & solver & valves",
          staggered),
      sweep(1000), sweep(2));
}
BENCHMARK_CAPTURE(test_intervals, long_run, "unavailability(s)", "false")->Apply(in_turns);
BENCHMARK_CAPTURE(test_intervals, staggered, "unavailability(s)", "true")->Apply(in_turns);
BENCHMARK_CAPTURE(test_intervals, twenty_years, "mean_unavailability(s, 20 yr)", "false")->Apply(in_turns);

// 50 different Weibull parts at 1,000 times, over ten lives. The baseline has exponential lives.
void renewal_of_fifty(benchmark::State& state, const char* repair) {
  race_queries(
      state,
      fmt::format("component w[i in 1..50] : weibull(0.7 + i / 20, 1e4 h + i * 200 h), {0}\n"
                  "component x[i in 1..50] : exponential(mean = 1e4 h + i * 200 h), mttr = 8 h\n"
                  "fn total(parts) = sum(availability(atleast(45, parts), linspace(0 h, 1.5e5 h, 1000)))",
                  repair),
      "total(w)", "total(x)");
}
BENCHMARK_CAPTURE(renewal_of_fifty, slow_repair, "mttr = 100 h + i * 2 h")->Apply(in_turns);
BENCHMARK_CAPTURE(renewal_of_fifty, fast_repair, "mttr = 1 h + i * 0.02 h")->Apply(in_turns);
BENCHMARK_CAPTURE(renewal_of_fifty, fast_lognormal, "repair = lognormal(1 h + i * 0.02 h, 0.5)")
    ->Apply(in_turns);

// The baseline only loads the model.
void steady_state(benchmark::State& state, const std::string& model) {
  race_queries(state, model, "unavailability(s)", "1");
  add_peak_memory(state, model, "unavailability(s)");
}

// Eight different components in one queue make 109,601 states.
void queue_of_eight(benchmark::State& state) {
  steady_state(state,
               "crew shop = 1\ncomponent x[i in 1..8] : exponential(i * 1e-4/h), mttr = i * 1 h, crew = "
               "shop\nsystem s = atleast(6, x)");
}
BENCHMARK(queue_of_eight)->Apply(in_turns);

// A walk that mixes slowly, with a line of text for each transition.
void written_chain(benchmark::State& state) {
  constexpr int states = 100'000;
  std::string text = fmt::format("markov s {{\ndown s{}\n", states - 1);
  for (int i = 0; i + 1 < states; ++i)
    text += fmt::format("up s{0}\ns{0} -> s{1} : 1/h\ns{1} -> s{0} : 1.0001/h\n", i, i + 1);
  steady_state(state, text + "}");
}
BENCHMARK(written_chain)->Apply(in_turns);

// A failure and a repair are one event each. The baseline only draws that many exponential times.
void simulated_events(benchmark::State& state, const char* attributes, double cycle) {
  const double events = 2 * 3 * 200 * 1e5 / cycle;
  Model model = Model::from_string(fmt::format("component x[3] : {}", attributes));
  model.set_threads(1);
  int seed = 0;
  const Race result = race(
      state,
      [&] {
        model.evaluate(fmt::format("simulate(mean_unavailability(atleast(2, x), 1e5 h), 200, {})", ++seed));
      },
      [&] {
        std::mt19937_64 engine(static_cast<std::uint64_t>(seed));
        for (std::size_t i = 0; i < static_cast<std::size_t>(events); ++i)
          benchmark::DoNotOptimize(std::exponential_distribution()(engine));
      });
  state.counters = {{"million_events_a_second", events / result.subject / 1e6},
                    {"times_baseline", result.subject / result.baseline}};
}
BENCHMARK_CAPTURE(simulated_events, exponential, "exponential(0.1/h), mttr = 8 h", 18)->Apply(in_turns);
BENCHMARK_CAPTURE(simulated_events, weibull_lognormal, "weibull(2, 10 h), repair = lognormal(8 h, 0.5)",
                  8.862 + 9.065)
    ->Apply(in_turns);

// The baseline is the same query with 1,000 runs.
void rare_outage(benchmark::State& state) {
  const std::string model =
      "crew shop = 1\ncomponent x[3] : exponential(4.8e-5/h), repair = lognormal(8 h, 0.8), crew = shop";
  race_queries(state, model, "simulate(unavailability(any(x)), 200000)",
               "simulate(unavailability(any(x)), 1000)");
  const Value found = Model::from_string(model).evaluate("simulate(unavailability(any(x)), 200000)");
  state.counters["estimate"] = found["estimate"].numbers[0];
  state.counters["percent_wide"] = 100 * (found["high"].numbers[0] / found["estimate"].numbers[0] - 1);
}
BENCHMARK(rare_outage)->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
