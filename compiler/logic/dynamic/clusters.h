// Divides a dynamic fault tree into independent clusters, under a static structure.
#pragma once

#include "compiler/logic/dynamic/links.h"
#include "compiler/logic/structures.h"
#include "compiler/support/budget.h"

namespace rel::logic::dynamic {

// What stands in the static structure for an event, and for each output of a cluster.
struct Leaves {
  std::function<StructureId(std::uint32_t event)> of_event;
  std::function<Structures::Members(const DynamicTree& cluster)> of_cluster;
};

// Returns a structure for each output of the tree. A cluster takes in static gates until it has at most
// `most_outputs`, or none is left above it.
Structures::Members divide(const DynamicTree& whole, std::size_t most_outputs, Structures& structures,
                           const Leaves& leaves, const Budget& budget);

}  // namespace rel::logic::dynamic
