// What the bodies of a `markov` and a `network` share: loops, and the names of states and nodes.
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

struct GraphLine {
  const Statement& statement;
  Scope scope;
  std::vector<std::string> places;
};

// Calls `take` for each line that is no loop, as often as the loops around it say.
void for_each_line(DeclareContext& context, Declared declared,
                   const std::function<void(const GraphLine&)>& take);

// A text, or a whole number.
std::string place_name(DeclareContext& context, const Operand& operand);

}  // namespace rel::sema
