// The measures that ask whether something works, not whether it has ever failed.
#pragma once

#include "compiler/kernel/lower.h"

namespace rel::kernel {

// From Measure::availability to Measure::mean_down_time.
std::vector<model::Term> state_measure(Lowering& lowering, model::Measure kind, model::NodeId law,
                                       const std::vector<model::Term>& arguments);

}  // namespace rel::kernel
