#include "runtime/numerics/strength/beam.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "runtime/numerics/strength/notches.h"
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
  using Fineness = std::array<int, 3>;  // of the depths, the angles and the lengths

  GriddedBeam(const BeamProblem& problem, Fineness fineness, double reach)
      : problem_(&problem),
        reach_(reach),
        notches_(problem, 0.25 / fineness[0], 0.25 / fineness[1], reach),
        mean_length_(problem.beam.mean_spacing + notches_.mean_of(widths_within(Notches::usual_reach))) {
    if (problem.beam.is_simplified) {
      check_mean_length();
    } else {
      place_spacings(fineness[2]);
    }
  }

  [[nodiscard]] const std::vector<double>& concentrations() const { return notches_.concentrations; }
  [[nodiscard]] double reach() const { return reach_; }

  // -ln R of the two walls.
  [[nodiscard]] double hazard(double stress) const {
    const model::NotchedBeam& beam = problem_->beam;
    const Columns chances = notches_.chances(problem_->strength, stress);
    if (!beam.is_simplified)
      return 2 * wall_hazard({segments(chances[0]), segments(chances[1])}, steps_, problem_->budget);
    const double failed = notches_.mean_of(chances[1]);
    return 2 * beam.length / mean_length_ *
           (failed < 0.5 ? -std::log1p(-failed) : -std::log(notches_.mean_of(chances[0])));
  }

 private:
  [[nodiscard]] std::span<const double> widths_within(double score) const {
    return std::span(notches_.widths).first(notches_.count_within(score));
  }

  void check_mean_length() const {
    constexpr double rare_score = 6;  // 1.5e-8 of the notches lie beyond
    if (problem_->beam.mean_spacing + notches_.mean_of(widths_within(rare_score)) < 0.99 * mean_length_)
      syntax::fail({},
                   "the simplified model needs a mean width of the notches, but a few huge ones decide it",
                   "keep the angle away from 180 deg, and give the depth a law with a shorter tail");
  }

  // Chooses the lattice along the beam, with at least 64 steps to a mean segment, and puts the law of the
  // spacing on it. Each step is cut into eight parts, and the chance of each part is deposited at its middle.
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
    // The lattice costs the square of its size. In a long beam, the width of a rare notch matters little.
    const double wide = std::max(16 * mean_length_, std::ranges::max(widths_within(5)));
    widest_ = std::ranges::max(widths_within(Notches::usual_reach));
    if (beam.length > 20 * wide) widest_ = std::min(widest_, wide);
    width_cells_ = size_for(widest_);
    spacings_.resize(size_for(beam.longest_spacing));
    Columns edges(1);
    for (std::size_t edge = 1; edge <= parts * (spacings_.size() - 1); ++edge)
      edges[0].push_back(static_cast<double>(edge) * step_ / parts);
    std::vector<double> below = problem_->spacing(edges)[0];
    below.push_back(1);
    for (std::size_t i = 0; i < below.size(); ++i)
      deposit(spacings_, (static_cast<double>(i) + 0.5) / parts, below[i] - (i == 0 ? 0 : below[i - 1]));
  }

  // The rarest notches may be wider than the lattice. They count by the share of the wall in which they fit.
  [[nodiscard]] double share_fitting(double width) const {
    const double length = problem_->beam.length;
    return width <= widest_ ? 1 : width >= length ? 0 : (length - width) / (length - widest_);
  }

  // By the length of its segment, the chance of a notch to which this happens.
  [[nodiscard]] std::vector<double> segments(const std::vector<double>& chances) const {
    std::vector<double> by_width(width_cells_);
    for (std::size_t i = 0; i < chances.size(); ++i) {
      const double width = notches_.widths[i];
      deposit(by_width, std::min(width, widest_) / step_,
              notches_.weights[i] * chances[i] * share_fitting(width));
    }
    std::vector<double> by_length(by_width.size() + spacings_.size() - 1);
    for (std::size_t i = 0; i < by_width.size(); ++i) {
      for (std::size_t j = 0; by_width[i] != 0 && j < spacings_.size(); ++j)
        by_length[i + j] += by_width[i] * spacings_[j];
    }
    return by_length;
  }

  const BeamProblem* problem_;
  double reach_;
  Notches notches_;
  double mean_length_;
  double widest_ = 0;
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

Range range_of(const BeamProblem& problem, const GriddedBeam& beam) {
  const double centre = std::log(problem.beam.typical_strength);
  const auto [least, greatest] = std::ranges::minmax(beam.concentrations());
  const Range whole{centre - std::log(greatest) - 40, centre - std::log(least) + 10};
  const Range range{whole.around(beam, 1e-200).high, whole.around(beam, 700).low};
  if (!(range.low < range.high))
    syntax::fail({}, "whether this beam breaks does not depend on the stress",
                 "is it too short to hold a notch?");
  return range;
}

// The lower the stress, the rarer the notches that break. So the grid's area is doubled until that adds
// nothing at the lowest stress of the table.
std::pair<GriddedBeam, Range> wide_enough(const BeamProblem& problem) {
  constexpr double farthest = 32;  // a chance of 1e-222
  for (GriddedBeam beam(problem, {1, 1, 1}, Notches::usual_reach);;) {
    const Range range = range_of(problem, beam);
    if (beam.reach() > farthest) return {std::move(beam), range};
    GriddedBeam wider(problem, {1, 1, 1}, beam.reach() * std::numbers::sqrt2);
    const double stress = std::exp(range.low);
    if (wider.hazard(stress) <= (1 + model::beam_tolerance) * beam.hazard(stress))
      return {std::move(beam), range};
    beam = std::move(wider);
  }
}

// Halves each grid until that changes little, in the left tail and in the bulk.
GriddedBeam fine_enough(const BeamProblem& problem, GriddedBeam beam, const Range& range) {
  std::vector<double> stresses;
  for (const double level : {1e-10, 1e-5, 0.05, 2.0})
    stresses.push_back(std::exp(range.around(beam, level).high));
  GriddedBeam::Fineness fineness{1, 1, 1};
  for (int& halved : fineness) {
    for (bool is_settled = false; !is_settled;) {
      halved *= 2;
      if (halved > 16)
        throw LimitReached(
            "the strength of this beam cannot be computed to 1e-4",
            "are the laws and the concentration smooth, and is the beam longer than a few segments?");
      const GriddedBeam coarse = std::exchange(beam, GriddedBeam(problem, fineness, beam.reach()));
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
  auto [coarse, range] = wide_enough(problem);
  const GriddedBeam beam = fine_enough(problem, std::move(coarse), range);
  return tabulate(
      [&](double log_stress) { return std::log(std::clamp(beam.hazard(std::exp(log_stress)), 1e-300, 1e4)); },
      range.low, range.high);
}

}  // namespace rel::numerics
