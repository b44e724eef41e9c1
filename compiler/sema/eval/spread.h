// The law after `~` in a param's declaration.
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

struct Spread {
  Law law;
  bool reads_nominal;
};

// Within the law, the param stands for `nominal`.
Spread evaluate_spread(EvalContext& context, Declared param, const Value& nominal);

}  // namespace rel::sema
