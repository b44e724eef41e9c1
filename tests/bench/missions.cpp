// Missions, from the text to the answer in one process, against the plain system of the same components.
#include <fmt/core.h>

#include <rel/rel.hpp>

#include "tests/bench/race.h"

namespace rel::bench {
namespace {

void mission(benchmark::State& state, const std::string& text, const char* query, const char* plain) {
  const auto afresh = [&](const char* asked) {
    Model::from_string(text).print({asked}, Format::json, [](std::string_view) { return true; });
  };
  const Race result = race(
      state, [&] { afresh(query); }, [&] { afresh(plain); });
  state.counters = {{"times_plain", result.subject / result.baseline}};
}

// 50 groups of four components. Each phase has its own load, and needs another number of each group.
std::string twenty_phases() {
  std::string text =
      "param load = 1\ncomponent x[i in 1..200] : accelerated(weibull(1.5, 1e5 h + i * 100 h), load)\n"
      "fn need(p) = all([atleast(1 + floor(3 * sin(g * p)^2), x[4 * g - 3..4 * g]) for g in 1..50])\nmission "
      "m {\n";
  for (int phase = 1; phase <= 20; ++phase)
    text += fmt::format("phase p{0} : {0} h, requires = need({0}), load = 1 + {0} / 10\n", phase);
  return text + "}";
}

const std::string daily =
    "param T = 40 degC\ncomponent a, b : exponential(500 FIT * arrhenius(0.7 eV, 40 degC, T))\n"
    "mission m repeats { requires = a | b; phase day : 8 h, T = 55 degC; phase night : 16 h, T = 20 degC }";

BENCHMARK_CAPTURE(mission, twenty_phases_end, twenty_phases(), "phases(m)", "F(need(1), 210 h)")
    ->Apply(in_turns);
BENCHMARK_CAPTURE(mission, twenty_phases_curve, twenty_phases(), "F(m, linspace(0 h, 210 h, 1000))",
                  "F(need(1), linspace(0 h, 210 h, 1000))")
    ->Apply(in_turns);
BENCHMARK_CAPTURE(mission, daily_cycle, daily, "mttf(m)", "mttf(a | b)")->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
