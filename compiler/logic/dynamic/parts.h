// A vote over parts that are independent, but for a few events that nothing else has an effect on.
#pragma once

#include "compiler/logic/dynamic/explore.h"

namespace rel::logic::dynamic {

// Nothing if the tree is not of that form, or a part has coins or choices. Throws TooManyStates.
std::optional<Unfolding> product_of_parts(const PacedTree& paced, const Budget& budget);

}  // namespace rel::logic::dynamic
