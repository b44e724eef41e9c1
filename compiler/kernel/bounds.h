// Proven bounds on a measure that has no exact method. Each kind of model has a provider of its own.
#pragma once

#include "compiler/kernel/algebra.h"
#include "compiler/kernel/lower.h"
#include "compiler/model/measure.h"

namespace rel::kernel {

struct BoundsRequest {
  model::Measure measure;
  model::NodeId law;
  std::vector<model::Term> arguments;  // of the measure
  model::Term tolerance;
  bool is_brief;  // nobody asked for bounds, so they must not take long
};

struct Bounds {
  model::Term estimate;
  model::Term low;
  model::Term high;
  bool are_closest = false;  // no work could bring them together
};

// The results of the measure `id`, which has no exact method. They are an error where its
// bounds do not meet. Nothing if it has no bounds.
std::optional<std::vector<model::Term>> from_close_bounds(Lowering& lowering, model::NodeId id,
                                                          const NeedsSimulation& need);

}  // namespace rel::kernel
