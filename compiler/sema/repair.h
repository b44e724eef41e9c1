// Crews, and the attributes that make a component repairable.
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

Crew declare_crew(Context& context, Declared declared);

// Nothing if there are no attributes.
std::optional<Repair> read_repair(Context& context, const std::vector<syntax::Named>& attributes,
                                  const Scope& scope);

Law with_repair(Context& context, const Law& law, const Repair& repair);
void check_repair(Context& context, const Law& law, const Repair& repair);

// The components besides these that wait for the same crews.
std::vector<model::ComponentId> crew_mates(Context& context,
                                           const std::vector<model::ComponentId>& components);

// The same law, with nothing in it ever mended.
NodeId without_repair(Context& context, NodeId law, Span where);

}  // namespace rel::sema
