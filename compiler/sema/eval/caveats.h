// Warnings that turn on a number which may still depend on variables, as in a sweep.
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

// Warns now, or once its variables have been bound.
void add_caveat(EvalContext& context, Caveat caveat);

// Gives the variables of the waiting caveats their values. With a `size`, those are formulas in the position
// in a list, and one position is enough for a warning. The `elements` of lists that come from the same search
// are computed along with the caveats, and replaced by their values, so that the search runs once.
void bind_caveats(EvalContext& context, const std::function<NodeId(NodeId)>& bind, std::size_t size = 0,
                  std::span<Number> elements = {});

}  // namespace rel::sema
