// The chain of several components together, with those that can change places lumped.
#pragma once

#include "compiler/kernel/repair/automaton.h"

namespace rel::kernel {

// It is up while the requirements hold. If it `stops`, it ends with the first failure.
Automaton product(Automata& automata, const ComponentLaws& items, bool stops);

// Of the members of one crew; `items` holds no others.
struct CrewChain {
  Automaton automaton;
  std::vector<std::vector<model::ComponentId>> failed;  // in each class: these, or others just like them
};
CrewChain crew_chain(Automata& automata, const ComponentLaws& items);

}  // namespace rel::kernel
