// The tokens of one statement to its parse tree, by the grammar's parser.
#pragma once

#include <unordered_map>

#include "RelParser.h"
#include "compiler/syntax/parse.h"
#include "compiler/syntax/parser/statement_reader.h"

namespace rel::syntax {

class StatementParser final : private grammar::RelParser {
 public:
  StatementParser(File& file, AntlrTurn& turn, Content content);
  StatementParser(const StatementParser&) = delete;
  StatementParser& operator=(const StatementParser&) = delete;
  ~StatementParser() override;

  // A WholeStatementContext or a WholeSettingContext, valid until the next call. Throws Mismatch.
  RuleNode* parse(Tokens& tokens);

 private:
  // A parse tree depends only on the types of its tokens, and the lines of a large model have few such
  // patterns. So a short statement's tree is kept, and serves the next of its pattern with new places in its
  // tokens.
  struct Pattern {
    Tokens tokens;
    antlr4::tree::ParseTreeTracker nodes;
    RuleNode* tree;
  };

  struct Level {
    const antlr4::ParserRuleContext* context;
    std::size_t depth;
  };

  RuleNode* parse_anew(Tokens& tokens);
  void enterRule(antlr4::ParserRuleContext* context, std::size_t state, std::size_t rule) override;
  void exitRule() override;
  void drop_nodes();

  File& file_;
  Content content_;
  TokenStream stream_;
  std::unordered_map<std::string, Pattern> patterns_;
  std::vector<Level> path_;
  // A long statement's operands are built as they end, and their nodes freed. These hold the nodes around
  // each operand that has begun, and those of operands that could not be built.
  bool builds_early_ = false;
  std::vector<antlr4::tree::ParseTreeTracker> outer_nodes_;
  std::vector<antlr4::tree::ParseTreeTracker> kept_nodes_;
};

}  // namespace rel::syntax
