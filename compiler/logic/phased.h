// The logic of a phased mission. Components stay failed and requirements are coherent, so a requirement
// holds throughout a phase if it holds at the end: a mission is a list of structures, each at a checkpoint.
#pragma once

#include <vector>

#include "compiler/logic/bdd.h"
#include "compiler/model/structure.h"

namespace rel::logic {

struct Demand {
  model::StructureId structure;
  std::uint32_t checkpoint;
  auto operator<=>(const Demand&) const = default;
};

// Splits the requirements, one for each checkpoint in order, into groups that share no component.
// A demand that recurs is kept at its last checkpoint only.
std::vector<std::vector<Demand>> independent_demands(const model::Structures& structures,
                                                     const std::vector<model::StructureId>& requirements);

// A component's life up to a checkpoint, from the one before at which it is looked at. Given that it has
// lasted so far, lasting this stretch too is an independent event (Esary and Ziehms, 1975).
struct Stretch {
  model::ComponentId component;
  std::uint32_t checkpoint;
};

// Each level is a stretch. Those of one component are adjacent and in order.
struct PhasedDiagram {
  Diagram diagram;
  std::vector<Stretch> stretches;
};

PhasedDiagram phased_diagram(const model::Structures& structures, const std::vector<Demand>& demands,
                             const Budget& budget);

}  // namespace rel::logic
