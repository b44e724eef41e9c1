#include "runtime/numerics/strength/notches.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace rel::numerics {

// Takes the points of a grid in the two normal scores that lie within `reach` of the median notch. Their
// weights are the normal density, scaled to sum to 1. They are sorted by distance, so that weights never rise
// along the list and a sum can stop early.
Notches::Notches(const BeamProblem& problem, double depth_step, double angle_step, double reach) {
  constexpr double bytes_per_cell = 256;
  const auto depths = static_cast<int>(reach / depth_step);
  const auto angles = static_cast<int>(reach / angle_step);
  if (bytes_per_cell * depths * angles > static_cast<double>(problem.budget.memory_bytes))
    problem.budget.exceed_memory("the grid of this beam's notches");
  std::vector<std::array<double, 3>> points;
  for (int i = -depths; i <= depths; ++i) {
    for (int j = -angles; j <= angles; ++j) {
      const double depth = i * depth_step;
      const double angle = j * angle_step;
      const double score = std::sqrt(depth * depth + angle * angle);
      if (score <= reach) points.push_back({score, depth, angle});
    }
  }
  std::ranges::sort(points);
  Columns places(2);
  for (const auto& [score, depth, angle] : points) {
    places[0].push_back(depth);
    places[1].push_back(angle);
    scores.push_back(score);
    weights.push_back(std::exp(-0.5 * score * score));
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  Columns made = problem.notch(places);
  widths = std::move(made[0]);
  concentrations = std::move(made[1]);
}

Columns Notches::chances(const Batch& strength, double stress) const {
  const std::size_t ring = count_within(usual_reach);
  Columns found(2);
  double broken = 0;
  for (std::size_t first = 0; first < weights.size(); first += ring) {
    const std::size_t left = weights.size() - first;
    if (weights[first] * static_cast<double>(left) < 1e-7 * broken) break;
    Columns local{std::vector<double>(std::min(ring, left))};
    for (std::size_t i = 0; i < local[0].size(); ++i) local[0][i] = stress * concentrations[first + i];
    const Columns own = strength(local);
    for (std::size_t i = 0; i < local[0].size(); ++i) broken += weights[first + i] * own[1][i];
    for (std::size_t k = 0; k < found.size(); ++k)
      found[k].insert(found[k].end(), own[k].begin(), own[k].end());
  }
  return found;
}

double Notches::mean_of(std::span<const double> values) const {
  return std::inner_product(values.begin(), values.end(), weights.begin(), 0.0);
}

std::size_t Notches::count_within(double score) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(scores, score) - scores.begin());
}

}  // namespace rel::numerics
