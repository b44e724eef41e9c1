// What a pilot study tells about a system: its time scales, and how to start it as if it had run for long.
#pragma once

#include "runtime/simulation/path.h"

namespace rel::simulation {

// Beyond this ratio of a mean square to the squared mean, the mean rests on values that are seldom drawn.
constexpr double heavy_spread = 10;

class Scales {
 public:
  // `horizon` is how long a failure that is never repaired can last.
  Scales(const System& system, Draws& draws, double horizon, bool is_long_run, const Budget& budget);

  // Whether all lives are exponential, and one failure seldom meets another. Only then can a second failure
  // be forced without starving the other paths.
  [[nodiscard]] bool favours_forcing() const {
    return has_constant_rates_ && failure_rate_ * exposure_ < 0.5;
  }
  // Whether it is as new each time that nothing is failed.
  [[nodiscard]] bool regenerates() const { return regenerates_; }
  [[nodiscard]] double warm_up() const;
  [[nodiscard]] double window() const;
  [[nodiscard]] double briefest_repair() const { return briefest_repair_; }
  [[nodiscard]] bool has_heavy_tail() const { return spread_ > heavy_spread; }

  void start_settled(Path& path, Draws& draws) const;

 private:
  // Sampled lives and repairs of an item. One that is under way at a given moment is drawn in proportion to
  // its length.
  struct Lives {
    std::vector<double> running_total;
    std::vector<std::uint32_t> causes;
    std::vector<double> repairs;  // a running total too; none if they wait for a crew or a test
    double mean_life = never;
    double mean_repair = 0;
  };

  std::pair<double, std::uint32_t> draw_life(std::uint32_t item, Draws& draws) const;
  void note_spread(double sum, double squares, std::size_t count);
  void survey_item(std::uint32_t item, Draws& draws, double horizon, bool is_long_run);
  void survey_machine(const SimulationPlan::Machine& machine, const Budget& budget);

  const System& system_;
  bool has_constant_rates_ = true;
  bool regenerates_ = true;
  double failure_rate_ = 0;  // of all items together
  double exposure_ = 0;      // the longest mean time for which a failure lasts
  double memory_ = 0;        // how long the ages at the start still tell
  double briefest_repair_ = never;
  double spread_ = 1;  // the largest among the lives and repairs of a long run
  std::vector<Lives> lives_;
  std::vector<std::vector<double>> settled_;  // of the machines, as running totals
};

}  // namespace rel::simulation
