// What a measure of the long run needs to know about its subject.
#pragma once

#include "compiler/sema/builtins/measures/points.h"

namespace rel::sema {

// The time after which all proof tests recur; 0 if there are none. Warns of what is never repaired.
Term long_run_period(Context& context, const Law& law, Span where);

// For a mean life: if it takes that period, and the intervals are no multiples of one number, none of them
// can change by a little.
void note_rigid_tests(Context& context, const Law& law, NodeId mean_life);

}  // namespace rel::sema
