// Turns ANTLR's parse tree of one statement into the syntax tree.
#pragma once

#include "RelParser.h"
#include "compiler/support/budget.h"
#include "compiler/syntax/ast.h"

namespace rel::syntax {

class TreeBuilder {
 public:
  using Parser = grammar::RelParser;

  TreeBuilder(File& file, const Budget& budget) : file_(file), budget_(budget) {}

  // statement_builder.cpp
  void add(Parser::StatementContext* context, std::vector<Statement>& out);
  void add(Parser::ReplacementContext* context, std::vector<Statement>& out);
  void add(Parser::GraphLineContext* context, std::vector<Statement>& out);
  // expression_builder.cpp
  Expr* build(Parser::PowerContext* context);

 private:
  void add_components(Parser::ComponentDeclarationContext* context, Statement base,
                      std::vector<Statement>& out);
  void add_units(Parser::UnitDeclarationContext* context, Statement base, std::vector<Statement>& out);
  void add_lines(Parser::GraphBodyContext* body, std::vector<Statement>& out);
  std::vector<Named> parameters(Parser::ParametersContext* context);
  std::vector<Named> attributes(const std::vector<Parser::AttributeContext*>& contexts);

  // expression_builder.cpp
  [[nodiscard]] Span span(const antlr4::Token* token) const;
  [[nodiscard]] Span span(const antlr4::ParserRuleContext* context) const;
  [[nodiscard]] Name name(const antlr4::ParserRuleContext* context) const;
  [[nodiscard]] long double number(const antlr4::Token* token) const;
  Expr* make(Span where, Expr::Node node);
  Expr* text(const antlr4::Token* token);
  Expr* build(Parser::ExpressionContext* context);
  Expr* build(Parser::LambdaContext* context);
  Expr* build(Parser::SweepContext* context);
  Expr* build(Parser::ConditionalContext* context);
  Expr* build(Parser::OperationContext* context);
  Expr* build(Parser::SumContext* context);
  Expr* build(Parser::PrimaryContext* context);
  Expr* build(Parser::ListContext* context);
  Expr* operands(antlr4::ParserRuleContext* row, std::size_t& next, unsigned precedence);
  Expr* raise(Expr* base, Parser::PowerContext* context);
  Expr* apply(Expr* object, Parser::SuffixContext* suffix);
  Expr* apply(Expr* value, const std::vector<Parser::ModifierContext*>& modifiers);
  Replacement replacement(Parser::ReplacementContext* context);
  As unit(Expr* value, Parser::UnitContext* context);

  File& file_;
  const Budget& budget_;
};

}  // namespace rel::syntax
