// Goes through the states of a dynamic fault tree.
#pragma once

#include "compiler/logic/dynamic/futures.h"
#include "compiler/logic/dynamic/symmetry.h"
#include "compiler/support/budget.h"
#include "compiler/support/limits.h"

namespace rel::logic::dynamic {

// The detail of an event is the position of its pace. No two dependencies have the same coin.
struct PacedTree {
  DynamicTree tree;
  std::vector<Pace> paces;

  auto operator<=>(const PacedTree&) const = default;
};

struct TooManyStates : std::exception {};

struct Reach {
  std::size_t states = limits::states;
  std::size_t failures = SIZE_MAX;  // what lies beyond so many timed ones is unknown
};

// Returns the first node. Throws TooManyStates.
Futures::Id explore(const DynamicTree& tree, const std::vector<Pace>& paces, Reach reach, Futures& futures,
                    const Budget& budget);

// Nothing if it has too many states.
std::optional<Unfolding> unfold(const PacedTree& paced, const Budget& budget);
// As many failures deep as so many states allow.
Unfolding unfold_partly(const PacedTree& paced, std::size_t states, const Budget& budget);

}  // namespace rel::logic::dynamic
