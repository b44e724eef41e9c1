// Which names are units, and where they stand in an expression.
#pragma once

#include "compiler/sema/load/context.h"

namespace rel::sema {

bool is_unit(const Frame* frame, std::string_view name);
[[noreturn]] void fail_unknown_unit(const Frame* frame, const syntax::Name& name);

// In `114 FIT/km`, the `/km` of link `position`: a name, perhaps with an exponent, that touches a
// slash after a literal. Whether it names a unit is not checked.
std::optional<syntax::UnitFactor> unit_continuation(const syntax::Operation& chain, std::size_t position);

}  // namespace rel::sema
