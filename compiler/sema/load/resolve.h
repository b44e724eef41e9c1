// Checks that every name in a statement is declared, also in branches and functions that never run.
#pragma once

#include "compiler/sema/load/context.h"

namespace rel::sema {

// Reports each unknown name, and then adds the statement to `context.broken`. `inputs` count as declared.
void resolve(LoadContext& context, const Statement& statement,
             const std::vector<std::string_view>& inputs = {});

}  // namespace rel::sema
