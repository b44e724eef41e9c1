// The families that `fit` knows by name, with starting values from the data.
#pragma once

#include "compiler/sema/builtins/life/fit.h"

namespace rel::sema {

std::optional<model::Family> family_named(std::string_view name);

// If the data have a stress, it is a temperature, and the scale follows Arrhenius' law. Refuses data that
// plainly cannot identify the family.
LawForm form_of_family(Context& context, model::Family family, const LifeData& data, Span where);

// Also for any other law.
void check_for_failures(const LifeData& data, Span where);

}  // namespace rel::sema
