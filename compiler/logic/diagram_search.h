// Builds the decision diagram of a circuit, trying several variable orders.
#pragma once

#include <vector>

#include "compiler/logic/circuit.h"

namespace rel::logic {

struct OrderedDiagram {
  Diagram diagram;
  std::vector<std::uint32_t> leaves;  // for each level, the `detail` of its leaf
};

// Throws LimitReached if no order fits in the budget. With a family for each leaf, the leaves of one family
// stay together, in their own order.
OrderedDiagram build_diagram(const Circuit& circuit, const Budget& budget,
                             const std::vector<std::uint32_t>& families = {});

}  // namespace rel::logic
