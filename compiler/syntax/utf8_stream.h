// Lets the lexer read UTF-8 in place, so that token positions are byte offsets.
#pragma once

#include <CharStream.h>

#include <algorithm>
#include <string_view>

#include "compiler/syntax/antlr_turn.h"
#include "compiler/syntax/encoding.h"

namespace rel::syntax {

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

}  // namespace rel::syntax
