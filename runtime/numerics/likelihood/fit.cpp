#include "runtime/numerics/likelihood/fit.h"

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "compiler/model/distribution_functions.h"
#include "compiler/model/operation.h"
#include "runtime/numerics/likelihood/likelihood.h"

namespace rel::numerics {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

struct Point {
  Vector3d place;
  double height;
  Vector3d slope;
  Matrix3d curvature;  // positive at a peak
};

class Climber {
 public:
  Climber(const Likelihood& likelihood, const Budget& budget) : likelihood_(likelihood), budget_(budget) {}

  // Its height is -inf where anything has overflowed.
  [[nodiscard]] Point at(const Vector3d& place) const {
    budget_.check_interrupt();
    const Jet found = likelihood_.at({place[0], place[1], place[2]});
    Point point{place, found.value, Vector3d(found.slope.data()), {}};
    for (std::size_t i = 0; i < found.curve.size(); ++i) {
      const auto [row, column] = std::pair<Eigen::Index, Eigen::Index>(Jet::rows[i], Jet::columns[i]);
      point.curvature(row, column) = point.curvature(column, row) = -found.curve[i];
    }
    if (!std::isfinite(point.height + point.slope.sum() + point.curvature.sum()))
      point.height = -model::infinity;
    return point;
  }

  // Moves the parameters that have a 1 in `free` by Newton's method, until `is_close` accepts a step and
  // what that would gain. It takes that last step on the quadratic model. Returns whether it got there.
  template <class IsClose>
  bool climb(Point& point, const Vector3d& free, IsClose is_close) const {
    for (int round = 0; round < 300 && point.height > -model::infinity; ++round) {
      const auto [inverse, is_concave] = inverted(point.curvature, free);
      Vector3d step = inverse * point.slope;
      const double gain = 0.5 * step.dot(point.slope);
      if (is_concave && is_close(step, gain)) {
        point = {point.place + step, point.height + gain, point.slope - point.curvature * step,
                 point.curvature};
        return true;
      }
      // The spread changes by a bounded factor; the location may have far to go.
      step /= std::max(
          {1.0, std::abs(step[1]) / 2, step.cwiseAbs().maxCoeff() / (4 + point.place.cwiseAbs().maxCoeff())});
      const double noise = 1e-13 * (1 + std::abs(point.height));
      Point next = at(point.place + step);
      for (int halvings = 0; next.height < point.height - noise - (gain < 1e-8 ? 1e-8 : 0); ++halvings) {
        if (halvings == 40) return false;
        next = at(point.place + (step /= 2));
      }
      point = next;
    }
    return false;
  }

  // The value of one parameter at which the best that the others can do has fallen by score^2 / 2.
  [[nodiscard]] double bound(const Point& peak, Vector3d free, Eigen::Index which, double score) const {
    const Matrix3d covariance = inverted(peak.curvature, free).first;
    const double side = score < 0 ? -1 : 1;
    free[which] = 0;
    double inside = 0;
    double outside = model::infinity;
    double distance =
        std::min(std::abs(score) * std::sqrt(covariance(which, which)), 2 + std::abs(peak.place[which]));
    Point last = peak;
    for (int round = 0; round < 200; ++round) {
      // The others follow as the last point's curvature suggests, if that does well.
      const Vector3d move = Vector3d::Unit(which) * (peak.place[which] + side * distance - last.place[which]);
      Point point = at(last.place + move - inverted(last.curvature, free).first * (last.curvature * move));
      if (point.height < peak.height - 10 * (1 + score * score))
        point = std::ranges::max(point, at(last.place + move), {}, &Point::height);
      const bool is_best = climb(point, free, [](const Vector3d&, double gain) { return gain < 1e-7; });
      const double root = std::sqrt(2 * std::max(0.0, peak.height - point.height));
      const double next = distance + (std::abs(score) - root) * root / (-side * point.slope[which]);
      if (is_best && std::abs(root - std::abs(score)) < 1e-4 * std::abs(score))
        return peak.place[which] + side * next;
      if (root < std::abs(score)) {
        inside = distance;
        last = point;
        // A bound beyond the numbers that the law can take is none.
        const double plain = likelihood_.plain(static_cast<std::size_t>(which), point.place[which]);
        if (distance > (which == 1 ? 15 : 1e12) || (which == 0 && (plain == 0 || std::isinf(plain))))
          return side * model::infinity;
      } else {
        outside = distance;
      }
      if (outside - inside < 1e-9 * outside) break;
      const double furthest = std::min(outside, 3 * inside + 1);
      distance = is_best && next > inside && next < furthest ? next : (inside + furthest) / 2;
    }
    // The profile could not be followed, so nothing is ruled out on this side.
    return side * model::infinity;
  }

 private:
  // Of the free part, with any negative curvature turned round. The second says that there was none.
  static std::pair<Matrix3d, bool> inverted(const Matrix3d& curvature, const Vector3d& free) {
    const Vector3d scales = free.cwiseQuotient(curvature.diagonal().cwiseAbs().cwiseMax(1e-300).cwiseSqrt());
    const Eigen::SelfAdjointEigenSolver<Matrix3d> parts(scales.asDiagonal() * curvature *
                                                            scales.asDiagonal() +
                                                        Matrix3d((Vector3d::Ones() - free).asDiagonal()));
    const Matrix3d axes = scales.asDiagonal() * parts.eigenvectors();
    return {
        axes * parts.eigenvalues().cwiseAbs().cwiseMax(1e-13).cwiseInverse().asDiagonal() * axes.transpose(),
        parts.eigenvalues().minCoeff() > 1e-13};
  }

  const Likelihood& likelihood_;
  const Budget& budget_;
};

}  // namespace

std::optional<model::Fitted> fit(const model::LifeTest& test, std::optional<double> stress,
                                 const Budget& budget) {
  const Likelihood likelihood(test, stress);
  const Climber climber(likelihood, budget);
  const Vector3d free(1, test.family == model::LifeTest::Family::exponential ? 0 : 1,
                      test.has_stress ? 1 : 0);
  Point peak = climber.at(Vector3d(likelihood.start().data()));
  // On a slope that only levels out, the gains vanish but the steps do not.
  const auto is_close = [&](const Vector3d& step, double gain) {
    return gain < 1e-10 && (step.array().abs() < 1e-6 * (1 + peak.place.array().abs())).all();
  };
  if (!climber.climb(peak, free, is_close) ||
      (peak.curvature.diagonal().array() < 1e-12 && free.array() > 0 && peak.place.array().abs() < 1e3).any())
    return {};
  const double score = model::normal_quantile((1 + test.confidence) / 2, (1 - test.confidence) / 2);
  std::array<model::Estimate, Jet::size> estimates;
  for (std::size_t which = 0; which < estimates.size(); ++which) {
    const auto index = static_cast<Eigen::Index>(which);
    if (free[index] == 0) continue;
    const auto [low, high] = std::minmax({likelihood.plain(which, climber.bound(peak, free, index, -score)),
                                          likelihood.plain(which, climber.bound(peak, free, index, score))});
    estimates[which] = {likelihood.plain(which, peak.place[index]), low, high};
  }
  return model::Fitted{estimates[0], estimates[1], estimates[2], likelihood.stress(), peak.height};
}

}  // namespace rel::numerics
