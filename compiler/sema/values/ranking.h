// Tables whose rows are sorted by a computed column.
#pragma once

#include "compiler/sema/values/context.h"

namespace rel::sema {

// The rows by the magnitude of column `key`, largest first; rows that tie keep their order. All columns
// are Lists. If the key still varies, the table is left unsorted, and gives its rows by name only.
Value ranked_table(ValueContext& context, Fields columns, std::size_t key, Span where);

}  // namespace rel::sema
