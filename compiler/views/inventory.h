// The components of a model, as a report lists them.
#pragma once

#include "compiler/sema/builtins/context.h"

namespace rel::sema {

// Rows of text, after a row of headings. Neighbours with the same law share a row.
std::vector<std::vector<std::string>> list_components(Context& context);

}  // namespace rel::sema
