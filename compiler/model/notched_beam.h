// A beam with notches at random along its two sidewalls (docs/strength.md).
#pragma once

#include "compiler/model/graph.h"

namespace rel::model {

// Its formulas are in the variables `x` and `y`, and have no others.
struct NotchedBeam {
  NodeId x;
  NodeId y;
  Nodes strength;  // R and F of the material at the stress x
  Nodes
      notch;  // the width and the stress concentration, where depth and angle have the normal scores x and y
  Nodes spacing;  // its F at x
  double typical_strength;
  double mean_spacing;
  double longest_spacing;  // but for a chance too small to count
  double length;
  bool is_simplified;
};

// The logarithm of a cumulative hazard over that of the stress: cubic between the knots, and straight beyond.
struct HazardCurve {
  std::vector<double> knots;
  std::vector<double> values;
  std::vector<double> slopes;
};

// Of the F and the cumulative hazard that such a curve gives.
constexpr double beam_tolerance = 1e-4;

}  // namespace rel::model
