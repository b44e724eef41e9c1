// Keeps chains to the parts of a structure that need them.
#pragma once

#include "compiler/kernel/repair/chain_formula.h"

namespace rel::kernel {

// Until the first failure, a series of independent parts: one that knows no repair, and one chain for each
// group of components that repair ties together.
struct Split {
  ComponentLaws plain;
  std::vector<ComponentLaws> chains;
};
Split split_by_repair(const LawAlgebra& algebra, const ComponentLaws& items);

// The state of a structure whose components share crews: the mean, over the states of each crew's chain, of
// what is left of the structure. `plain` gives the chances of one without crews.
model::Survival over_crews(const LawAlgebra& algebra, const ComponentLaws& items,
                           ChainFormula::Question question, model::Term t,
                           const std::function<model::Survival(model::StructureId)>& plain);

}  // namespace rel::kernel
