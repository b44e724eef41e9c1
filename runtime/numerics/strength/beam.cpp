#include "runtime/numerics/strength/beam.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/numerics/strength/renewal.h"
#include "runtime/numerics/strength/tabulate.h"

namespace rel::numerics {
namespace {

// Shares a chance between the two lattice points around its place, which keeps the mean.
void deposit(std::vector<double>& lattice, double place, double chance) {
  const double below = std::floor(std::min(place, static_cast<double>(lattice.size() - 2)));
  const double share = std::min(1.0, place - below);
  lattice[static_cast<std::size_t>(below)] += chance * (1 - share);
  lattice[static_cast<std::size_t>(below) + 1] += chance * share;
}

// A beam whose notches and lengths are on grids of a given fineness.
class GriddedBeam {
 public:
  using Fineness = std::array<int, 2>;  // of the notches, and of the lengths

  GriddedBeam(const BeamProblem& problem, Fineness fineness) : problem_(&problem) {
    place_notches(fineness[0]);
    if (!problem.beam.is_simplified) place_spacings(fineness[1]);
  }

  [[nodiscard]] double least_concentration() const { return std::ranges::min(concentrations_); }
  [[nodiscard]] double greatest_concentration() const { return std::ranges::max(concentrations_); }

  // -ln R of the two walls.
  [[nodiscard]] double hazard(double stress) const {
    const model::NotchedBeam& beam = problem_->beam;
    Columns local{concentrations_};
    for (double& own : local[0]) own *= stress;
    const Columns chances = problem_->strength(local);
    if (!beam.is_simplified)
      return 2 * wall_hazard({segments(chances[0]), segments(chances[1])}, steps_, problem_->budget);
    const double failed = mean_of(chances[1]);
    return 2 * beam.length / mean_length_ *
           (failed < 0.5 ? -std::log1p(-failed) : -std::log(mean_of(chances[0])));
  }

 private:
  [[nodiscard]] double mean_of(const std::vector<double>& values) const {
    return std::inner_product(weights_.begin(), weights_.end(), values.begin(), 0.0);
  }

  // The trapezoid rule in the normal scores of depth and angle, which reaches far into their tails.
  void place_notches(int fineness) {
    constexpr double reach = 8.5;
    const double step = 0.25 / fineness;
    const auto count = static_cast<int>(reach / step);
    Columns scores(2);
    for (int i = -count; i <= count; ++i) {
      for (int j = -count; j <= count; ++j) {
        if (i * i + j * j > count * count) continue;
        scores[0].push_back(i * step);
        scores[1].push_back(j * step);
        weights_.push_back(std::exp(-0.5 * (i * i + j * j) * step * step));
      }
    }
    const double total = std::accumulate(weights_.begin(), weights_.end(), 0.0);
    for (double& weight : weights_) weight /= total;
    Columns notches = problem_->notch(scores);
    widths_ = std::move(notches[0]);
    concentrations_ = std::move(notches[1]);
    mean_length_ = problem_->beam.mean_spacing + mean_of(widths_);
  }

  void place_spacings(int fineness) {
    constexpr std::size_t parts = 8;
    constexpr double most_steps = 40'000;
    const model::NotchedBeam& beam = problem_->beam;
    steps_ = std::ceil(64 * fineness * std::max(2.0, beam.length / mean_length_));
    step_ = beam.length / steps_;
    const auto size_for = [&](double length) {
      const double size = std::min(std::ceil(length / step_), steps_) + 2;
      if (size > most_steps)
        throw LimitReached("the spacings or widths of these notches range too widely for the full model",
                           "use method = \"simplified\", or laws with shorter tails");
      return static_cast<std::size_t>(size);
    };
    width_cells_ = size_for(std::ranges::max(widths_));
    spacings_.resize(size_for(beam.longest_spacing));
    Columns edges(1);
    for (std::size_t edge = 1; edge <= parts * (spacings_.size() - 1); ++edge)
      edges[0].push_back(static_cast<double>(edge) * step_ / parts);
    std::vector<double> below = problem_->spacing(edges)[0];
    below.push_back(1);
    for (std::size_t i = 0; i < below.size(); ++i)
      deposit(spacings_, (static_cast<double>(i) + 0.5) / parts, below[i] - (i == 0 ? 0 : below[i - 1]));
  }

  // By the length of its segment, the chance of a notch to which this happens.
  [[nodiscard]] std::vector<double> segments(const std::vector<double>& chances) const {
    std::vector<double> by_width(width_cells_);
    for (std::size_t i = 0; i < widths_.size(); ++i)
      deposit(by_width, widths_[i] / step_, weights_[i] * chances[i]);
    std::vector<double> by_length(by_width.size() + spacings_.size() - 1);
    for (std::size_t i = 0; i < by_width.size(); ++i) {
      for (std::size_t j = 0; by_width[i] != 0 && j < spacings_.size(); ++j)
        by_length[i + j] += by_width[i] * spacings_[j];
    }
    return by_length;
  }

  const BeamProblem* problem_;
  std::vector<double> weights_;
  std::vector<double> widths_;
  std::vector<double> concentrations_;
  double mean_length_ = 0;
  double steps_ = 0;
  double step_ = 0;
  std::size_t width_cells_ = 0;
  std::vector<double> spacings_;
};

// The logarithms of the stresses between which the curve is worth a table.
struct Range {
  double low;
  double high;

  // Narrowed around the point where the hazard passes `level`.
  [[nodiscard]] Range around(const GriddedBeam& beam, double level) const {
    Range found = *this;
    for (int halvings = 0; halvings < 20; ++halvings) {
      const double middle = (found.low + found.high) / 2;
      (beam.hazard(std::exp(middle)) < level ? found.low : found.high) = middle;
    }
    return found;
  }
};

// Halves each grid until that changes little, in the left tail and in the bulk.
GriddedBeam fine_enough(const BeamProblem& problem, GriddedBeam beam, const Range& range) {
  std::vector<double> stresses;
  for (const double level : {1e-10, 1e-5, 0.05, 2.0})
    stresses.push_back(std::exp(range.around(beam, level).high));
  GriddedBeam::Fineness fineness{1, 1};
  for (int& halved : fineness) {
    for (bool is_settled = false; !is_settled;) {
      halved *= 2;
      if (halved > 16)
        throw LimitReached(
            "the strength of this beam cannot be computed to 1e-4",
            "are the laws and the concentration smooth, and is the beam longer than a few segments?");
      const GriddedBeam coarse = std::exchange(beam, GriddedBeam(problem, fineness));
      // The error falls at least with the square of the step.
      is_settled = std::ranges::all_of(stresses, [&](double stress) {
        const double before = coarse.hazard(stress);
        const double after = beam.hazard(stress);
        return before == after || std::abs(before - after) <= 1.5 * model::beam_tolerance * after;
      });
    }
  }
  return beam;
}

}  // namespace

model::HazardCurve strength_curve(const BeamProblem& problem) {
  GriddedBeam coarse(problem, {1, 1});
  const double centre = std::log(problem.beam.typical_strength);
  const Range whole{centre - std::log(coarse.greatest_concentration()) - 40,
                    centre - std::log(coarse.least_concentration()) + 10};
  const Range range{whole.around(coarse, 1e-200).high, whole.around(coarse, 700).low};
  if (!(range.low < range.high))
    syntax::fail({}, "whether this beam breaks does not depend on the stress",
                 "is it too short to hold a notch?");
  const GriddedBeam beam = fine_enough(problem, std::move(coarse), range);
  return tabulate(
      [&](double log_stress) { return std::log(std::clamp(beam.hazard(std::exp(log_stress)), 1e-300, 1e4)); },
      range.low, range.high);
}

}  // namespace rel::numerics
