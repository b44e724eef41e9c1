// Puts any bytes through the readers and the compiler.
#pragma once

#include <string>

namespace rel::test {

// What starts with `<` is XML, what starts with `,` a table after that comma, and all else a model.
// Returns the errors. A fault of Rel's own says "internal error".
std::string exercise(const std::string& bytes);

}  // namespace rel::test
