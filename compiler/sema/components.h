// Components, their arrays, and instances of assemblies.
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

// A Block, or a List of them for an array.
Value declare_components(Context& context, Declared declared);

// In the current world, where `with` may have replaced it.
Law law_of(Context& context, model::ComponentId component);

// The same, without the variations of `sensitivity`.
Law plain_law_of(Context& context, model::ComponentId component);

// A value that can be a component's law.
Law expect_life_law(Context& context, std::string_view who, const Operand& operand);

// Such as `left.pump` or `x[3]`.
std::string component_name(const Context& context, model::ComponentId component);

}  // namespace rel::sema
