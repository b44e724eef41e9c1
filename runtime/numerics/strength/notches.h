// The notches of a beam on a grid: the trapezoid rule in the normal scores of depth and angle, which reaches
// far into their tails.
#pragma once

#include <span>

#include "runtime/numerics/strength/beam.h"

namespace rel::numerics {

// The likeliest come first.
struct Notches {
  // Within this score lie all but 2e-16 of the notches.
  static constexpr double usual_reach = 8.5;

  Notches(const BeamProblem& problem, double depth_step, double angle_step, double reach);

  // The chances that each holds and that it breaks, up to the last notch that can add to the latter.
  [[nodiscard]] Columns chances(const Batch& strength, double stress) const;
  // `values` may stop short of the last notches.
  [[nodiscard]] double mean_of(std::span<const double> values) const;
  [[nodiscard]] std::size_t count_within(double score) const;

  std::vector<double> scores;  // the distances from the median notch
  std::vector<double> weights;
  std::vector<double> widths;
  std::vector<double> concentrations;
};

}  // namespace rel::numerics
