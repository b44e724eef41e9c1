// The components that stand for dynamic modules, and for the coins of dependencies.
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

model::StructureId stand_in_for(DeclareContext& context, StandIn what);
Law stand_in_law(DeclareContext& context, const StandIn& what);
// Such as `dynamic(a, b, c)`.
std::string stand_in_name(const DeclareContext& context, const StandIn& what);

// The component whose attributes an event has. None for a cause that several share.
std::optional<model::ComponentId> holder_of(const DeclareContext& context, model::ComponentId event);

void refuse_repair_in_modules(DeclareContext& context, const std::vector<model::ComponentId>& components,
                              Span where);

}  // namespace rel::sema
