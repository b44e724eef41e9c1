// Runs arithmetic steps on blocks of points without compiling, to the same bits as machine code.
#pragma once

#include <cstddef>

#include "compiler/kernel/schedule.h"

namespace rel::jit {

// Slot s of point i is `slots[s * stride + i]`. The step is arithmetic.
void interpret(const kernel::Step& step, double* slots, std::size_t stride, std::size_t points);

}  // namespace rel::jit
