// The base of the parse tree's inner nodes. The generated accessors find their children through it, by exact
// type, where ANTLR's own would try a dynamic_cast on each.
#pragma once

#include <antlr4-runtime.h>

#include <typeinfo>

namespace rel::syntax {

struct Expr;

// Null for an inner node.
inline antlr4::tree::TerminalNode* as_terminal(antlr4::tree::ParseTree* node) {
  return &typeid(*node) == &typeid(antlr4::tree::TerminalNodeImpl)
             ? static_cast<antlr4::tree::TerminalNode*>(node)
             : nullptr;
}

class RuleNode : public antlr4::ParserRuleContext {
 public:
  using ParserRuleContext::ParserRuleContext;

  template <class Rule>
  Rule* getRuleContext(std::size_t position) {
    for (antlr4::tree::ParseTree* child : children) {
      if (&typeid(*child) == &typeid(Rule) && position-- == 0) return static_cast<Rule*>(child);
    }
    return nullptr;
  }

  template <class Rule>
  std::vector<Rule*> getRuleContexts() {
    std::vector<Rule*> found;
    for (antlr4::tree::ParseTree* child : children) {
      if (&typeid(*child) == &typeid(Rule)) found.push_back(static_cast<Rule*>(child));
    }
    return found;
  }

  antlr4::tree::TerminalNode* getToken(std::size_t type, std::size_t position) {
    for (antlr4::tree::ParseTree* child : children) {
      antlr4::tree::TerminalNode* terminal = as_terminal(child);
      if (terminal != nullptr && terminal->getSymbol()->getType() == type && position-- == 0) return terminal;
    }
    return nullptr;
  }

  Expr* built = nullptr;  // then its children are gone
};

}  // namespace rel::syntax
