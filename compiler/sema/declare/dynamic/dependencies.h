// `dependency` statements: rules between failures, which act on every subject that they concern.
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

// Those of the model, and of each instance that these structures or those rules reach. In the current world.
std::vector<Dependency> dependencies_around(DeclareContext& context,
                                            const std::vector<model::StructureId>& structures);

// The structures, and after them the members of each rule in turn.
std::vector<model::StructureId> with_members(std::vector<model::StructureId> structures,
                                             const std::vector<Dependency>& rules);

// A spare gate claims only if the subject or a dependency has it. This tells of one that would have mattered.
void warn_of_absent_rivals(DeclareContext& context, const std::vector<model::StructureId>& structures,
                           const std::vector<Dependency>& dependencies, Span where);

void check_dependencies(DeclareContext& context);

}  // namespace rel::sema
