// The chances of an item that has reached an age.
#pragma once

#include "compiler/kernel/chances.h"

namespace rel::kernel {

// R(age + span) / R(age), and its complement, of the subject of `chances`. They are `too_old` where R(age)
// is too small to divide by.
model::Survival survivor(Chances& chances, model::Term span, model::Term age, model::Term too_old);

}  // namespace rel::kernel
