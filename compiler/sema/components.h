// Components, their arrays, and instances of assemblies.
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

// A Block, or a List of them for an array.
Value declare_components(Context& context, Declared declared);

// In the current world, where `with` may have replaced it.
Law law_of(Context& context, model::ComponentId component);

// The same, without its repair or the variations of `sensitivity`. It is not for a mode.
Law plain_law_of(Context& context, model::ComponentId component);

// Whether `with` has given it a fixed law. Then it is not repaired, and takes no crew.
bool is_held_fixed(const Context& context, model::ComponentId component);
std::optional<Repair> repair_of(Context& context, model::ComponentId component);

// The components or instances that a declaration makes.
std::vector<Block> members_of(Context& context, Declared declared);
// A component has one identity in all worlds, so that they share structures and diagrams.
model::ComponentId identity_of(Context& context, Declared declared, std::size_t index);
Design design_of(Context& context, const Operand& law, const std::vector<syntax::Named>& attributes,
                 const Scope& scope);

// A value that can be a component's law.
Law expect_life_law(Context& context, std::string_view who, const Operand& operand);

// Such as `left.pump` or `x[3]`.
std::string component_name(const Context& context, model::ComponentId component);

}  // namespace rel::sema
