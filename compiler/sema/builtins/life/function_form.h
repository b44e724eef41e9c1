// A function that gives a law, as something to fit. An argument with a default is a parameter, and one
// without takes the column of its name.
#pragma once

#include "compiler/sema/builtins/life/fit.h"

namespace rel::sema {

// Of the first two arguments of `fit`.
std::pair<LawForm, LifeData> form_of_function(const Invocation& call);

}  // namespace rel::sema
