// The chain of several components together, with those that can change places lumped.
#pragma once

#include "compiler/kernel/repair/automaton.h"

namespace rel::kernel {

// It is up while the requirements hold. If it `stops`, it ends with the first failure.
Automaton product(Automata& automata, const Cast& cast, bool stops);

// Of the members of one crew; the cast holds no others.
struct CrewChain {
  Automaton automaton;
  std::vector<std::vector<model::ComponentId>> failed;  // in each class: these, or others just like them
};
CrewChain crew_chain(Automata& automata, const Cast& cast);

}  // namespace rel::kernel
