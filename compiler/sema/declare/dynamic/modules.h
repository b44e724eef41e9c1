// Takes the dynamic gates and dependencies out of structures.
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

// A dependency whose order nothing can notice becomes a static gate. Each smallest independent part that
// holds the rest becomes one component. Common causes and modes are events already, in the rules too.
std::vector<model::StructureId> with_dynamic_modules(DeclareContext& context,
                                                     std::vector<model::StructureId> structures,
                                                     std::vector<Dependency> rules, Span where);

}  // namespace rel::sema
