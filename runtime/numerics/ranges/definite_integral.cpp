// The range is cut at its landmarks, so that all that is narrow lies at the end of a stretch. Each stretch
// first gets the tanh-sinh rule (Takahasi and Mori). Where that does not settle, it is covered with rings,
// each half as wide as the one before, towards both ends. Those get adaptive Gauss-Kronrod rules, and their
// sums are extrapolated to a pole or to infinity.
#include "runtime/numerics/ranges/definite_integral.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <numbers>

#include "compiler/syntax/diagnostic.h"
#include "runtime/numerics/extrapolation.h"
#include "runtime/numerics/life_integral.h"

namespace rel::numerics {
namespace {

constexpr int most_rings = 200;
constexpr double too_small = 1e-290;

// The nodes that one level adds. Level 0 has steps of 1/8, and each further one halves them.
struct TanhSinhLevel {
  std::vector<double> shares;  // of the width, from the low end; if negative, from the high end
  std::vector<double> weights;
};

const std::array<TanhSinhLevel, 4>& tanh_sinh_levels() {
  static const auto levels = [] {
    std::array<TanhSinhLevel, 4> made;
    for (int level = 0; level < std::ssize(made); ++level) {
      const int last = (26 << level) - (level == 0 ? 0 : 1);
      for (int i = -last; i <= last; i += level == 0 ? 1 : 2) {
        const double u = std::ldexp(std::abs(i), -3 - level);
        const double share = 1 / (1 + std::exp(std::numbers::pi * std::sinh(u)));
        made.at(level).shares.push_back(i > 0 ? -share : share);
        made.at(level).weights.push_back(
            std::ldexp(std::numbers::pi * std::cosh(u) * share * (1 - share), -3 - level));
      }
    }
    return made;
  }();
  return levels;
}

struct Area {
  double value = 0;
  double magnitude = 0;
  double error = 0;

  void operator+=(const Area& other) {
    value += other.value;
    magnitude += other.magnitude;
    error += other.error;
  }
};
using Areas = std::vector<Area>;  // one for each subject

// Four running sums keep the additions from waiting for each other.
Area weighted_sum(std::span<const double> weights, const double* values) {
  std::array<double, 4> sums{};
  std::array<double, 4> sizes{};
  std::size_t i = 0;
  for (; i + 4 <= weights.size(); i += 4) {
#pragma GCC unroll 4
    for (std::size_t j = 0; j < 4; ++j) {
      const double term = weights[i + j] * values[i + j];
      sums[j] += term;
      sizes[j] += std::abs(term);
    }
  }
  Area total{(sums[0] + sums[1]) + (sums[2] + sums[3]), (sizes[0] + sizes[1]) + (sizes[2] + sizes[3]), 0};
  for (; i < weights.size(); ++i) total += {weights[i] * values[i], weights[i] * std::abs(values[i]), 0};
  return total;
}

class RangeIntegral {
 public:
  RangeIntegral(Curves& curves, const Range& range, bool has_derivatives)
      : curves_(curves), range_(range), has_derivatives_(has_derivatives), totals_(range.subjects) {}

  void run(std::span<double> results) {
    const std::vector<Landmark> landmarks = landmarks_in_reach();
    const std::vector<double> edges = edges_at(landmarks);
    for (std::size_t i = 0; i + 1 < edges.size(); ++i) add_stretch(edges[i], edges[i + 1]);
    if (std::isinf(range_.low)) add_tail(edges.front(), -1);
    if (std::isinf(range_.high)) add_tail(edges.back(), 1);
    if (!pieces_.empty()) refine();
    for (const Approach& approach : approaches_) add_remainder(approach);
    if (has_derivatives_) check_steps(landmarks);
    for (std::size_t curve = 0; curve < totals_.size(); ++curve) {
      const Area& total = totals_[curve];
      if (!(total.error <= promised_error * total.magnitude + noise(curve, totals_))) {
        syntax::fail_at_limit(
            {},
            fmt::format("{} did not converge to {:g}: it is still uncertain by {:.1g} of itself",
                        name_of(curve), promised_error, total.error / total.magnitude),
            "it may diverge slowly, or the function may be too rough");
      }
      results[curve] = total.value;
    }
    results.back() = totals_[0].error + 1e-14 * totals_[0].magnitude;
  }

 private:
  static constexpr std::size_t no_ring = SIZE_MAX;
  struct Piece {
    double from;
    double to;
    std::size_t ring;
    Areas areas = {};
  };
  // Rings whose sum must be extrapolated.
  struct Approach {
    std::size_t first;
    std::size_t count;
    bool is_tail;
  };
  struct Probes {
    int rings = 0;  // beyond so many, nothing counts
    bool dies_out = true;
    bool grows = false;  // at the last probes
  };

  static const char* name_of(std::size_t curve) {
    return curve == 0 ? "the integral" : "the derivative of the integral";
  }
  [[nodiscard]] double noise(std::size_t curve, const Areas& areas) const {
    return too_small + (has_derivatives_ && curve > 0 ? rounding_level * areas[0].magnitude : 0);
  }
  static double tail_start(double edge) { return std::ldexp(2, std::ilogb(std::max(std::abs(edge), 0.5))); }

  [[nodiscard]] std::vector<double> edges_at(const std::vector<Landmark>& landmarks) const {
    std::vector<double> edges;
    edges.reserve(landmarks.size() + 3);
    for (const Landmark& landmark : landmarks) edges.push_back(landmark.place);
    edges.push_back(0);
    std::erase_if(edges, [&](double x) {
      return x - hair * std::abs(x) <= range_.low || x + hair * std::abs(x) >= range_.high;
    });
    for (const double end : {range_.low, range_.high}) {
      if (std::isfinite(end)) edges.push_back(end);
    }
    std::ranges::sort(edges);
    const auto are_one = [&](double a, double b) { return b - a <= hair * std::abs(b) && b != range_.high; };
    edges.erase(std::unique(edges.begin(), edges.end(), are_one), edges.end());
    return edges;
  }

  // Marks that recur for ever are followed as far as the curves count.
  std::vector<Landmark> landmarks_in_reach() {
    if (std::isfinite(range_.high - range_.low))
      return find_landmarks(curves_, range_, range_.low, range_.high);
    const std::vector<double> edges = edges_at(find_landmarks(curves_, range_, 0, 0));
    const auto reach = [&](double end, double edge, double side) {
      if (std::isfinite(end)) return end;
      const double start = side * tail_start(edge);
      return edge + std::ldexp(start, probe(edge, start, 1, most_rings).rings);
    };
    return find_landmarks(curves_, range_, reach(range_.low, edges.front(), -1),
                          reach(range_.high, edges.back(), 1));
  }

  void add_stretch(double from, double to) {
    if (try_tanh_sinh(from, to)) return;
    const double middle = from + (to - from) / 2;
    add_rings_towards(from, middle);
    add_rings_towards(to, middle);
  }

  bool try_tanh_sinh(double from, double to) {
    const double width = to - from;
    const double lowest = std::nextafter(from, to);
    const double highest = std::nextafter(to, from);
    Areas areas(totals_.size());
    for (const TanhSinhLevel& level : tanh_sinh_levels()) {
      const std::size_t size = level.shares.size();
      points_.resize(size);
      const std::size_t half = (size + 1) / 2;
      for (std::size_t i = 0; i < half; ++i) points_[i] = std::max(from + level.shares[i] * width, lowest);
      for (std::size_t i = half; i < size; ++i) points_[i] = std::min(to + level.shares[i] * width, highest);
      const double* row = curves_.evaluate(points_);
      bool has_settled = &level != tanh_sinh_levels().data();
      for (std::size_t curve = 0; curve < areas.size(); ++curve, row += size) {
        const Area added = weighted_sum(level.weights, row);
        for (std::size_t i = 0; std::isnan(added.magnitude) && i < size; ++i) {
          if (std::isnan(row[i]) && std::abs(level.shares[i]) > 1e-9) curves_.explain(points_[i], curve);
        }
        Area& area = areas[curve];
        area = {area.value / 2 + width * added.value, area.magnitude / 2 + width * added.magnitude,
                std::abs(width * added.value - area.value / 2)};
        const double beyond = width * level.shares[0] * (std::abs(row[0]) + std::abs(row[size - 1]));
        const double floor = 0.01 * noise(curve, areas);
        if (!std::isfinite(area.magnitude) || beyond > 1e-13 * area.magnitude + floor) return false;
        has_settled = has_settled && area.error <= target_error * area.magnitude + floor;
      }
      if (!has_settled) continue;
      // In a vast stretch, even the outermost nodes may have passed everything by.
      if (areas[0].magnitude == 0 && width > 1e9) return false;
      for (std::size_t curve = 0; curve < areas.size(); ++curve) totals_[curve] += areas[curve];
      return true;
    }
    return false;
  }

  // Samples the curves at `origin` + `start` 2^(k `growth`), for every other k up to `rings`.
  Probes probe(double origin, double start, int growth, int rings) {
    points_.clear();
    for (int k = 0; k <= rings; k += 2) points_.push_back(origin + std::ldexp(start, k * growth));
    const std::size_t size = points_.size();
    const double* row = curves_.evaluate(points_);
    Probes found;
    for (std::size_t curve = 0; curve < totals_.size(); ++curve, row += size) {
      double largest = 0;
      for (std::size_t i = 0; i < size; ++i) {
        const double mass = std::abs(std::ldexp(row[i], 2 * static_cast<int>(i) * growth));
        if (mass > 1e-17 * largest) found.rings = std::max(found.rings, 2 * static_cast<int>(i) + 2);
        if (mass > largest) largest = mass;
      }
      found.grows |= size > 4 && std::abs(row[size - 1]) > 1.01 * std::abs(row[size - 3]) &&
                     std::abs(row[size - 3]) > 1.01 * std::abs(row[size - 5]);
    }
    found.dies_out = found.rings <= rings;
    found.rings = std::min(std::max(found.rings, 2), rings);
    return found;
  }

  void add_piece(double a, double b, std::size_t ring = no_ring) {
    if (a != b) pieces_.push_back({std::min(a, b), std::max(a, b), ring});
  }

  void add_rings(double origin, double start, int growth, int count, bool has_remainder) {
    if (has_remainder) approaches_.push_back({rings_.size(), static_cast<std::size_t>(count), growth > 0});
    for (int k = 0; k < count; ++k) {
      add_piece(origin + std::ldexp(start, k * growth), origin + std::ldexp(start, (k + 1) * growth),
                has_remainder ? rings_.size() : no_ring);
      if (has_remainder) rings_.emplace_back(totals_.size());
    }
  }

  void add_rings_towards(double end, double middle) {
    if (middle == end) return;
    const int power = std::ilogb(middle - end);
    const double start = std::copysign(std::ldexp(1, power), middle - end);
    const int room = end == 0 ? most_rings + std::max(power, 0) : std::max(power - std::ilogb(end) + 48, 0);
    const Probes found = probe(end, start, -1, room);
    const bool has_pole = !found.dies_out && (end == 0 || (found.grows && room >= 16));
    // Close to a pole that is not at 0, the doubles are too coarse for a rule.
    const int count = has_pole && end != 0 ? std::max(room - 24, 16) : found.rings;
    add_piece(end + start, middle);
    add_rings(end, start, -1, count, has_pole);
    if (!found.dies_out && !has_pole) add_piece(end, end + std::ldexp(start, -count));
  }

  void add_tail(double edge, double side) {
    const double start = side * tail_start(edge);
    add_stretch(std::min(edge, edge + start), std::max(edge, edge + start));
    const Probes found = probe(edge, start, 1, most_rings);
    add_rings(edge, start, 1, found.rings, !found.dies_out);
  }

  void estimate(Piece& piece) {
    using Kronrod = boost::math::quadrature::gauss_kronrod<double, 21>;
    using Gauss = boost::math::quadrature::gauss<double, 10>;
    const double half = (piece.to - piece.from) / 2;
    const double lowest = std::nextafter(piece.from, piece.to);
    const double highest = std::nextafter(piece.to, piece.from);
    std::array<double, 21> points{};
    const auto away = [](std::size_t i) { return i < 10 ? 10 - i : i - 10; };
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double inset = half * (1 - Kronrod::abscissa()[away(i)]);
      points[i] = i < 10 ? std::max(piece.from + inset, lowest) : std::min(piece.to - inset, highest);
    }
    const double* row = curves_.evaluate(points);
    for (std::size_t curve = 0; curve < totals_.size(); ++curve, row += points.size()) {
      Area& area = piece.areas.emplace_back();
      double gauss = 0;
      for (std::size_t i = 0; i < points.size(); ++i) {
        if (std::isnan(row[i])) curves_.explain(points[i], curve);
        if (std::isinf(row[i]))
          syntax::fail(
              {}, fmt::format("{} diverges: the function is infinite in part of the range", name_of(curve)));
        const double height = half * row[i];
        area += {Kronrod::weights()[away(i)] * height, Kronrod::weights()[away(i)] * std::abs(height), 0};
        if (away(i) % 2 == 1) gauss += Gauss::weights()[away(i) / 2] * height;
      }
      area.error = std::abs(area.value - gauss);
    }
  }

  // Splits pieces in rounds, each judged against the totals, until a round splits none.
  void refine() {
    const Areas settled = totals_;
    const std::size_t most_pieces = 2000 + 4 * pieces_.size();
    for (std::size_t count = 0; count != pieces_.size();) {
      count = pieces_.size();
      totals_ = settled;
      for (Piece& piece : pieces_) {
        if (piece.areas.empty()) estimate(piece);
        for (std::size_t curve = 0; curve < totals_.size(); ++curve) totals_[curve] += piece.areas[curve];
      }
      for (std::size_t index = 0; index < count && pieces_.size() < most_pieces; ++index) {
        if (!needs_splitting(pieces_[index], settled, count)) continue;
        const Piece whole = std::move(pieces_[index]);
        const double middle = whole.from + (whole.to - whole.from) / 2;
        pieces_[index] = {whole.from, middle, whole.ring};
        pieces_.push_back({middle, whole.to, whole.ring});
      }
    }
    for (const Piece& piece : pieces_) {
      for (std::size_t curve = 0; piece.ring != no_ring && curve < totals_.size(); ++curve)
        rings_[piece.ring][curve] += piece.areas[curve];
    }
  }

  [[nodiscard]] bool needs_splitting(const Piece& piece, const Areas& settled, std::size_t count) const {
    if (piece.to - piece.from <= hair * std::abs(piece.to)) return false;
    for (std::size_t curve = 0; curve < totals_.size(); ++curve) {
      const double allowed = 0.1 * (target_error * totals_[curve].magnitude + noise(curve, totals_));
      if (totals_[curve].error - settled[curve].error > allowed &&
          piece.areas[curve].error > allowed / static_cast<double>(count))
        return true;
    }
    return false;
  }

  // Later rings are more regular but less precise, so the window on which two extrapolations agree best wins.
  void add_remainder(const Approach& approach) {
    constexpr std::size_t window = 10;
    const auto rings = std::span(rings_).subspan(approach.first, approach.count);
    for (std::size_t curve = 0; curve < totals_.size(); ++curve) {
      const double last = rings.back()[curve].magnitude;
      if (last <= 1e-16 * totals_[curve].magnitude + 1e-3 * noise(curve, totals_)) continue;
      if (last >= (1 - 1e-6) * rings[rings.size() - 5][curve].magnitude) {
        syntax::fail({}, fmt::format("{} diverges: the function {}", name_of(curve),
                                     approach.is_tail ? "does not fall fast enough towards infinity"
                                                      : "rises too steeply towards a pole"));
      }
      Limit best{0, HUGE_VAL};
      double previous = NAN;
      for (std::size_t end = rings.size() - 6; end <= rings.size(); ++end) {
        std::vector<double> sums{0};
        for (const Areas& ring : rings.subspan(end - window, window))
          sums.push_back(sums.back() + ring[curve].value);
        const Limit limit = extrapolate(sums);
        double rest = limit.value - sums.back();
        for (const Areas& ring : rings.subspan(end)) rest -= ring[curve].value;
        const double error = limit.error + std::abs(rest - std::exchange(previous, rest));
        if (error < best.error) best = {rest, error};
      }
      totals_[curve] += {best.value, std::abs(best.value), best.error};
    }
  }

  // Across a hair, a continuous curve changes far less than across many.
  void check_steps(const std::vector<Landmark>& landmarks) {
    for (const auto& [place, motion] : landmarks) {
      if (motion == 0 || (motion < 0 && (place <= range_.low || place >= range_.high))) continue;
      const double size = place == 0 ? 1 : std::abs(place);
      const double near = hair * size;
      std::array<double, 4> values{};
      std::copy_n(
          curves_.evaluate(std::array{place - 256 * near, place - near, place + near, place + 256 * near}), 4,
          values.begin());
      std::ranges::replace_if(
          values, [](double value) { return std::isnan(value); }, 0);
      const double jump = std::abs(values[2] - values[1]);
      if (jump > 0.5 * std::abs(values[3] - values[0]) && jump * size > target_error * totals_[0].magnitude) {
        syntax::fail({}, "this integral has no derivative here: the param moves a step of the function",
                     "split the integral at the step, or compare two values with `with`");
      }
    }
  }

  Curves& curves_;
  const Range& range_;
  bool has_derivatives_;
  Areas totals_;
  std::vector<double> points_;
  std::vector<Piece> pieces_;
  std::vector<Areas> rings_;
  std::vector<Approach> approaches_;
};

}  // namespace

void integrate_range(Curves& curves, const Range& range, bool has_derivatives, std::span<double> results) {
  RangeIntegral(curves, range, has_derivatives).run(results);
}

}  // namespace rel::numerics
