// Builds syntax trees as if they had been written in Rel.
#pragma once

#include "compiler/syntax/ast.h"

namespace rel::syntax {

constexpr UnitFactor hours{{"h", {}}, 1};
constexpr UnitFactor per_hour{{"h", {}}, -1};

using Exprs = std::vector<const Expr*>;

// All that it makes lies at one place in the other format's text.
class Maker {
 public:
  Maker(File& file, Span span) : file_(file), span_(span) {}

  [[nodiscard]] const Expr* make(Expr::Node node) const {
    return &file_.expressions.emplace_back(Expr{span_, std::move(node)});
  }
  [[nodiscard]] Name word(std::string_view text) const { return {text, span_}; }
  [[nodiscard]] const Expr* name(std::string_view text) const { return make(word(text)); }
  [[nodiscard]] const Expr* number(long double value) const { return make(Literal{value, std::nullopt}); }
  [[nodiscard]] const Expr* list(Exprs elements) const { return make(List{std::move(elements)}); }
  [[nodiscard]] const Expr* invert(const Expr* operand) const {
    return make(Unary{Operator::invert, operand});
  }

  [[nodiscard]] const Expr* chain(Operator op, const Exprs& operands) const {
    Operation chain{operands[0], {}};
    chain.links.reserve(operands.size() - 1);
    for (std::size_t i = 1; i < operands.size(); ++i) chain.links.push_back({op, false, operands[i]});
    return operands.size() == 1 ? operands[0] : make(std::move(chain));
  }

  [[nodiscard]] const Expr* call(std::string_view function, const Exprs& arguments) const {
    return apply(name(function), arguments);
  }
  [[nodiscard]] const Expr* call(std::string_view function, const Exprs& arguments, std::string_view option,
                                 const Expr* value) const {
    Call named = *call(function, arguments)->as<Call>();
    named.arguments.push_back({word(option), value});
    return make(std::move(named));
  }
  // Of stdlib/open_psa.rel.
  [[nodiscard]] const Expr* library(std::string_view function, const Exprs& arguments) const {
    return apply(make(Field{name("open_psa"), word(function)}), arguments);
  }

  Statement& declare(StatementKind kind, std::string_view name, const Expr* value) const {
    Statement& statement = file_.statements.emplace_back();
    statement.kind = kind;
    statement.span = span_;
    statement.name = word(name);
    statement.value = value;
    return statement;
  }

  void describe(Statement& statement, std::string text) const {
    if (!text.empty()) statement.description = file_.names.emplace_back(std::move(text));
  }

 private:
  [[nodiscard]] const Expr* apply(const Expr* callee, const Exprs& arguments) const {
    Call call{callee, {}};
    for (const Expr* argument : arguments) call.arguments.push_back({{}, argument});
    return make(std::move(call));
  }

  File& file_;
  Span span_;
};

}  // namespace rel::syntax
