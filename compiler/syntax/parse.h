// Source text to syntax tree.
#pragma once

#include <memory>

#include "compiler/support/budget.h"
#include "compiler/syntax/ast.h"
#include "compiler/syntax/diagnostic.h"

namespace rel::syntax {

enum class Content : std::uint8_t { statements, settings };

// Reports one error for each statement, or line of a body, that has any, and keeps all other statements.
// Throws Interrupted.
std::unique_ptr<File> parse(std::shared_ptr<const Source> source, Diagnostics& diagnostics,
                            const Budget& budget = {}, Content content = Content::statements);

enum class Ending : std::uint8_t {
  complete,
  open,       // the last statement needs another line
  abandoned,  // an earlier one did, but a new one began instead
};

Ending ending_of(const Source& source);

struct Word {
  enum class Kind : std::uint8_t { name, keyword, number, text, sign, line_end };
  Kind kind;
  Span span;
};

// The tokens of the statement that text typed at `offset` would join, even if it has errors.
std::vector<Word> words_around(const Source& source, std::uint32_t offset);

}  // namespace rel::syntax
