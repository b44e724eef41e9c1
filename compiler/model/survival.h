// The chances of working and of having failed, carried side by side so that each keeps its digits.
#pragma once

#include <optional>
#include <vector>

#include "compiler/model/term.h"

namespace rel::model {

struct Survival {
  Term works;
  Term failed;
  std::optional<Term> cumulative_hazard = std::nullopt;  // where it is known in closed form
  std::optional<Term> far_hazard =
      std::nullopt;  // the same, but only good where `works` is below `underflowing`
};

// A time that misses the end of a phase or a test by this share of itself has only met a rounding error.
constexpr double time_tolerance = 0x1p-47;

// Below this, a chance starts to lose digits.
constexpr double underflowing = 1e-300;

Survival from_cumulative_hazard(Term hazard);
Term cumulative_hazard(const Survival& item);
inline bool knows_far_tail(const Survival& item) { return item.cumulative_hazard || item.far_hazard; }
inline Survival opposite(const Survival& item) { return {item.failed, item.works}; }

// Takes the larger chance from the smaller, so that the rounding errors of a long chain do not add up.
Survival rebalanced(const Survival& item);
// The same, for its derivative too.
Survival from_small_side(const Survival& item);

// Of independent items; the list is not empty. Items in parallel are their opposites in series.
Survival in_series(const std::vector<Survival>& items);

}  // namespace rel::model
