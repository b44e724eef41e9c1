// ANTLR's interfaces for tokens, over plain vectors. A token's text stays in its source.
#pragma once

#include <antlr4-runtime.h>

#include <span>

#include "compiler/syntax/parser/antlr_turn.h"

namespace rel::syntax {

class Token final : public antlr4::Token {
 public:
  Token(std::size_t kind, std::size_t from, std::size_t to)
      : type(static_cast<std::int32_t>(kind)),
        begin(static_cast<std::uint32_t>(from)),
        end(static_cast<std::uint32_t>(to)) {}

  [[nodiscard]] std::size_t getType() const override { return static_cast<std::size_t>(type); }
  [[nodiscard]] std::size_t getTokenIndex() const override { return index; }
  [[nodiscard]] std::size_t getStartIndex() const override { return begin; }
  [[nodiscard]] std::size_t getStopIndex() const override { return std::size_t{end} - 1; }
  [[nodiscard]] std::size_t getChannel() const override { return DEFAULT_CHANNEL; }
  // Only ANTLR's own error messages would ask for these.
  [[nodiscard]] std::string getText() const override { return {}; }
  [[nodiscard]] std::string toString() const override { return {}; }
  [[nodiscard]] std::size_t getLine() const override { return 0; }
  [[nodiscard]] std::size_t getCharPositionInLine() const override { return 0; }
  [[nodiscard]] antlr4::TokenSource* getTokenSource() const override { return nullptr; }
  [[nodiscard]] antlr4::CharStream* getInputStream() const override { return nullptr; }

  std::int32_t type;
  std::uint32_t begin;
  std::uint32_t end;
  std::uint32_t index = 0;
};

// The tokens of one statement, of which the last is EOF.
class TokenStream final : public antlr4::TokenStream {
 public:
  explicit TokenStream(AntlrTurn& turn) : turn_(turn) {}

  void start(std::span<Token> tokens) {
    tokens_ = tokens;
    at_ = 0;
  }

  antlr4::Token* LT(ssize_t k) override {
    if (k < 0)
      return at_ < static_cast<std::size_t>(-k) ? nullptr : &tokens_[at_ - static_cast<std::size_t>(-k)];
    return &tokens_[std::min(at_ + static_cast<std::size_t>(k) - 1, tokens_.size() - 1)];
  }
  std::size_t LA(ssize_t k) override { return LT(k)->getType(); }
  void consume() override {
    turn_.step();
    ++at_;
  }
  [[nodiscard]] antlr4::Token* get(std::size_t position) const override { return &tokens_[position]; }
  ssize_t mark() override { return 0; }
  void release(ssize_t /*marker*/) override {}
  std::size_t index() override { return at_; }
  void seek(std::size_t position) override { at_ = position; }
  std::size_t size() override { return tokens_.size(); }
  [[nodiscard]] antlr4::TokenSource* getTokenSource() const override { return nullptr; }
  [[nodiscard]] std::string getSourceName() const override { return {}; }
  std::string getText(const antlr4::misc::Interval& /*range*/) override { return {}; }
  std::string getText() override { return {}; }
  std::string getText(antlr4::RuleContext* /*context*/) override { return {}; }
  std::string getText(antlr4::Token* /*first*/, antlr4::Token* /*last*/) override { return {}; }

 private:
  AntlrTurn& turn_;
  std::span<Token> tokens_;
  std::size_t at_ = 0;
};

}  // namespace rel::syntax
