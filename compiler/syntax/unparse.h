// Syntax trees as Rel text, for models that were not written in Rel.
#pragma once

#include <string>

#include "compiler/syntax/ast.h"

namespace rel::syntax {

// In backticks where it needs them.
std::string quoted_name(std::string_view name);

// These know what a reader of another format makes: no sweeps, comprehensions, bodies, `with` or `as`.
std::string unparse(const Expr& expr);
std::string unparse(const File& file);

// Any expression in Rel, on one line, whichever format it was read from.
std::string in_rel(const Expr& expr);

}  // namespace rel::syntax
