// Tells coherent structures from the others by their function, not by their text.
#pragma once

#include "compiler/logic/decomposition.h"

namespace rel::logic {

// Whether no failure can ever make the structure work again.
bool is_coherent(const Decomposition& decomposition);

}  // namespace rel::logic
