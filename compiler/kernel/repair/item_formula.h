// The state of a `_repaired` that waits for no crew, in closed form.
#pragma once

#include "compiler/kernel/algebra.h"

namespace rel::kernel {

model::Survival state_at(const LawAlgebra& algebra, model::NodeId law, const Flow& when);

// After a long time that is `offset` past a multiple of its test interval. The chances rise with `flow` as
// failures alone would make them.
model::Survival settled_state(const LawAlgebra& algebra, model::NodeId law, model::Term offset,
                              model::Term flow);

}  // namespace rel::kernel
