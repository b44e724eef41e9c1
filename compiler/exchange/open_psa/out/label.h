// The label of a declaration.
#pragma once

#include <string>

#include "compiler/syntax/ast.h"

namespace rel::sema {

// The one that it had in XML, or else the comment lines directly above it, where `rel convert` puts labels.
std::string label_of(const syntax::Statement& statement);

}  // namespace rel::sema
