// Says in the user's terms why the parser stopped at a token.
#pragma once

#include <cstddef>
#include <vector>

#include "compiler/syntax/diagnostic.h"

namespace rel::syntax {

struct Lexeme {
  std::size_t type;
  Span span;
};

// Thrown at the position of a token that does not fit.
struct Mismatch : std::exception {
  explicit Mismatch(std::size_t position) : at(position) {}
  std::size_t at;
};

// `at` is the position of the token that does not fit; it is `statement.size()` if one is missing at the end.
Diagnostic explain_syntax_error(const std::vector<Lexeme>& statement, std::size_t at);

}  // namespace rel::syntax
