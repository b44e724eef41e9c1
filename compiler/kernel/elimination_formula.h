// The chances of a module that is solved by variable elimination, as the results of a routine.
#pragma once

#include "compiler/kernel/diagram_formula.h"

namespace rel::kernel {

// Its results are the chances that the module works and has failed.
model::NodeId elimination(model::Graph& graph, std::shared_ptr<const model::Plan> plan,
                          const std::vector<model::Survival>& inputs);

// For each input of such a routine.
std::vector<Influence> influences_by_elimination(model::Graph& graph, model::NodeId routine);

}  // namespace rel::kernel
