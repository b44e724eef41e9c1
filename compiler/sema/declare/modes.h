// The failure modes of components, as items of their own: `d.open`.
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

Block mode_of(DeclareContext& context, model::ComponentId owner, const syntax::Name& name);
Law mode_law(DeclareContext& context, const ModeEvent& mode);

// Replaces each component by the series of its modes: where one of those is named too, or `everywhere`.
void split_into_modes(DeclareContext& context, std::vector<model::StructureId>& structures,
                      bool everywhere = false);

}  // namespace rel::sema
