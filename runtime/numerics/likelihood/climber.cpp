#include "runtime/numerics/likelihood/climber.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace rel::numerics {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Range = model::Coordinate::Range;

double value_at(model::Coordinate coordinate, double place) {
  if (coordinate.range == Range::share) return 1 / (1 + std::exp(-place));
  return coordinate.size * (coordinate.range == Range::positive ? std::exp(place) : std::sinh(place));
}

double place_of(model::Coordinate coordinate, double value) {
  if (coordinate.range == Range::share) return std::log(value / (1 - value));
  return coordinate.range == Range::positive ? std::log(value / coordinate.size)
                                             : std::asinh(value / coordinate.size);
}

static double rise_of(model::Coordinate coordinate, double place) {
  if (coordinate.range == Range::share) return value_at(coordinate, place) * value_at(coordinate, -place);
  return coordinate.size * (coordinate.range == Range::positive ? std::exp(place) : std::cosh(place));
}

std::vector<double> values_at(std::span<const model::Coordinate> coordinates, const VectorXd& place) {
  std::vector<double> values(coordinates.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = value_at(coordinates[i], place[static_cast<Index>(i)]);
  return values;
}

// Where an exact slope is missing, a difference stands in for it.
Spot spot_of(const Smooth& function, std::span<const model::Coordinate> coordinates, const VectorXd& place,
             std::span<const double> further) {
  std::vector<double> inputs = values_at(coordinates, place);
  inputs.insert(inputs.end(), further.begin(), further.end());
  std::vector<double> found =
      function.with_slopes ? function.with_slopes(inputs) : std::vector{function.value(inputs)};
  found.resize(1 + coordinates.size(), NAN);
  Spot spot{place, found[0], VectorXd(place.size())};
  for (std::size_t i = 0; i < coordinates.size() && std::isfinite(found[0]); ++i) {
    const auto index = static_cast<Index>(i);
    const auto moved = [&](double by) {
      std::vector<double> other = inputs;
      other[i] = value_at(coordinates[i], place[index] + by);
      return function.value(other);
    };
    constexpr double step = 1e-4;
    spot.slope[index] =
        !std::isnan(found[i + 1])
            ? found[i + 1] * rise_of(coordinates[i], place[index])
            : (8 * (moved(step) - moved(-step)) - (moved(2 * step) - moved(-2 * step))) / (12 * step);
  }
  if (!std::isfinite(spot.height) || !spot.slope.allFinite()) spot.height = -model::infinity;
  return spot;
}

MatrixXd inverse_of_curvature(const MatrixXd& curvature) {
  const VectorXd scales = curvature.diagonal().cwiseAbs().cwiseMax(1e-200).cwiseSqrt().cwiseInverse();
  const Eigen::SelfAdjointEigenSolver<MatrixXd> parts(scales.asDiagonal() * curvature * scales.asDiagonal());
  const MatrixXd axes = scales.asDiagonal() * parts.eigenvectors();
  return axes * parts.eigenvalues().cwiseAbs().cwiseMax(1e-10).cwiseInverse().asDiagonal() * axes.transpose();
}

// Shortens a long step most where the landscape is flattest, as Levenberg does, so that a ridge does not take
// it all.
static VectorXd damped(const VectorXd& step, const MatrixXd& inverse) {
  constexpr double longest = 2;
  if (!(step.lpNorm<Eigen::Infinity>() > longest) || !step.allFinite()) return step;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> parts(inverse);
  const Eigen::ArrayXd widths = parts.eigenvalues().array().abs() / parts.eigenvalues().cwiseAbs().maxCoeff();
  const Eigen::ArrayXd shares = parts.eigenvectors().transpose() * step;
  VectorXd shorter = step;
  for (int power = 0; power < 60 && shorter.lpNorm<Eigen::Infinity>() > longest; ++power)
    shorter = parts.eigenvectors() * (shares / (1 + std::ldexp(0.5, power) * widths)).matrix();
  return shorter / std::max(1.0, shorter.lpNorm<Eigen::Infinity>() / longest);
}

// A step is a small share of the width that the last call has found. It is taken again if that was far off.
MatrixXd Climber::curvature_at(const Spot& spot, bool is_central) {
  const Index size = spot.place.size();
  if (widths_.size() == 0) widths_.setConstant(size, 0.1);
  MatrixXd curvature = MatrixXd::Zero(size, size);
  for (Index i = 0; i < size; ++i) {
    for (int round = 0; round < 6; ++round) {
      const double step = std::max(1e-4 * widths_[i], 1e-15 * std::abs(spot.place[i]));
      const auto side = [&](double by) {
        const Spot other = landscape_(spot.place + by * VectorXd::Unit(size, i));
        return other.is_defined() ? other : spot;
      };
      const Spot high = side(step);
      const Spot low = is_central || high.place[i] == spot.place[i] ? side(-step) : spot;
      if (high.place[i] != low.place[i])
        curvature.col(i) = (low.slope - high.slope) / (high.place[i] - low.place[i]);
      const double width =
          high.place[i] != low.place[i] ? std::min(1.0, 1 / std::sqrt(std::abs(curvature(i, i)))) : step;
      if (std::exchange(widths_[i], std::max(width, 1e-10)) < 30 * width) break;
    }
  }
  return curvature.allFinite() ? MatrixXd((curvature + curvature.transpose()) / 2)
                               : MatrixXd::Identity(size, size);
}

// Halves the step until it rises, or doubles it while it rises more. Undefined if it never does.
Spot Climber::along(const Spot& from, const VectorXd& step) const {
  const double promise = step.dot(from.slope);
  const double noise = 1e-14 * (1 + std::abs(from.height));
  Spot next = landscape_(from.place + step);
  double share = 1;
  for (int halvings = 0; next.height < from.height + 1e-4 * share * promise - noise; ++halvings) {
    if (halvings == 40) return {};
    next = landscape_(from.place + (share /= 2) * step);
  }
  while (share >= 1 && next.slope.dot(step) > 0.3 * promise && promise > 1e3 * noise &&
         share * step.lpNorm<Eigen::Infinity>() < 2) {
    Spot further = landscape_(from.place + (share *= 2) * step);
    if (further.height <= next.height) break;
    next = std::move(further);
  }
  return next;
}

// The method of Broyden, Fletcher, Goldfarb and Shanno, which starts anew from the true curvature now and
// then.
bool Climber::climb(Spot& spot, double tolerance, int most_steps, const MatrixXd* curvature) {
  const Index size = spot.place.size();
  const Index patience = 2 * size + 6;
  MatrixXd inverse = curvature != nullptr ? inverse_of_curvature(*curvature) : MatrixXd();
  Index age = curvature != nullptr ? 1 : patience;
  for (int round = 0; round < most_steps && spot.is_defined(); ++round) {
    budget_.check_interrupt();
    if (age >= patience) {
      inverse = inverse_of_curvature(curvature_at(spot, false));
      age = 0;
    }
    VectorXd step = inverse * spot.slope;
    if (const double gain = step.dot(spot.slope) / 2; gain < tolerance && gain >= 0) {
      if (age == 0 || (curvature != nullptr && round < patience)) return true;
      age = patience;
      continue;
    }
    step = damped(step, inverse);
    Spot next = step.allFinite() ? along(spot, step) : Spot();
    if (!next.is_defined() || next.place == spot.place) {
      if (std::exchange(age, patience) == 0) return false;
      continue;
    }
    const VectorXd moved = next.place - spot.place;
    const VectorXd change = spot.slope - next.slope;
    spot = std::move(next);
    const double bend = moved.dot(change);
    age = bend > 0 ? age + 1 : patience;
    const MatrixXd turn = MatrixXd::Identity(size, size) - moved * change.transpose() / bend;
    if (bend > 0) inverse = turn * inverse * turn.transpose() + moved * moved.transpose() / bend;
  }
  return false;
}

}  // namespace rel::numerics
