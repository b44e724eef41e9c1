// Failure modes: the chance that each has struck first, and independent variables for events that exclude
// each other.
#pragma once

#include "compiler/kernel/damage.h"

namespace rel::kernel {

// The states of an item with modes. They add up to 1.
struct Incidence {
  model::Term works;
  std::vector<model::Term> failed;

  // The chance that it is in none of these modes.
  [[nodiscard]] model::Term besides(const std::vector<std::size_t>& modes) const;
};

// Of a `_mode`.
inline model::NodeId whole_of(const model::Graph& graph, model::NodeId mode) {
  return graph.operand(mode, 0);
}
std::size_t position_of(const model::Graph& graph, model::NodeId mode);

// The laws are those of the item, one for each phase. The algebra must outlive the result.
using ModeWear = std::function<Incidence(const Moment&)>;
ModeWear accumulate_modes(const LawAlgebra& algebra, const model::Nodes& laws,
                          const std::vector<model::Term>& durations);

// For events that exclude each other: the chances of each, given that none before it has occurred.
std::vector<model::Survival> in_turn(const std::vector<model::Term>& events, model::Term none);

// The same function of variables that are taken in turn.
model::StructureId with_modes_in_turn(logic::Structures& structures, model::StructureId structure,
                                      const std::vector<std::vector<model::ComponentId>>& kins);

}  // namespace rel::kernel
