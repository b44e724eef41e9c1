// The measures that ask whether something works, not whether it has ever failed.
#pragma once

#include "compiler/kernel/lower.h"

namespace rel::kernel {

// `period` is the time after which all tests recur, and an infinite `t` is the long run.

// The chance that is asked for, and its complement.
std::vector<model::Term> state_chances(Lowering& lowering, model::NodeId law, model::Term t,
                                       model::Term period, bool of_working);
// The averages of those of being failed and of working, up to `t`.
std::vector<model::Term> mean_state_chances(Lowering& lowering, model::NodeId law, model::Term t);
// As Measure::influences.
std::vector<model::Term> state_influences(Lowering& lowering, model::NodeId law, model::Term t,
                                          model::Term period);
// At t, or in the long run if that is infinite.
model::Term failure_frequency(Lowering& lowering, model::NodeId law, model::Term t, model::Term period,
                              bool only_hidden);
model::Term expected_failures(Lowering& lowering, model::NodeId law, model::Term t, bool only_hidden);
// The mean up time, or the mean down time.
model::Term mean_spell(Lowering& lowering, model::NodeId law, model::Term period, bool of_working);

}  // namespace rel::kernel
