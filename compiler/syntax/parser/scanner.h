// Text to tokens, by the grammar's lexer.
#pragma once

#include <array>
#include <memory>
#include <unordered_map>

#include "RelLexer.h"
#include "compiler/syntax/encoding.h"
#include "compiler/syntax/parser/antlr_turn.h"
#include "compiler/syntax/parser/token.h"

namespace rel::syntax {

// Lets the lexer read UTF-8 in place, so that token positions are byte offsets.
class Utf8Stream final : public antlr4::CharStream {
 public:
  Utf8Stream(std::string_view text, AntlrTurn& turn) : text_(text), turn_(turn) {}

  void consume() override {
    turn_.step();
    at_ += std::max<std::size_t>(1, first_character(text_.substr(at_)).bytes);
  }
  // The grammar has no predicates, so the lexer looks only at the next character.
  std::size_t LA(ssize_t /*offset*/) override {
    return at_ < text_.size() ? first_character(text_.substr(at_)).code : EOF;
  }
  ssize_t mark() override { return -1; }
  void release(ssize_t /*marker*/) override {}
  std::size_t index() override { return at_; }
  void seek(std::size_t index) override { at_ = std::min(index, text_.size()); }
  std::size_t size() override { return text_.size(); }
  [[nodiscard]] std::string getSourceName() const override { return {}; }
  std::string getText(const antlr4::misc::Interval& range) override {
    const auto begin = std::min(static_cast<std::size_t>(range.a), text_.size());
    return std::string(text_.substr(begin, range.length()));
  }
  [[nodiscard]] std::string toString() const override { return std::string(text_); }

 private:
  std::string_view text_;
  AntlrTurn& turn_;
  std::size_t at_ = 0;
};

// ANTLR builds a deterministic automaton as it reads, but takes a lock and a hash table for each character
// that it looks up there. This copies the automaton's edges into plain arrays, and asks ANTLR only for what
// it has not seen.
class Scanner {
 public:
  Scanner(std::string_view text, AntlrTurn& turn)
      : text_(text), turn_(turn), stream_(text, turn), lexer_(&stream_) {}

  Token next();
  void skip_to_end() { at_ = text_.size(); }

 private:
  static constexpr std::int16_t unknown = -1;
  static constexpr std::int16_t dead_end = -2;

  struct State {
    const antlr4::dfa::DFAState* original;
    std::array<std::int16_t, 128> edges;
  };

  std::int16_t copy_of(const antlr4::dfa::DFAState* original);
  std::int16_t copy_edge(std::size_t state, unsigned char letter);
  Token from_lexer();

  std::string_view text_;
  std::size_t at_ = 0;
  AntlrTurn& turn_;
  Utf8Stream stream_;
  grammar::RelLexer lexer_;
  std::vector<State> states_;  // the first is the start
  std::unordered_map<const antlr4::dfa::DFAState*, std::int16_t> copies_;
};

}  // namespace rel::syntax
