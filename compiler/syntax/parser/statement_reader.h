// Cuts the lexer's tokens into statements, by the rules for line ends.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "RelLexer.h"
#include "compiler/syntax/diagnostic.h"
#include "compiler/syntax/parser/scanner.h"

namespace rel::syntax {

using Tokens = std::vector<Token>;

struct StatementTokens {
  Tokens tokens;
  std::optional<Diagnostic> problem;  // found while cutting
  bool goes_on = false;  // it is a piece of a long network or chain, and the next has the same head
  bool is_open = false;  // it ends inside brackets, or after an operator
};

Span span_of(const Source& source, const antlr4::Token& token);
bool is_reserved_word(std::size_t type);
bool is_name(std::size_t type);
bool starts_declaration(std::size_t type);
// Whether a token of this type must be followed by more of its statement.
bool needs_more(std::size_t type);

class StatementReader {
 public:
  StatementReader(const Source& source, AntlrTurn& turn);

  // No tokens means the end of the source.
  StatementTokens next();

 private:
  Token advance();
  void skip_to_end();
  [[nodiscard]] bool line_continues(const Tokens& tokens) const;
  [[nodiscard]] bool next_line_declares() const;
  [[nodiscard]] bool is_link(const antlr4::Token& minus) const;
  void track_brackets(StatementTokens& statement);
  void check_leading_minus(StatementTokens& statement) const;

  const Source& source_;
  Scanner scanner_;
  Token ahead_;
  Token beyond_;
  std::vector<std::size_t> open_brackets_;  // their types
  std::size_t graph_depth_ = 0;             // of the brace that opens a network or chain, inside one
  Tokens head_;                             // of a statement that goes on
  bool at_first_statement_ = true;
  bool after_line_end_ = false;
};

}  // namespace rel::syntax
