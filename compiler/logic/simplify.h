// Boolean preprocessing: rewrites a circuit so that it has fewer shared events and more modules.
#pragma once

#include "compiler/logic/circuit.h"

namespace rel::logic {

// The same function. Leaves that cannot matter may be gone.
Circuit simplified(Circuit circuit, const Budget& budget);

}  // namespace rel::logic
