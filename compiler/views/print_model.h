// The model's params, components and blocks as text, for `--emit model`.
#pragma once

#include "compiler/sema/builtins/context.h"

namespace rel::sema {

// Laws show their arguments in the units that Rel computes in.
std::string print_model(Context& context);

}  // namespace rel::sema
