// How an item wears when its law changes from phase to phase (docs/missions.md).
#pragma once

#include <functional>
#include <vector>

#include "compiler/model/law.h"

namespace rel::kernel {

// What the lowering of a measure can do with any law.
struct LawAlgebra {
  model::Graph& graph;
  std::function<model::Term(model::NodeId number)> lower;
  std::function<model::Survival(model::NodeId law, model::Term t)> survival;
  std::function<model::Term(model::NodeId law, const model::Survival& chances)> inverse;
};

// `elapsed` into a phase, after whole `cycles` of the mission.
struct Moment {
  model::Term cycles;
  std::size_t phase;
  model::Term elapsed;
};

using Wear = std::function<model::Survival(const Moment&)>;

// There is one law and one duration for each phase. The algebra must outlive the result.
Wear accumulate_damage(const LawAlgebra& algebra, const model::Nodes& laws,
                       const std::vector<model::Term>& durations);

}  // namespace rel::kernel
