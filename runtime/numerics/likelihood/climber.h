// Finds a local maximum of a function of a few parameters, which may be undefined in places.
#pragma once

#include <Eigen/Core>

#include "runtime/numerics/likelihood/smooth.h"

namespace rel::numerics {

struct Spot {
  Eigen::VectorXd place;
  double height = -model::infinity;  // also where it is undefined
  Eigen::VectorXd slope = {};

  [[nodiscard]] bool is_defined() const { return height > -model::infinity; }
};
using Landscape = std::function<Spot(const Eigen::VectorXd& place)>;

// The function in these coordinates. `further` inputs follow the parameters.
Spot spot_of(const Smooth& function, std::span<const model::Coordinate> coordinates,
             const Eigen::VectorXd& place, std::span<const double> further = {});
std::vector<double> values_at(std::span<const model::Coordinate> coordinates, const Eigen::VectorXd& place);

// With any negative curvature turned round.
Eigen::MatrixXd inverse_of_curvature(const Eigen::MatrixXd& curvature);

class Climber {
 public:
  Climber(Landscape landscape, const Budget& budget) : landscape_(std::move(landscape)), budget_(budget) {}

  // Until a step would gain less than `tolerance`; returns whether it got there. It trusts a `curvature` that
  // is given, which is the negative of the second derivatives.
  bool climb(Spot& spot, double tolerance, int most_steps, const Eigen::MatrixXd* curvature = nullptr);

  // From differences of the slopes.
  Eigen::MatrixXd curvature_at(const Spot& spot, bool is_central);

 private:
  [[nodiscard]] Spot along(const Spot& from, const Eigen::VectorXd& step) const;

  Landscape landscape_;
  const Budget& budget_;
  Eigen::VectorXd widths_;  // over which the height changes by about 1
};

}  // namespace rel::numerics
