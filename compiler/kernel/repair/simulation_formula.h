// Turns a law into the plan of a discrete-event simulation.
#pragma once

#include "compiler/kernel/algebra.h"

namespace rel::kernel {

// `arguments` are the runs, the seed, and the measure's own. SimulationPlan lists the results.
std::vector<model::Term> simulation(const LawAlgebra& algebra, model::NodeId subject, model::Measure measure,
                                    std::vector<model::Term> arguments);

}  // namespace rel::kernel
