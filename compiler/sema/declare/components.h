// Components, their arrays, and instances of assemblies.
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

// A Block, or a List of them for an array.
Value declare_components(DeclareContext& context, Declared declared);

// In the current world, where `with` may have replaced it.
Law law_of(DeclareContext& context, model::ComponentId component);

struct LawsOnAxis {
  model::Nodes laws;
  std::optional<DimensionId> axis;
};
LawsOnAxis laws_of(DeclareContext& context, const std::vector<model::ComponentId>& components, Span where);

// The same, without its repair or the variations of `sensitivity`. It is not for a mode.
Law plain_law_of(DeclareContext& context, model::ComponentId component);

// Whatever `with` has put in its place. It is not for a mode or a common cause.
const Design& declared_design(DeclareContext& context, model::ComponentId component);

// Whether `with` has given it a fixed law. Then it is not repaired, and takes no crew.
bool is_held_fixed(const DeclareContext& context, model::ComponentId component);
std::optional<Repair> repair_of(DeclareContext& context, model::ComponentId component);

// Whether it is declared in that instance of an assembly, or in one inside it.
bool is_inside(const DeclareContext& context, model::ComponentId component, const Frame* instance);

// The components or instances that a declaration makes.
std::vector<Block> members_of(DeclareContext& context, Declared declared);
// A component has one identity in all worlds, so that they share structures and diagrams.
model::ComponentId identity_of(DeclareContext& context, Declared declared, std::size_t index);
Design design_of(DeclareContext& context, const Operand& law, const std::vector<syntax::Named>& attributes,
                 const Scope& scope);

// Such as `left.pump` or `x[3]`.
std::string component_name(const DeclareContext& context, model::ComponentId component);

}  // namespace rel::sema
