// The logic of a phased mission. Components stay failed and requirements are coherent, so a requirement
// holds throughout a phase if it holds at the end: a mission is a list of structures, each at a checkpoint.
#pragma once

#include <functional>
#include <vector>

#include "compiler/logic/bdd.h"
#include "compiler/logic/structures.h"

namespace rel::logic {

struct Demand {
  model::StructureId structure;
  std::uint32_t checkpoint;
  auto operator<=>(const Demand&) const = default;
};

// Splits the requirements, one for each checkpoint in order, into groups that share no component.
// A demand that recurs is kept at its last checkpoint only.
std::vector<std::vector<Demand>> independent_demands(const Structures& structures,
                                                     const std::vector<model::StructureId>& requirements);

// The same for requirements whose components can be repaired, so that each counts in its own phase: for
// each group, one structure for each phase. Components with the same `bond` go together.
std::vector<std::vector<model::StructureId>> independent_requirements(
    Structures& structures, const std::vector<model::StructureId>& requirements,
    const std::function<std::uint64_t(model::ComponentId)>& bond);

// The parts that a structure needs all of.
std::vector<model::StructureId> conjuncts(const Structures& structures, model::StructureId root);

// A component's life up to a checkpoint, from the one before at which it is looked at. Given that it has
// lasted so far, lasting this stretch too is an independent event (Esary and Ziehms, 1975).
struct Stretch {
  model::ComponentId component;
  std::uint32_t checkpoint;
};

// Each level is a stretch. Those of one component are adjacent and in order. For the modes of one owner, a
// level is false if that mode strikes in that stretch, given that none of the levels before it has.
struct PhasedDiagram {
  Diagram diagram;
  std::vector<Stretch> stretches;
};

PhasedDiagram phased_diagram(const Structures& structures, const std::vector<Demand>& demands,
                             const Budget& budget);

}  // namespace rel::logic
