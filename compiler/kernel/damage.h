// How an item wears when its law changes from phase to phase (docs/missions.md).
#pragma once

#include <functional>
#include <vector>

#include "compiler/kernel/algebra.h"

namespace rel::kernel {

// `elapsed` into a phase, after whole `cycles` of the mission.
struct Moment {
  model::Term cycles;
  std::size_t phase;
  model::Term elapsed;
};

using Wear = std::function<model::Survival(const Moment&)>;

// There is one law and one duration for each phase. The algebra must outlive the result.
Wear accumulate_damage(const LawAlgebra& algebra, const Regimes& regimes,
                       const std::vector<model::Term>& durations);

// The same regimes with one law, if they differ by no more than a factor on time.
std::optional<Regimes> on_one_law(const LawAlgebra& algebra, const Regimes& regimes);

}  // namespace rel::kernel
