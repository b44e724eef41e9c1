#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "runtime/numerics/life_integral.h"

namespace rel::numerics {
namespace {

// t = scale * exp(width * (u - exp(-u))), at steps in u that halve from level to level. The width is
// 2^(1 - steepness). Level 0 starts at u = -7.25 with steps of 1/4; later levels hold the midpoints.
constexpr std::size_t steepnesses = 7;
constexpr std::size_t levels = 4;
constexpr std::size_t coarse_nodes = 96;
constexpr std::size_t first_coarse_batch = 32;
constexpr double died_away = 1e-14;

struct Rule {
  std::vector<double> nodes;
  std::vector<double> weights;
};

struct RuleSet {
  std::array<Rule, levels> by_level;
  std::size_t start = 0;  // the coarse node below which nothing counts
};

RuleSet make_rules(std::size_t steepness) {
  const double width = std::exp2(1 - static_cast<double>(steepness));
  RuleSet set;
  for (std::size_t level = 0; level < levels; ++level) {
    const double step = level == 0 ? 0.25 : std::exp2(-1 - static_cast<double>(level));
    for (std::size_t i = 0; i < coarse_nodes << (level == 0 ? 0 : level - 1); ++i) {
      const double u = -7.25 + step * (static_cast<double>(i) + (level == 0 ? 0 : 0.5));
      const double node = std::exp(width * (u - std::exp(-u)));
      set.by_level[level].nodes.push_back(node);
      set.by_level[level].weights.push_back(0.25 * node * width * (1 + std::exp(-u)));
      if (level == 0 && node < 1e-16) set.start = i;
    }
  }
  return set;
}

const RuleSet& rules(std::size_t steepness) {
  static const auto sets = [] {
    std::array<RuleSet, steepnesses> made;
    for (std::size_t i = 0; i < steepnesses; ++i) made[i] = make_rules(i);
    return made;
  }();
  return sets[steepness];
}

// The rungs of a ladder with two to each doubling.
double rung_time(int rung) {
  return (rung % 2 == 0 ? 1 : std::numbers::sqrt2) *
         std::bit_cast<double>(static_cast<std::uint64_t>(1023 + (rung >> 1)) << 52U);
}

// Four running sums keep the additions from waiting for each other.
template <class Term>
double sum_over(std::size_t count, Term term) {
  std::array<double, 4> sums{};
  std::size_t i = 0;
  for (; i + 4 <= count; i += 4) {
    for (std::size_t j = 0; j < 4; ++j) sums[j] += term(i + j);
  }
  for (; i < count; ++i) sums[0] += term(i);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

}  // namespace

// The scale is the last rung at which R has not yet halved. That does not depend on where the search starts,
// so a point of a sweep gets the same digits as it would alone.
bool SmoothIntegral::find_scale(Curves& curves, Scale& scale) {
  constexpr int farthest_rung = 600;
  constexpr int window = 7;
  int centre = last_rung_;
  for (int spacing = 1, tries = 0; tries < 40 && std::abs(centre) < farthest_rung; ++tries) {
    std::array<double, window + 1> points{};
    const auto rung = [&](int i) { return centre + spacing * (i - window / 2); };
    for (int i = 0; i < window; ++i) points[i + 1] = rung_time(rung(i));
    const double* values = curves.evaluate(points);
    const double at_zero = *values++;
    if (!(at_zero > 1e-200)) return false;
    const auto above = static_cast<int>(
        std::find_if(values, values + window, [&](double r) { return !(r >= at_zero / 2); }) - values);
    if (above == 0 || above == window) {
      centre = rung(above == 0 ? 0 : window - 1);
      spacing = std::min(4 * spacing, 64);
    } else if (spacing > 1) {
      centre = rung(above - 1) + spacing / 2;
      spacing /= 4;
    } else {
      last_rung_ = rung(above - 1);
      // From rung to rung, a Weibull hazard of shape 2^n grows by sqrt(2)^(2^n). Shapes from 0.2 to 50 will
      // do.
      const double growth = std::log(values[above] / at_zero) / std::log(values[above - 1] / at_zero);
      if (!(growth > 1.07 && growth < 3e7)) return false;
      scale = {points[above], 0};
      for (double bound = std::numbers::sqrt2; growth >= bound; bound *= bound) ++scale.steepness;
      return true;
    }
  }
  return false;
}

// Adds the nodes of one level that lie between two coarse nodes, and returns the curves' values there.
const double* SmoothIntegral::add_level(Curves& curves, const Scale& scale, std::size_t level,
                                        std::size_t first, std::size_t end) {
  const Rule& rule = rules(scale.steepness).by_level[level];
  const std::size_t shift = level == 0 ? 0 : level - 1;
  const std::size_t count = (end - first) << shift;
  const double* nodes = rule.nodes.data() + (first << shift);
  const double* weights = rule.weights.data() + (first << shift);
  if (points_.size() < count) points_.resize(count);
  for (std::size_t i = 0; i < count; ++i) points_[i] = scale.time * nodes[i];
  const double* values = curves.evaluate(std::span(points_).first(count));
  for (std::size_t curve = 0; curve < sums_.size(); ++curve) {
    const double* row = values + curve * count;
    const double sum = sum_over(count, [&](std::size_t i) { return weights[i] * row[i]; });
    sums_[curve] += sum;
    magnitudes_[curve] +=
        curve == 0 ? sum : sum_over(count, [&](std::size_t i) { return weights[i] * std::abs(row[i]); });
  }
  return values;
}

// R does not rise, so its value on one rung bounds the integral up to the next.
bool SmoothIntegral::tail_is_negligible(Curves& curves, double start, double at_start, double total) {
  if (at_start == 0) return true;
  std::array points{2.0, 8.0, 64.0, 0x1p12, 0x1p24, 0x1p40, 0x1p60, 0x1p100};
  for (double& point : points) point *= start;
  const double* values = curves.evaluate(points);
  // Only a power law is left this far out, and however small it is, it may diverge.
  if (values[points.size() - 1] != 0) return false;
  double bound = at_start * start;
  for (std::size_t i = 0; i + 1 < points.size(); ++i) bound += values[i] * points[i + 1];
  return bound <= 0.01 * target_error * total;
}

bool SmoothIntegral::integrate(Curves& curves, std::span<double> results) {
  Scale scale{};
  if (!find_scale(curves, scale)) return false;
  const RuleSet& set = rules(scale.steepness);
  const Rule& coarse = set.by_level[0];
  sums_.assign(curves.count(), 0);
  magnitudes_.assign(curves.count(), 0);

  // Go right until R has died away; `last` is the first node at which it has.
  std::size_t last = 0;
  double at_last = 0;
  for (std::size_t first = set.start, count = first_coarse_batch; last == 0; first += count, count = 8) {
    if (first + count > coarse_nodes) return false;
    const double* values = add_level(curves, scale, 0, first, first + count);
    for (std::size_t i = count; i-- > 0;) {
      if (coarse.nodes[first + i] <= 1) break;
      if (!(values[i] * (coarse.weights[first + i] + coarse.nodes[first + i]) <= died_away * sums_[0])) break;
      last = first + i;
      at_last = values[i];
    }
  }
  if (!tail_is_negligible(curves, scale.time * coarse.nodes[last], at_last, scale.time * sums_[0]))
    return false;

  for (std::size_t level = 1; level < levels; ++level) {
    previous_ = sums_;
    add_level(curves, scale, level, set.start, last);
    const auto change = [&](std::size_t curve) { return std::abs(sums_[curve] - 2 * previous_[curve]); };
    bool converged = true;
    for (std::size_t curve = 0; curve < sums_.size(); ++curve)
      converged = converged && change(curve) <= target_error * magnitudes_[curve];
    if (!converged) continue;
    const double factor = scale.time / static_cast<double>(1U << level);
    for (std::size_t curve = 0; curve < sums_.size(); ++curve) results[curve] = factor * sums_[curve];
    results.back() = factor * (change(0) + 0.01 * target_error * sums_[0]);
    return true;
  }
  return false;
}

}  // namespace rel::numerics
