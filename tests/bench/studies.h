// A query from the text on, against a plainer one in the same run.
#pragma once

#include <rel/rel.hpp>

#include "tests/bench/processes.h"

namespace rel::bench {

inline Race race_queries(benchmark::State& state, const std::string& model, const std::string& query,
                         const std::string& baseline, unsigned threads = 0) {
  const auto ask = [&](const std::string& text) {
    Model loaded = Model::from_string(model);
    loaded.set_threads(threads);
    benchmark::DoNotOptimize(loaded.evaluate(text));
  };
  const Race result = race(
      state, [&] { ask(query); }, [&] { ask(baseline); });
  state.counters["times_baseline"] = result.subject / result.baseline;
  return result;
}

inline void add_peak_memory(benchmark::State& state, const std::string& model, const std::string& query) {
  const test::Folder folder;
  folder.write("model.rel", model);
  state.counters["MB"] = peak_megabytes(folder, {REL_COMMAND, "model.rel", "-e", query});
}

}  // namespace rel::bench
