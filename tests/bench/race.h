// Times Rel and a baseline in turns, so that both meet the same machine.
#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <vector>

namespace rel::bench {

inline double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

// Medians, in seconds.
struct Race {
  double subject;
  double baseline;
  double speedup;  // the median of the rounds' own ratios
};

// The benchmark's own time is that of the subject.
inline Race race(benchmark::State& state, const std::function<void()>& subject,
                 const std::function<void()>& baseline) {
  std::vector<double> subjects;
  std::vector<double> baselines;
  while (state.KeepRunning()) {
    baselines.push_back(seconds_of(baseline));
    subjects.push_back(seconds_of(subject));
    state.SetIterationTime(subjects.back());
  }
  std::vector<double> ratios(subjects.size());
  std::ranges::transform(baselines, subjects, ratios.begin(), std::divides());
  return {median(subjects), median(baselines), median(ratios)};
}

inline void in_turns(benchmark::internal::Benchmark* benchmark) {
  benchmark->UseManualTime()->Unit(benchmark::kMillisecond);
}

}  // namespace rel::bench
