// Follows paths and keeps their score. For rare failures it forces them in copies of a path, and weighs
// what those copies score by their likelihood (docs/simulation.md).
#pragma once

#include "runtime/simulation/path.h"

namespace rel::simulation {

struct Task {
  double from = 0;  // the score counts from here
  double until = never;
  bool ends_at_failure = false;
  bool forces = false;
  bool rates_end = false;              // whether the score needs `rate_at_end`
  std::size_t cycles = 0;              // if not 0, a run ends on being intact again so many times
  std::size_t most_events = SIZE_MAX;  // of one run
};

struct Score {
  double early_failures = 0;  // before `from`
  double failures = 0;
  double downtime = 0;
  double down_at_end = 0;
  double rate_at_end = 0;     // at which the system would fail
  double time = 0;            // of the natural path
  bool is_cut_short = false;  // by `most_events`
  bool has_failed = false;    // the natural path, whose own score does not count when failures are forced
};

class Runner {
 public:
  Runner(const System& system, const Task& task, Draws& draws, const Budget& budget)
      : system_(system),
        task_(task),
        draws_(draws),
        budget_(budget),
        has_failed_(system.plan.items.size()),
        fresh_(system, draws, has_failed_),
        natural_(fresh_),
        forced_(fresh_) {}

  // `prepare` may change the path before it begins.
  Score run(const std::function<void(Path&)>& prepare);
  // In any run so far.
  [[nodiscard]] bool has_failed(std::size_t item) const { return has_failed_[item] != 0; }

 private:
  void follow_natural_path();
  void follow_excursion(double time, double weight);
  [[nodiscard]] double end_of_interval(const Path& path) const;
  void strike_any(Path& path, double time);
  void count_time(Path& path, double until, double weight);
  // Returns whether the path ends.
  bool count_event(const Path& path, bool worked, double weight);

  const System& system_;
  Task task_;
  Draws& draws_;
  const Budget& budget_;
  std::vector<int> has_failed_;
  Path fresh_;
  Path natural_;
  Path forced_;
  Score score_;
  std::size_t events_ = 0;
};

}  // namespace rel::simulation
