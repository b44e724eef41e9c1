// Sweeps of the MTTF against points of R(t), and all elasticities against the MTTF alone.
#include <fmt/core.h>

#include <rel/rel.hpp>

#include "tests/bench/processes.h"

namespace rel::bench {
namespace {

// The seven-component cable. In `law`, i is the component's number.
std::string cable(const std::string& law) {
  return fmt::format(
      "param shape = 2\nparam lambda = 500 FIT\ncomponent x[i in 1..7] : {}\nsystem s = (x[1] | x[2] | x[3]) "
      "& (x[4] | x[5]) & (x[6] | x[7])",
      law);
}

void ask(Model& model, const std::string& query) {
  model.print({query}, Format::text, [](std::string_view) { return true; });
}

// On one thread, with both kernels compiled.
void shape_sweep(benchmark::State& state, const char* law) {
  constexpr double shapes = 20'000;
  std::vector<double> times(1'000'000);
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = 3.0 * static_cast<double>(i);
  std::vector<double> out(times.size());
  Model model = Model::from_string(cable(law));
  model.set_threads(1);
  const Function reliability = model.compile("R(s, t)", {"t as h"});
  const Race result = race(
      state, [&] { ask(model, fmt::format("sweep mttf(s) over shape in linspace(0.5, 5, {})", shapes)); },
      [&] { reliability.evaluate({times}, out); });
  state.counters = {
      {"mttf_ns", result.subject / shapes * 1e9},
      {"points_of_R", result.subject / shapes / (result.baseline / static_cast<double>(times.size()))}};
}
BENCHMARK_CAPTURE(shape_sweep, one_scale, "weibull(shape, 2e6 h)")->Apply(in_turns);
BENCHMARK_CAPTURE(shape_sweep, seven_scales, "weibull(shape, 1.6e6 h + i * 1e5 h)")->Apply(in_turns);

// Whole processes, on all cores, against the same sweep on one.
void million_point_sweep(benchmark::State& state) {
  const test::Folder folder;
  folder.write("sweep.rel", cable("exponential(lambda * (1 + i / 10))") +
                                "\nsweep mttf(s) over lambda in geomspace(10 FIT, 1e4 FIT, 1e6)");
  const Race result = race(
      state,
      [&] {
        run(state, folder, {REL_COMMAND, "sweep.rel"});
      },
      [&] {
        run(state, folder, {REL_COMMAND, "sweep.rel", "--threads", "1"});
      });
  state.counters = {{"speedup_by_threads", result.baseline / result.subject}};
}
BENCHMARK(million_point_sweep)->Apply(in_turns);

const std::string thousand =
    "param lambda = 500 FIT\ncomponent x[i in 1..1000] : exponential(lambda * (1 + i / 1000))\n"
    "system s = all([x[2 * i - 1] | x[2 * i] for i in 1..500])";

// In one process, from the text to the printed answer, so that neither start-up nor a cache hides the cost.
void elasticities(benchmark::State& state) {
  const auto afresh = [](const char* query) {
    Model model = Model::from_string(thousand);
    ask(model, query);
  };
  const Race result = race(
      state, [&] { afresh("sensitivity(mttf(s))"); }, [&] { afresh("mttf(s)"); });
  state.counters = {{"times_mttf", result.subject / result.baseline}};
}
BENCHMARK(elasticities)->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
