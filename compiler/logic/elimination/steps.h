// Turns a tree of products into the steps of an elimination, and fits them into the memory.
#pragma once

#include "compiler/logic/elimination/product_tree.h"

namespace rel::logic {

// About an hour of one core.
constexpr double most_elimination_cost = 0x1p45;

// Without slicing, whatever memory that takes.
model::EliminationPlan steps_of(const ProductTree& tree, const Factors& factors);

// None if it would cost too much.
std::optional<model::EliminationPlan::Slicing> slicing_for(const model::EliminationPlan& plan, bool goes_back,
                                                           const Budget& budget);

}  // namespace rel::logic
