// Flags are events of probability exactly 0 or 1. They go into a structure as constants, before any diagram
// of it is built.
#pragma once

#include "compiler/kernel/algebra.h"

namespace rel::kernel {

// The constant that each one stands for.
using Flags = std::unordered_map<model::ComponentId, model::StructureId>;

Flags flags_of(const LawAlgebra& algebra, const ComponentLaws& items);

// With the flags folded into the requirements. What these no longer name is left out, or only competes for
// its crew.
ComponentLaws with_flags_folded(const LawAlgebra& algebra, ComponentLaws items);

// A structure in which some flags are still variables, so that their influence can be found.
struct KeptFlags {
  model::StructureId structure;
  std::vector<model::ComponentId> kept;
};
// Each flag is kept in one of these, together with as many others as leave it easy to solve.
std::vector<KeptFlags> with_flags_kept(logic::Structures& structures, model::StructureId whole,
                                       const Flags& flags, const Budget& budget);

}  // namespace rel::kernel
