// Scans the whole range, and refines each dip that it shows: to a root of the slope where there is one, and
// else by the values alone.
#include "runtime/numerics/ranges/minimum.h"

#include <algorithm>
#include <array>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "compiler/syntax/diagnostic.h"

namespace rel::numerics {
namespace {

using model::OptimumKind;

// Values that differ by less than this share may differ by rounding errors alone.
constexpr double indistinct = 1e-12;

bool is_clearly_below(double a, double b) {
  return a < b && (std::isinf(a) || std::isinf(b) || b - a > indistinct * std::abs(a));
}

class MinimumSearch {
 public:
  MinimumSearch(Curves& curves, const Range& range) : curves_(curves), range_(range) {}

  Minimum run() {
    scan_ = sample(scan_points());
    const auto [lowest, highest] = std::ranges::minmax(scan_, {}, &Sample::value);
    if (!is_clearly_below(lowest.value, highest.value)) {
      syntax::fail({}, "there is no best value: the number is flat over the whole range",
                   "it changes by less than 1e-12 of itself; look at a sweep across the range");
    }
    Found best{lowest, false, range_.high - range_.low};
    std::size_t refined = 0;
    for (const Dip& dip : find_dips()) {
      // A narrow dip may show only its rim, so some are refined that do not look as if they could win.
      const double rise = std::max(dip.left.value, dip.right.value) - dip.bottom.value;
      if (++refined > 12 && !is_clearly_below(dip.bottom.value - rise, best.at.value)) continue;
      const Found found = refine(dip);
      const bool is_tie = !is_clearly_below(best.at.value, found.at.value) && !best.is_root;
      if (is_clearly_below(found.at.value, best.at.value) || (is_tie && (found.is_root || refined == 1)))
        best = found;
    }
    if (is_as_good(scan_.back(), -1, best)) return {range_.high, OptimumKind::at_high};
    if (is_as_good(scan_.front(), 1, best)) return {range_.low, OptimumKind::at_low};
    return {best.at.place, kind_of(best)};
  }

 private:
  struct Sample {
    double place;
    double value;
    double slope;  // NaN if there is none
  };
  struct Dip {
    Sample left;
    Sample bottom;
    Sample right;
  };
  struct Found {
    Sample at;
    bool is_root;
    double width;  // of the dip that it came from
  };

  std::vector<Sample> sample(std::span<const double> points) {
    const double* values = curves_.evaluate(points);
    std::vector<Sample> samples(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (std::isnan(values[i])) explain(points[i]);
      samples[i] = {points[i], values[i], range_.subjects > 1 ? values[points.size() + i] : NAN};
    }
    return samples;
  }
  Sample sample(double point) { return sample(std::array{point})[0]; }

  [[noreturn]] void explain(double point) {
    try {
      curves_.explain(point, 0);
    } catch (syntax::Failure& failure) {
      const char* where = point == range_.low    ? "at the low end"
                          : point == range_.high ? "at the high end"
                                                 : "in part";
      failure.diagnostic.message = std::string("there is no best value, since the number is undefined ") +
                                   where + " of the range: " + failure.diagnostic.message;
      throw;
    }
    __builtin_unreachable();
  }

  [[nodiscard]] double inside(double x) const { return std::clamp(x, range_.low, range_.high); }

  // Even steps; steps of equal ratio, where those are finer; and ever smaller ones around each landmark.
  std::vector<double> scan_points() {
    constexpr int steps = 80;
    const double step = range_.high / steps - range_.low / steps;
    std::vector<double> points;
    points.reserve(2 * static_cast<std::size_t>(steps));
    for (int i = 0; i <= steps; ++i) points.push_back(std::lerp(range_.low, range_.high, 1.0 * i / steps));
    for (const double side : {1.0, -1.0}) {
      const double outer = std::min(side > 0 ? range_.high : -range_.low, 6 * step);
      const double nearest = side > 0 ? range_.low : -range_.high;
      const double inner = nearest > 0 ? nearest : 1e-9 * outer;
      if (!(inner < outer)) continue;
      const double span = std::log(outer) - std::log(inner);
      const int count = static_cast<int>(std::min(6 * span, 1.0 * steps));
      for (int i = 0; i < count; ++i) points.push_back(side * outer * std::exp(-span * i / count));
    }
    const std::vector<Landmark> landmarks = find_landmarks(curves_, range_, range_.low, range_.high);
    for (const auto& [place, motion] : landmarks) {
      points.insert(points.end(), {place * (1 - hair), place, place * (1 + hair)});
      for (int k = 1; landmarks.size() <= 100 && k <= 6; ++k)
        points.insert(points.end(), {place - std::ldexp(step, -3 * k), place + std::ldexp(step, -3 * k)});
    }
    for (double& point : points) point = inside(point);
    std::ranges::sort(points);
    points.erase(std::unique(points.begin(), points.end()), points.end());
    return points;
  }

  // The lowest first.
  [[nodiscard]] std::vector<Dip> find_dips() const {
    const std::size_t last = scan_.size() - 1;
    const auto are_apart = [&](std::size_t a, std::size_t b) {
      return scan_[b].place - scan_[a].place > 4 * hair * std::abs(scan_[a].place);
    };
    const auto turns = [&](std::size_t i) {
      return i < last && scan_[i].slope < 0 && scan_[i + 1].slope >= 0;
    };
    std::vector<Dip> dips;
    for (std::size_t i = 0; i <= last; ++i) {
      const Sample& here = scan_[i];
      std::size_t left = i;
      std::size_t right = i;
      while (left > 0 && !are_apart(left, i)) --left;
      while (right < last && !are_apart(i, right)) ++right;
      const auto around = std::span(scan_).subspan(left, right - left + 1);
      const auto [lowest, highest] = std::ranges::minmax(around, {}, &Sample::value);
      if (!is_clearly_below(lowest.value, highest.value) && !turns(i)) continue;
      if (turns(i))
        dips.push_back({here, scan_[i + 1].value < here.value ? scan_[i + 1] : here, scan_[i + 1]});
      const bool is_covered = turns(i) || (i > 0 && turns(i - 1));
      const bool rises_from_end = (i == 0 && here.slope > 0) || (i == last && here.slope < 0);
      if (here.value == lowest.value && !is_covered && !rises_from_end)
        dips.push_back({scan_[left], here, scan_[right]});
    }
    std::ranges::stable_sort(dips, {}, [](const Dip& dip) { return dip.bottom.value; });
    return dips;
  }

  Found refine(const Dip& dip) {
    const double width = dip.right.place - dip.left.place;
    if (dip.left.slope < 0 && dip.right.slope >= 0 && std::isfinite(dip.right.slope - dip.left.slope)) {
      const auto slope = [&](double x) {
        const double found = sample(x).slope;
        return std::isfinite(found) ? found : 0;
      };
      const auto is_close = [&](double a, double b) {
        return std::abs(b - a) <= 1e-14 * std::abs(a) + 1e-18 * width;
      };
      std::uintmax_t rounds = 200;
      const auto [a, b] = boost::math::tools::toms748_solve(
          slope, dip.left.place, dip.right.place, dip.left.slope, dip.right.slope, is_close, rounds);
      const Sample root = std::ranges::min(sample(std::array{a, b}), {}, &Sample::value);
      if (!std::isnan(root.slope) && !is_clearly_below(dip.bottom.value, root.value))
        return {root, true, width};
    }
    return {polish(close_in(dip), width), false, width};
  }

  Sample close_in(Dip dip) {
    const double least = 1e-16 * (dip.right.place - dip.left.place);
    while (dip.right.place - dip.left.place > 1e-15 * std::abs(dip.bottom.place) + least) {
      std::array<double, 6> points{};
      for (std::size_t i = 0; i < 3; ++i) {
        points[i] = std::lerp(dip.left.place, dip.bottom.place, 0.25 * static_cast<double>(i + 1));
        points[i + 3] = std::lerp(dip.bottom.place, dip.right.place, 0.25 * static_cast<double>(i + 1));
      }
      std::vector<Sample> all = sample(points);
      all.insert(all.begin() + 3, dip.bottom);
      auto lowest = std::ranges::min_element(all, {}, &Sample::value);
      if (lowest->value == dip.bottom.value) lowest = all.begin() + 3;
      const Dip next{lowest == all.begin() ? dip.left : lowest[-1], *lowest,
                     lowest + 1 == all.end() ? dip.right : lowest[1]};
      if (next.left.place == dip.left.place && next.right.place == dip.right.place) return next.bottom;
      dip = next;
    }
    return dip.bottom;
  }

  // At a smooth bottom, rounding errors hide half the digits of the place. Differences over a wider step give
  // them back, by one step of Newton's method.
  Sample polish(const Sample& found, double width) {
    const double x = found.place;
    const double h = width / 64;
    if (x - 2 * h < range_.low || x + 2 * h > range_.high) return found;
    const std::vector<Sample> s = sample(std::array{x - 2 * h, x - h, x + h, x + 2 * h});
    const double shift = (8 * (s[2].value - s[1].value) - (s[3].value - s[0].value)) / 12 /
                         (s[1].value + s[2].value - 2 * found.value);
    if (!(std::abs(shift) < 0.1)) return found;
    const Sample better = sample(x - h * shift);
    return is_clearly_below(found.value, better.value) ? found : better;
  }

  // A curve that levels off towards an end is best there, whatever its rounding errors say.
  [[nodiscard]] bool is_as_good(const Sample& end, double inwards, const Found& best) const {
    if (end.place == best.at.place) return true;
    const bool falls_inwards = inwards * end.slope * (range_.high - range_.low) < -1e-9 * std::abs(end.value);
    return !is_clearly_below(best.at.value, end.value) && !(best.is_root && falls_inwards);
  }

  // Across a corner, the slope changes as much over a short step as over a long one.
  OptimumKind kind_of(const Found& best) {
    const double x = best.at.place;
    const double h = std::max(1e-4 * best.width, 1e-11 * std::abs(x));
    const std::vector<Sample> s =
        sample(std::array{inside(x - h), inside(x - h / 16), inside(x + h / 16), inside(x + h)});
    if (s[0].slope < 0 && s[3].slope > 0 && s[2].slope - s[1].slope < 0.1 * (s[3].slope - s[0].slope) &&
        std::abs(s[2].value - s[1].value) <=
            h * (s[3].slope - s[0].slope) + indistinct * std::abs(best.at.value))
      return OptimumKind::smooth;
    const bool has_equal = std::ranges::any_of(scan_, [&](const Sample& other) {
      return other.value == best.at.value && std::abs(other.place - x) > 1e-6 * std::abs(x) &&
             sample((other.place + x) / 2).value == other.value;
    });
    return has_equal ? OptimumKind::plateau : OptimumKind::corner;
  }

  Curves& curves_;
  const Range& range_;
  std::vector<Sample> scan_;
};

}  // namespace

Minimum find_minimum(Curves& curves, const Range& range) { return MinimumSearch(curves, range).run(); }

}  // namespace rel::numerics
