// Bounds on repairable systems whose chain is too large. The baseline only loads the model.
#include <fmt/format.h>

#include <random>

#include "tests/bench/studies.h"

namespace rel::bench {
namespace {

// All have cut sets of order three.
enum class Layout : std::uint8_t { windows, linked, few_random, many_random, vote };

// Rates of 1e-7 to 1e-5 an hour and repairs of 2 to 48 h, both spread evenly.
std::string different_parts(std::size_t size, bool share_crew, Layout layout) {
  std::mt19937_64 engine(size);
  const auto between = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(engine() >> 11U) * 0x1p-53;
  };
  std::string text = share_crew ? "crew shop = 1\n" : "";
  std::vector<std::string> names;
  names.reserve(size);
  for (std::size_t i = 0; i < size; ++i) {
    const double rate = between(1e-7, 1e-5);
    text += fmt::format("component {} : exponential({}/h), mttr = {} h{}\n",
                        names.emplace_back(fmt::format("c{}", i)), rate, between(2, 48),
                        share_crew ? ", crew = shop" : "");
  }
  if (layout == Layout::vote)
    return text + fmt::format("system s = atleast({}, [{}])", size - 2, fmt::join(names, ", "));
  std::vector<std::string> cuts;
  if (layout == Layout::windows || layout == Layout::linked) {
    for (std::size_t i = 0; i + 2 < size; i += layout == Layout::windows ? 1 : 2)
      cuts.push_back(fmt::format("c{} | c{} | c{}", i, i + 1, i + 2));
  } else {
    while (cuts.size() < (layout == Layout::few_random ? size : 5 * size)) {
      const std::array picks{engine() % size, engine() % size, engine() % size};
      if (picks[0] != picks[1] && picks[1] != picks[2] && picks[0] != picks[2])
        cuts.push_back(fmt::format("c{}", fmt::join(picks, " | c")));
    }
  }
  return text + fmt::format("system s = all([{}])", fmt::join(cuts, ", "));
}

void race_bounds(benchmark::State& state, const std::string& model, const std::string& query) {
  race_queries(state, model, query, "1");
  add_peak_memory(state, model, query);
  const Value found = Model::from_string(model).evaluate(query);
  state.counters["percent_wide"] = 100 * (found["high"].numbers[0] / found["low"].numbers[0] - 1);
}

void bounded_life(benchmark::State& state, Layout layout) {
  race_bounds(state, different_parts(60, false, layout), "bounds(mttf(s), 1 %)");
}
BENCHMARK_CAPTURE(bounded_life, windows, Layout::windows)->Apply(in_turns);
BENCHMARK_CAPTURE(bounded_life, linked, Layout::linked)->Apply(in_turns);
BENCHMARK_CAPTURE(bounded_life, few_random, Layout::few_random)->Apply(in_turns);
BENCHMARK_CAPTURE(bounded_life, many_random, Layout::many_random)->Apply(in_turns);
BENCHMARK_CAPTURE(bounded_life, vote, Layout::vote)->Apply(in_turns);

void bounded_outage(benchmark::State& state, Layout layout) {
  race_bounds(state, different_parts(20, true, layout), "bounds(unavailability(s), 0.1 %)");
}
BENCHMARK_CAPTURE(bounded_outage, windows, Layout::windows)->Apply(in_turns);
BENCHMARK_CAPTURE(bounded_outage, linked, Layout::linked)->Apply(in_turns);
BENCHMARK_CAPTURE(bounded_outage, few_random, Layout::few_random)->Apply(in_turns);
BENCHMARK_CAPTURE(bounded_outage, many_random, Layout::many_random)->Apply(in_turns);
BENCHMARK_CAPTURE(bounded_outage, vote, Layout::vote)->Apply(in_turns);

}  // namespace
}  // namespace rel::bench
