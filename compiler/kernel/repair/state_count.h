// Tells that a chain is past its limits, in far less time than it takes to build it.
#pragma once

#include <functional>

#include "compiler/model/chain.h"
#include "compiler/support/budget.h"

namespace rel::kernel {

// Things that can change places. Each can start in state 0, which is up.
struct Population {
  const model::Chain* chain;
  std::uint32_t count;
  std::uint32_t crew;  // 0 for none
  std::size_t crew_size;
};

// One member goes down, for a `change` of -1, or comes up again. Returns whether the joint chain goes on from
// there. If it does, it also does with fewer members down.
using TurnMember = std::function<bool(std::size_t population, std::uint32_t member, std::int32_t change)>;

// If so, `explore` would refuse their joint chain. If not, it still may.
bool is_surely_too_large(const std::vector<Population>& populations, const TurnMember& turn,
                         const Budget& budget);

}  // namespace rel::kernel
