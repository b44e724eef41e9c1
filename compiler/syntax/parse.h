// Source text to syntax tree.
#pragma once

#include <memory>

#include "compiler/support/budget.h"
#include "compiler/syntax/ast.h"
#include "compiler/syntax/diagnostic.h"

namespace rel::syntax {

enum class Content : std::uint8_t { statements, settings };

// Reports one error for each statement that has any, and keeps all the others. Throws Interrupted.
std::unique_ptr<File> parse(std::shared_ptr<const Source> source, Diagnostics& diagnostics,
                            const Budget& budget = {}, Content content = Content::statements);

enum class Ending : std::uint8_t {
  complete,
  open,       // the last statement needs another line
  abandoned,  // an earlier one did, but a new one began instead
};

Ending ending_of(const Source& source);

}  // namespace rel::syntax
