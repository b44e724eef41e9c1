#include "compiler/syntax/parser/scanner.h"

namespace rel::syntax {

std::int16_t Scanner::copy_of(const antlr4::dfa::DFAState* original) {
  if (original == antlr4::atn::ATNSimulator::ERROR.get()) return dead_end;
  const auto [entry, is_new] = copies_.try_emplace(original, states_.size());
  if (is_new) states_.emplace_back(State{original, {}}).edges.fill(unknown);
  return entry->second;
}

std::int16_t Scanner::copy_edge(std::size_t state, unsigned char letter) {
  const auto& edges = states_[state].original->edges;
  const auto found = edges.find(letter);
  if (found == edges.end()) return unknown;
  const std::int16_t target = copy_of(found->second);
  return states_[state].edges[letter] = target;
}

Token Scanner::from_lexer() {
  stream_.seek(at_);
  const std::unique_ptr<antlr4::Token> token = lexer_.nextToken();
  if (states_.empty()) copy_of(lexer_.getInterpreter<antlr4::atn::LexerATNSimulator>()->getDFA(0).s0);
  at_ = stream_.index();
  return {token->getType(), token->getStartIndex(), at_};
}

// The longest match wins, as in ANTLR. The only action in the grammar is `skip`.
Token Scanner::next() {
  while (at_ < text_.size()) {
    turn_.step();
    if (states_.empty()) return from_lexer();
    const antlr4::dfa::DFAState* accepted = nullptr;
    std::size_t end = at_;
    for (std::size_t state = 0, position = at_; position < text_.size();) {
      const auto letter = static_cast<unsigned char>(text_[position++]);
      if (letter >= 128) return from_lexer();
      std::int16_t target = states_[state].edges[letter];
      if (target == unknown) target = copy_edge(state, letter);
      if (target == unknown) return from_lexer();
      if (target == dead_end) break;
      state = static_cast<std::size_t>(target);
      if (states_[state].original->isAcceptState)
        std::tie(accepted, end) = std::pair(states_[state].original, position);
    }
    if (accepted == nullptr) return from_lexer();
    const std::size_t begin = std::exchange(at_, end);
    if (!accepted->lexerActionExecutor) return {accepted->prediction, begin, end};
  }
  return {antlr4::Token::EOF, at_, at_};
}

}  // namespace rel::syntax
