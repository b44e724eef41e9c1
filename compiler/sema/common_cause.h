// `common_cause [a, b, c] : MODEL`: members fail on their own, or through events that they share.
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

// The structure with each member of a group replaced by the series of its events.
model::StructureId with_common_causes(Context& context, model::StructureId structure);

// The share of its members' law that falls to one event.
Law event_law(Context& context, const CauseEvent& event);

void check_common_causes(Context& context);

}  // namespace rel::sema
