#include "compiler/syntax/parser/statement_reader.h"

#include <fmt/core.h>

#include <utility>

#include "RelParser.h"
#include "compiler/support/limits.h"

namespace rel::syntax {
namespace {

using Lexer = grammar::RelLexer;

// No statement can start with one of these, so a line that does continues the one before.
bool joins_previous_line(std::size_t type) {
  switch (type) {
    case Lexer::AND:
    case Lexer::OR:
    case Lexer::THEN:
    case Lexer::ELSE:
    case Lexer::OVER:
    case Lexer::WITH:
    case Lexer::AS:
    case Lexer::LBRACE: return true;
    default: return false;
  }
}

std::size_t closer_of(std::size_t type) {
  switch (type) {
    case Lexer::LPAREN: return Lexer::RPAREN;
    case Lexer::LBRACKET: return Lexer::RBRACKET;
    case Lexer::LBRACE: return Lexer::RBRACE;
    default: return 0;
  }
}

bool starts_graph(const Tokens& tokens) {
  const std::size_t keyword = tokens.size() < 2 ? 0 : tokens[tokens.size() - 2].getType();
  return keyword == Lexer::MARKOV || keyword == Lexer::NETWORK;
}

bool ends_in_operator(const Tokens& tokens) {
  const bool is_field = tokens.size() > 1 && tokens[tokens.size() - 2].getType() == Lexer::DOT;
  return needs_more(tokens.back().getType()) && !is_field;
}

}  // namespace

Span span_of(const Source& source, const antlr4::Token& token) {
  return {&source, static_cast<std::uint32_t>(token.getStartIndex()),
          static_cast<std::uint32_t>(token.getStopIndex() + 1)};
}

bool is_reserved_word(std::size_t type) { return type >= Lexer::PARAM && type <= Lexer::FALSE; }

bool is_name(std::size_t type) {
  return type == Lexer::NAME || type == Lexer::QUOTED_NAME || (type > Lexer::FALSE && type < Lexer::OR);
}

bool starts_declaration(std::size_t type) { return type >= Lexer::PARAM && type <= Lexer::ASSERT; }

bool needs_more(std::size_t type) {
  return type == grammar::RelParser::LINK || (type >= Lexer::SWEEP && type <= Lexer::IN) ||
         (type >= Lexer::OR && type <= Lexer::COLON && type != Lexer::DOT);
}

StatementReader::StatementReader(const Source& source, AntlrTurn& turn)
    : source_(source), scanner_(source.text(), turn), ahead_(scanner_.next()), beyond_(scanner_.next()) {}

Token StatementReader::advance() {
  after_line_end_ = ahead_.getType() == Lexer::NEWLINE;
  return std::exchange(ahead_, std::exchange(beyond_, scanner_.next()));
}

void StatementReader::skip_to_end() {
  scanner_.skip_to_end();
  advance();
  advance();
}

// A declaration ends an unfinished statement before it, so that one slip does not hide the rest of the file.
bool StatementReader::next_line_declares() const {
  const std::size_t after = beyond_.getType();
  const bool names_something = after != Lexer::EQUALS && after != Lexer::COMMA && after != Lexer::RPAREN;
  return starts_declaration(ahead_.getType()) && names_something;
}

bool StatementReader::line_continues(const Tokens& tokens) const {
  if (next_line_declares()) return false;
  if (!open_brackets_.empty() && open_brackets_.back() != Lexer::LBRACE) {
    // Two names or values in a row are an error anyway. At the margin, the cause is a bracket left open.
    const std::size_t last = tokens.back().getType();
    return !is_name(ahead_.getType()) || source_.text()[ahead_.begin - 1] != '\n' || needs_more(last) ||
           closer_of(last) != 0 || last == Lexer::NUMBER || last == Lexer::DOT;
  }
  return ends_in_operator(tokens) || joins_previous_line(ahead_.getType());
}

void StatementReader::check_leading_minus(StatementTokens& statement) const {
  if (statement.problem || ahead_.getType() != Lexer::MINUS) return;
  const Span span = span_of(source_, ahead_);
  if (!after_line_end_ || span.begin == source_.line_start(span.line())) return;
  statement.problem.emplace(
      Severity::error, span, "an indented line that starts with - looks like a continuation, but is not one",
      "to continue a statement, end the line before with the -; otherwise remove the indent");
}

void StatementReader::track_brackets(StatementTokens& statement) {
  const Token& token = statement.tokens.back();
  const std::size_t type = token.getType();
  if (closer_of(type) != 0) {
    open_brackets_.push_back(type);
    if (open_brackets_.size() > limits::nesting) {
      statement.problem.emplace(Severity::limit, span_of(source_, token),
                                fmt::format("nesting is limited to {} levels", limits::nesting),
                                "give the inner parts names with let or block");
    }
  } else if (type == Lexer::RPAREN || type == Lexer::RBRACKET || type == Lexer::RBRACE) {
    // A closer of the wrong kind is the parser's to report. A brace still closes its body.
    while (type == Lexer::RBRACE && open_brackets_.size() > 1 && closer_of(open_brackets_.back()) != type) {
      open_brackets_.pop_back();
    }
    if (!open_brackets_.empty() && (type == Lexer::RBRACE || open_brackets_.back() != Lexer::LBRACE)) {
      open_brackets_.pop_back();
    }
  }
}

bool StatementReader::is_link(const antlr4::Token& minus) const {
  return graph_depth_ > 0 && open_brackets_.back() == Lexer::LBRACE && ahead_.getType() == Lexer::MINUS &&
         ahead_.getStartIndex() == minus.getStopIndex() + 1;
}

StatementTokens StatementReader::next() {
  while (ahead_.getType() == Lexer::NEWLINE || ahead_.getType() == Lexer::SEMICOLON) advance();
  StatementTokens statement;
  statement.tokens.reserve(32);
  open_brackets_.clear();
  graph_depth_ = 0;
  if (!head_.empty()) {
    statement.tokens = std::exchange(head_, {});
    track_brackets(statement);
    graph_depth_ = 1;
  }
  if (!std::exchange(at_first_statement_, false)) check_leading_minus(statement);
  while (ahead_.getType() != antlr4::Token::EOF) {
    Token token = advance();
    if (token.getType() == Lexer::SEMICOLON && open_brackets_.empty()) break;
    if (token.getType() == Lexer::NEWLINE) {
      while (ahead_.getType() == Lexer::NEWLINE) advance();
      if (line_continues(statement.tokens)) continue;
      if (open_brackets_.empty() || open_brackets_.front() != Lexer::LBRACE) break;
      check_leading_minus(statement);
    }
    // A parse tree takes hundreds of bytes for each token, so a long body goes to the parser in pieces.
    const bool ends_line = token.getType() == Lexer::NEWLINE || token.getType() == Lexer::SEMICOLON;
    if (ends_line && graph_depth_ == 1 && open_brackets_.size() == 1 && statement.tokens.size() > 500 &&
        statement.tokens[2].getType() == Lexer::LBRACE) {
      head_.assign(statement.tokens.begin(), statement.tokens.begin() + 3);
      token.type = Lexer::RBRACE;
      statement.goes_on = true;
      statement.tokens.push_back(token);
      return statement;
    }
    if (token.getType() == Lexer::MINUS && is_link(token))
      token = {grammar::RelParser::LINK, token.begin, advance().end};
    if (token.getType() == Lexer::LBRACE && graph_depth_ == 0 && starts_graph(statement.tokens))
      graph_depth_ = open_brackets_.size() + 1;
    statement.tokens.push_back(token);
    track_brackets(statement);
    if (open_brackets_.size() > limits::nesting) skip_to_end();
    if (open_brackets_.size() < graph_depth_) graph_depth_ = 0;
  }
  statement.is_open =
      !open_brackets_.empty() || (!statement.tokens.empty() && ends_in_operator(statement.tokens));
  return statement;
}

}  // namespace rel::syntax
