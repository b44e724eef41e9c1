// The table of built-in functions: those of sema/builtins/, and the pictures.
#pragma once

#include "compiler/sema/builtins/builtin.h"

namespace rel::sema {

// Sorted by name.
const std::vector<Builtin>& all_functions();

}  // namespace rel::sema
