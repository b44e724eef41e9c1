// The decision diagram of a network's connection, by a frontier search.
#pragma once

#include "compiler/logic/bdd.h"
#include "compiler/model/topology.h"

namespace rel::logic {

// Of a topology as Structures::connection leaves it. A member's number is its level.
Diagram connection_diagram(const model::Topology& topology, const Budget& budget);

}  // namespace rel::logic
