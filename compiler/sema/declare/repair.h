// Crews, and the attributes that make a component repairable.
#pragma once

#include "compiler/sema/declare/context.h"
#include "compiler/sema/load/vocabulary.h"

namespace rel::sema {

Crew declare_crew(DeclareContext& context, Declared declared);

std::span<const Word> component_attributes();

// Nothing if there are no attributes.
std::optional<Repair> read_repair(DeclareContext& context, const std::vector<syntax::Named>& attributes,
                                  const Scope& scope);

Law with_repair(DeclareContext& context, const Law& law, const Repair& repair);
void check_repair(DeclareContext& context, const Law& law, const Repair& repair);

// The components besides these that wait for the same crews.
std::vector<model::ComponentId> crew_mates(DeclareContext& context,
                                           const std::vector<model::ComponentId>& components);

// The same law, with nothing in it ever mended.
NodeId without_repair(DeclareContext& context, NodeId law, Span where);

}  // namespace rel::sema
