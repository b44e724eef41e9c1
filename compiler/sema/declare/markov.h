// `markov NAME { up ...; down ...; a -> b : RATE }`
#pragma once

#include "compiler/sema/declare/context.h"

namespace rel::sema {

Law declare_chain(DeclareContext& context, Declared declared);

}  // namespace rel::sema
