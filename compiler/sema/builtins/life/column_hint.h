// How a file's own headers reach `fit`.
#pragma once

#include "compiler/sema/values/context.h"

namespace rel::sema {

// The call of `table` that gives these columns the names of life data. Where a column may mark the failures,
// there is one call for each of its values, since only the user knows what they mean.
std::string life_table_hint(ValueContext& context, const Operand& table);

}  // namespace rel::sema
