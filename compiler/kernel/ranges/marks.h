// Finds where a formula may have steps, corners and peaks, so that no scan of it passes them by.
#pragma once

#include "compiler/kernel/lower.h"

namespace rel::kernel {

// As in model/ranges/range.h, lowered. Only the curve depends on the variable. A mark that merely points to a
// peak has no tags, so that no derivative seems to move it.
struct Mark {
  model::NodeId curve;
  model::NodeId level;
  model::NodeId period;

  auto operator<=>(const Mark&) const = default;
};

// `formula` is not yet lowered. `extent` is the width of the range.
std::vector<Mark> find_marks(Lowering& lowering, model::NodeId formula, model::NodeId variable,
                             model::Term extent);

}  // namespace rel::kernel
