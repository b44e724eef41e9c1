// Builds the decision diagram of a circuit, trying several variable orders.
#pragma once

#include <functional>
#include <optional>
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

// The same, but after a head start of some seconds it now and then tells `has_lost` its work so far, and ends
// with none if that says so.
std::optional<OrderedDiagram> race_for_diagram(const Circuit& circuit, const Budget& budget,
                                               const std::function<bool(std::size_t work)>& has_lost);

}  // namespace rel::logic
