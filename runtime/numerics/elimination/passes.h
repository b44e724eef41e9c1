// Carries out an EliminationPlan.
#pragma once

#include "runtime/numerics/elimination/product.h"

namespace rel::numerics {

// The arguments and results are the plan's. `goes_back` asks for those of each input, and needs
// `plan.backward`. Fails if the bound on the relative error of a chance exceeds 1e-9.
void eliminate(const model::EliminationPlan& plan, bool goes_back, std::span<const double> arguments,
               std::span<double> results, const Share& share, const Budget& budget);

}  // namespace rel::numerics
