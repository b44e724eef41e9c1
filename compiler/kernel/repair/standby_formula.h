// Standby and load sharing without repair, for units whose lives are not exponential.
#pragma once

#include "compiler/kernel/algebra.h"

namespace rel::kernel {

bool has_constant_rates(const LawAlgebra& algebra, model::NodeId group);

// Throws NeedsSimulation.
model::Survival group_survival(const LawAlgebra& algebra, model::NodeId group, model::Term t);

// Of cold units that serve one after the other.
std::optional<model::Term> sum_of_means(const LawAlgebra& algebra, model::NodeId group);

}  // namespace rel::kernel
