// The mean life that is left at an age.
#pragma once

#include "compiler/kernel/lower.h"

namespace rel::kernel {

// The value, and an estimate of its error. They are `too_old` where R(age) is too small to divide by.
std::vector<model::Term> mean_residual_life(Lowering& lowering, model::NodeId law, model::Term age,
                                            model::Term too_old);

}  // namespace rel::kernel
