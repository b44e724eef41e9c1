// `markov NAME { up ...; down ...; a -> b : RATE }`
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

Law declare_chain(Context& context, Declared declared);

}  // namespace rel::sema
