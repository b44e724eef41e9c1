// Bounds on a measure of a repairable system, from ever larger truncations of its chain.
#pragma once

#include <deque>

#include "runtime/numerics/markov/history.h"
#include "runtime/numerics/markov/truncation.h"

namespace rel::numerics {

struct Enclosure {
  double estimate;
  double low;
  double high;

  [[nodiscard]] bool is_within(double tolerance) const { return high <= low * (1 + tolerance); }
};

// At one setting of the rates. The truncations are kept from one time to the next where they do not depend on
// it, so an answer is the same whatever was asked before.
class Encloser {
 public:
  // `rates` as in BoundsPlan. `most_work` is in the units of Truncation::work.
  Encloser(const model::BoundsPlan& plan, std::vector<double> rates, double tolerance, double most_work,
           const Budget& budget);

  // The measure, and for a chance, 1 less it.
  std::array<Enclosure, 2> at(double time);

 private:
  // Of failure and of working; or the mean life twice.
  using Sides = std::array<Enclosure, 2>;
  struct Stage {
    Truncation::Cycle cycle;
    double work = 0;  // up to here
    // Only for a measure at a time:
    Generator<double> chain = {};
    std::vector<std::uint8_t> classes = {};
    double pace = 0;
    std::optional<History<double>> history = {};
  };

  bool add_stage();
  [[nodiscard]] double work_to_reach(const Stage& stage, double time, bool by_squaring) const;
  std::optional<Sides> at_time(Stage& stage, double time, double& work);
  [[nodiscard]] Sides mean_life(const Truncation::Cycle& cycle) const;

  const model::BoundsPlan& plan_;
  std::vector<double> rates_;
  double tolerance_;
  double most_work_;
  const Budget& budget_;
  double time_ = 0;  // that the truncation was begun for
  bool is_timed_ = false;
  std::optional<Truncation> truncation_;
  std::deque<Stage> stages_;
  bool is_exhausted_ = false;
};

}  // namespace rel::numerics
