// The value of an attribute: a number, or arithmetic on numbers and params.
#pragma once

#include <map>

#include "compiler/exchange/maker.h"

namespace rel::syntax::galileo {

// From the name in the file to that in Rel.
using Params = std::map<std::string, std::string_view, std::less<>>;

const Expr* value_at(File& file, Span text, const Params& params);

}  // namespace rel::syntax::galileo
