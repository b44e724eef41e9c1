// The chances that a structure works and has failed, as formulas in those of its components.
#pragma once

#include <vector>

#include "compiler/logic/decomposition.h"
#include "compiler/model/survival.h"

namespace rel::kernel {

// `components` is in the order of Structures::components.
model::Survival structure_formula(const logic::Decomposition& decomposition,
                                  const std::vector<model::Survival>& components, const Budget& budget);

}  // namespace rel::kernel
