// The log-likelihood of life data, as a formula.
#pragma once

#include "compiler/sema/builtins/life/fit.h"

namespace rel::sema {

model::Likelihood likelihood_of(Context& context, const LawForm& form, const LifeData& data);

}  // namespace rel::sema
