// The profile of h is the highest log-likelihood at each value of h. A maximum of the log-likelihood less
// (h - aim)^2 / (2 slack) lies on it exactly, and gives its slope too. So the aim is moved outwards, by
// Newton's method on the root of twice the fall, which is nearly linear in h.
#include "runtime/numerics/likelihood/profile.h"

#include <algorithm>
#include <cmath>

#include "runtime/numerics/likelihood/climber.h"

namespace rel::numerics {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using model::infinity;

class Profile {
 public:
  Profile(const Smooth& x, const std::vector<FittedPart>& parts, double score, const Budget& budget)
      : x_(x), parts_(parts), score_(score), budget_(budget) {
    for (const FittedPart& part : parts)
      coordinates_.insert(coordinates_.end(), part.peak->coordinates.begin(), part.peak->coordinates.end());
    const Index size = std::ssize(coordinates_);
    peak_.resize(size);
    curvature_.setZero(size, size);
    Index first = 0;
    for (const FittedPart& part : parts) {
      const Index own = std::ssize(part.peak->values);
      curvature_.block(first, first, own, own) =
          Eigen::Map<const MatrixXd>(part.peak->curvature.data(), own, own);
      for (std::size_t i = 0; i < part.peak->values.size(); ++i)
        peak_[first++] = place_of(part.peak->coordinates[i], part.peak->values[i]);
    }
    covariance_ = inverse_of_curvature(curvature_);
  }

  // In the logarithm of its size, unless that can go to 0; then it may go on to the other sign.
  std::optional<std::pair<double, double>> run() {
    const Spot best = spot_of(x_, coordinates_, peak_);
    if (!best.is_defined() || best.slope.isZero(0)) return {};
    moves_one_ = (best.slope.array() != 0).count() == 1;
    const double sign = best.height < 0 ? -1 : 1;
    if (best.height == 0) return std::pair(-bound(-1, 0).height, bound(1, 0).height);
    const End inner = bound(-1, sign);
    double near = sign * std::exp(-inner.height);
    if (!inner.is_at_level && can_change_sign(best)) {
      near = -sign * bound(-sign, 0).height;
    } else if (!inner.is_at_level && near / best.height < 1e-6) {
      near = 0;
    }
    const double far = sign * std::exp(bound(1, sign).height);
    return std::pair(std::min(near, far), std::max(near, far));
  }

 private:
  struct Stage {
    Spot subject;            // h
    double root = 0;         // of twice the fall
    double pull = 0;         // the fall of the profile for each unit of h
    bool is_higher = false;  // than the peak
  };

  struct End {
    double height;
    bool is_at_level = false;  // or else the range of the parameters has ended first
  };

  // It looks along each parameter, and the way that the data leave most open.
  [[nodiscard]] bool can_change_sign(const Spot& best) const {
    for (Index i = 0; i <= peak_.size(); ++i) {
      const VectorXd way = i < peak_.size() ? VectorXd(VectorXd::Unit(peak_.size(), i))
                                            : (covariance_ * best.slope).normalized();
      for (const double distance : {0.25, -0.25, 1.0, -1.0, 4.0, -4.0, 16.0, -16.0}) {
        if (x_.value(values_at(coordinates_, peak_ + distance * way)) / best.height < -1e-9) return true;
      }
    }
    return false;
  }

  // Towards a pole the likelihood rules nothing out, but a parameter may still come to the end of its range,
  // as a location does at the first failure.
  [[nodiscard]] double end_of_range(const Spot& from) const {
    const VectorXd way = from.slope.normalized();
    double inside = 0;
    double outside = 8;
    if (!moves_one_ || likelihood_at(from.place + outside * way).is_defined()) return infinity;
    for (int round = 0; round < 40; ++round) {
      const double middle = (inside + outside) / 2;
      (likelihood_at(from.place + middle * way).is_defined() ? inside : outside) = middle;
    }
    const VectorXd last = from.place + inside * way;
    return likelihood_at(last).height > -100 ? subject_at(last).height : infinity;
  }

  // Its height is that above the peak.
  [[nodiscard]] Spot likelihood_at(const VectorXd& place) const {
    Spot sum{place, 0, VectorXd::Zero(place.size())};
    Index first = 0;
    for (const FittedPart& part : parts_) {
      const Index own = std::ssize(part.peak->values);
      const Spot spot =
          spot_of(*part.total, part.peak->coordinates, place.segment(first, own), {&infinity, 1});
      sum.height += spot.height - part.peak->height;
      sum.slope.segment(std::exchange(first, first + own), own) = spot.slope;
    }
    return sum;
  }

  // h is `side` times x; or with a `sign`, times the logarithm of x times that.
  [[nodiscard]] Spot subject_at(const VectorXd& place) const {
    Spot spot = spot_of(x_, coordinates_, place);
    if (sign_ != 0 && !(spot.is_defined() && sign_ * spot.height > 0)) return {place};
    if (sign_ != 0) spot = {place, std::log(sign_ * spot.height), spot.slope / spot.height};
    return spot.is_defined() ? Spot{place, side_ * spot.height, side_ * spot.slope} : spot;
  }

  [[nodiscard]] double variance_of(const Spot& subject) const {
    return subject.slope.dot(covariance_ * subject.slope);
  }

  // The point of the profile near h = `wanted`, which is expected to have this pull.
  std::optional<Stage> stage_near(const Stage& from, const VectorXd& tangent, double wanted, double pull) {
    const double slack = 0.01 * variance_of(from.subject);
    const double aim = wanted + slack * pull;
    std::vector<std::pair<Spot, double>> seen;  // h, and the log-likelihood
    const Landscape tethered = [&](const VectorXd& place) {
      const Spot h = subject_at(place);
      const Spot own = h.is_defined() ? likelihood_at(place) : h;
      if (!own.is_defined()) return Spot{place};
      seen.emplace_back(h, own.height);
      const double miss = h.height - aim;
      return Spot{place, own.height - miss * miss / (2 * slack), own.slope - miss / slack * h.slope};
    };
    Spot spot = tethered(from.subject.place + (wanted - from.subject.height) * tangent);
    if (!(spot.height > -score_ * score_))
      spot = std::ranges::max(spot, tethered(from.subject.place), {}, &Spot::height);
    if (!spot.is_defined() || !(slack > 0)) return {};
    const MatrixXd curvature = curvature_ + from.subject.slope * from.subject.slope.transpose() / slack;
    Climber(tethered, budget_).climb(spot, tolerance_, 100, is_quadratic_ ? &curvature : nullptr);
    const auto& [h, height] =
        *std::ranges::find(seen, spot.place, [](const auto& own) { return own.first.place; });
    return Stage{h, std::sqrt(2 * std::max(0.0, -height)), (aim - h.height) / slack, height > 1e-3};
  }

  // Where h jumps or rises vertically, its slope leads nowhere. So this goes straight on to the level.
  [[nodiscard]] std::optional<Stage> leap_from(const Stage& stalled, const VectorXd& guess) const {
    const VectorXd way = (stalled.root > 1e-3 ? stalled.subject.place : guess) - peak_;
    const auto is_inside = [&](double far) {
      return -2 * likelihood_at(peak_ + far * way).height < score_ * score_;
    };
    double inside = 0;
    double outside = 1;
    while (outside < 4096 && is_inside(outside)) inside = std::exchange(outside, 2 * outside);
    for (int round = 0; round < 45; ++round) {
      const double middle = (inside + outside) / 2;
      (is_inside(middle) ? inside : outside) = middle;
    }
    const Spot own = likelihood_at(peak_ + inside * way);
    Stage there{subject_at(own.place), std::sqrt(std::max(0.0, -2 * own.height))};
    if (!is_at_level(there) || !there.subject.is_defined() ||
        !(there.subject.height > stalled.subject.height + 1e-9 * std::abs(stalled.subject.height)))
      return {};
    return there;
  }

  [[nodiscard]] bool is_at_level(const Stage& stage) const {
    return std::abs(stage.root - score_) < 1e-6 * score_;
  }

  // The greatest h. Unless the likelihood is nearly quadratic, the steps are short, so that they follow a
  // bent ridge.
  End bound(double side, double sign) {
    side_ = side;
    sign_ = sign;
    Stage inside{subject_at(peak_)};
    const double origin = inside.subject.height;
    const double deviation = std::sqrt(variance_of(inside.subject));
    tolerance_ = sign != 0 ? std::clamp(1e-9 / deviation, 1e-10, 1e-6) : 1e-10;
    VectorXd tangent = covariance_ * inside.subject.slope / (deviation * deviation);
    const VectorXd guess = peak_ + score_ * deviation * tangent;
    is_quadratic_ = std::abs(std::sqrt(-2 * likelihood_at(guess).height) / score_ - 1) < 0.1;
    double wanted = origin + deviation * (is_quadratic_ ? score_ : std::min(score_, 0.4));
    double pull = (wanted - origin) / (deviation * deviation);
    double outside = infinity;
    bool has_met_pole = false;
    for (int round = 0, stalls = 0; round < 300; ++round) {
      const std::optional<Stage> stage = stage_near(inside, tangent, wanted, pull);
      const double h = stage ? stage->subject.height : wanted;
      const double newton =
          stage && stage->pull > 0 ? h + (score_ - stage->root) * stage->root / stage->pull : infinity;
      if (stage && std::isfinite(newton) &&
          std::abs(stage->root - score_) < 3 * std::sqrt(tolerance_) * score_ && h > origin)
        return {newton, true};
      const double stride = wanted - inside.subject.height;
      if (!stage || stage->is_higher || stage->root > score_) {
        outside = stage && stage->root > score_ && h > inside.subject.height ? std::min(h, wanted) : wanted;
        has_met_pole = stage && stage->is_higher;
      } else if (h - inside.subject.height > 1e-3 * stride) {
        tangent = (stage->subject.place - inside.subject.place) / (h - inside.subject.height);
        inside = *stage;
      } else {
        ++stalls;
        outside = wanted;
      }
      if (stalls >= 8 || outside - inside.subject.height < 1e-9 * (inside.subject.height - origin)) {
        const std::optional<Stage> further = has_met_pole ? std::nullopt : leap_from(inside, guess);
        if (!further) break;
        inside = *further;
        tangent = (inside.subject.place - peak_) / (inside.subject.height - origin);
        std::tie(wanted, pull, outside, stalls) =
            std::tuple(inside.subject.height + 0.01 * deviation, 0.0, infinity, 0);
        continue;
      }
      const double reached = inside.subject.height;
      if ((inside.subject.place - peak_).lpNorm<Eigen::Infinity>() > 60 ||
          (sign != 0 && reached - origin > 40))
        return {infinity};

      const double longest =
          inside.pull > 0 && !is_quadratic_ ? 0.5 * (inside.root + 0.1) / inside.pull : infinity;
      const double furthest = reached + std::min(longest, std::max(reached - origin, score_ * deviation));
      wanted = newton > reached && newton < outside ? std::min(newton, furthest)
                                                    : std::min(furthest, (reached + outside) / 2);
      pull = stage && stage->root > 0 && wanted == newton ? stage->pull * score_ / stage->root : inside.pull;
    }
    if (has_met_pole) return {end_of_range(inside.subject)};
    return {std::isinf(outside) ? infinity : inside.subject.height, is_at_level(inside)};
  }

  const Smooth& x_;
  const std::vector<FittedPart>& parts_;
  double score_;
  const Budget& budget_;
  std::vector<model::Coordinate> coordinates_;
  VectorXd peak_;
  MatrixXd curvature_;
  MatrixXd covariance_;
  bool moves_one_ = false;  // x depends on just one parameter
  bool is_quadratic_ = false;
  double tolerance_ = 0;  // of the log-likelihood; narrow bounds have their digits sooner
  double side_ = 1;
  double sign_ = 1;
};

}  // namespace

std::optional<std::pair<double, double>> profile_bounds(const Smooth& x, const std::vector<FittedPart>& parts,
                                                        double score, const Budget& budget) {
  return Profile(x, parts, score, budget).run();
}

}  // namespace rel::numerics
