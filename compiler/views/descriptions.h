// What the names of a model mean, from the comments above their declarations or the labels of its XML.
#pragma once

#include "compiler/sema/builtins/context.h"

namespace rel::sema {

// Each is one line, or empty.
std::string describe_declaration(const Statement& statement);
std::string describe_component(const Context& context, model::ComponentId component);

// Of the model's declarations, and of all components so far.
std::map<std::string, std::string> descriptions_by_name(const Context& context);

}  // namespace rel::sema
