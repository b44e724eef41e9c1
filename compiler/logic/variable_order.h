// Heuristic orders of a circuit's leaves. None is good for all circuits, so they are tried side by side.
#pragma once

#include "compiler/logic/circuit.h"

namespace rel::logic {

using Order = std::vector<std::uint32_t>;  // leaf nodes, from the top level down

Order written_order(const Circuit& circuit);
// Those that are affordable at the circuit's size, the most promising first.
std::vector<Order> further_orders(const Circuit& circuit);

}  // namespace rel::logic
