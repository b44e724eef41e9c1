// The strength law of a notched beam, as a curve (docs/strength.md).
#pragma once

#include <functional>

#include "compiler/model/notched_beam.h"

namespace rel::numerics {

using Columns = std::vector<std::vector<double>>;
using Batch = std::function<Columns(const Columns& inputs)>;

// A beam, with its formulas as functions.
struct BeamProblem {
  const model::NotchedBeam& beam;
  Batch strength;
  Batch notch;
  Batch spacing;
  const Budget& budget;
};

model::HazardCurve strength_curve(const BeamProblem& problem);

}  // namespace rel::numerics
