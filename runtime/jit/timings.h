// Where the time went, for `--timings`.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>

#include "compiler/support/index.h"

namespace rel::jit {

enum class Stage : std::uint8_t { parse, check, lower, compile, run };
constexpr std::array stage_names{"parse", "check", "lower", "compile", "run"};

struct Timings {
  using Clock = std::chrono::steady_clock;

  std::array<std::atomic<Clock::rep>, stage_names.size()> ticks{};
  std::atomic<std::size_t> kernels_compiled{0};

  [[nodiscard]] Clock::rep total() const {
    Clock::rep sum = 0;
    for (const auto& stage : ticks) sum += stage;
    return sum;
  }
};

// Charges its lifetime to a stage, less what is charged to any stage meanwhile.
class Stopwatch {
 public:
  Stopwatch(Timings& timings, Stage stage) : timings_(timings), stage_(stage), start_(unaccounted()) {}
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch() { timings_.ticks[index_of(stage_)] += unaccounted() - start_; }

 private:
  [[nodiscard]] Timings::Clock::rep unaccounted() const {
    return Timings::Clock::now().time_since_epoch().count() - timings_.total();
  }

  Timings& timings_;
  Stage stage_;
  Timings::Clock::rep start_;
};

}  // namespace rel::jit
