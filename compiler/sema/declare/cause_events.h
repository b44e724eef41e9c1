// The law and the repair of each event of a common-cause group.
#pragma once

#include "compiler/sema/declare/cause_factors.h"

namespace rel::sema {

// One that `with` has made fail for certain, or never, has no causes left to share.
bool is_taken_out(DeclareContext& context, model::ComponentId member);

// Checks that the members can share causes. The result is valid in the current world.
const CauseFactors& factors_of(DeclareContext& context, const CauseGroup& group);

// The share of its members' failures that falls to one event.
Design event_design(DeclareContext& context, const CauseEvent& event);

}  // namespace rel::sema
