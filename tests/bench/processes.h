// Whole programs under a benchmark.
#pragma once

#include "tests/bench/race.h"
#include "tests/support/process.h"

namespace rel::bench {

inline void run(benchmark::State& state, const test::Folder& folder, const std::vector<std::string>& words) {
  const test::Outcome outcome = folder.run(words);
  if (outcome.status != 0) state.SkipWithError(outcome.err.c_str());
}

// Through GNU time, since a child of this process would inherit its peak.
inline double peak_megabytes(const test::Folder& folder, std::vector<std::string> words) {
  words.insert(words.begin(), {"time", "--quiet", "--format=%M", "--output=.peak"});
  static_cast<void>(folder.run(words));
  return std::stod(test::read_file(folder.path() / ".peak")) / 1024;
}

}  // namespace rel::bench
