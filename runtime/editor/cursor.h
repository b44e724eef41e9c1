// A place in a text, and what the names around it stand for.
#pragma once

#include "compiler/syntax/parse.h"
#include "runtime/editor/study.h"

namespace rel::editor {

struct Cursor {
  std::shared_ptr<const Names> names;
  const syntax::Source* source;
  std::uint32_t offset;

  // Null if it is not in a name that the compiler has resolved.
  [[nodiscard]] const sema::Mention* mention() const;
  // Null for a variable or an argument.
  [[nodiscard]] const sema::Symbol* symbol_declared_at(syntax::Span name) const;
  // What a name means here, the innermost first.
  [[nodiscard]] std::vector<const sema::Symbol*> in_scope() const;
  // The same for what the last of some words stands for, as in `train[2].pump`. It serves where a statement
  // has errors, and for the columns of a table.
  [[nodiscard]] std::vector<const sema::Symbol*> symbols_ending(
      std::span<const syntax::Word> words, std::span<const syntax::Word> statement) const;
};

// In Markdown.
std::string help_of(const sema::Symbol& symbol);
std::string code_block(std::string_view text, std::string_view language = {});

}  // namespace rel::editor
