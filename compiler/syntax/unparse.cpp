#include "compiler/syntax/unparse.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <set>
#include <span>
#include <stdexcept>

#include "compiler/support/index.h"
#include "compiler/support/stack.h"

namespace rel::syntax {
namespace {

std::string digits_of(long double value) {
  std::array<char, 64> buffer{};
  return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value).ptr};
}

std::string literal_text(const Literal& literal) {
  std::string digits = digits_of(literal.value);
  if (!literal.unit) return digits;
  return fmt::format("{}{}{}", digits, literal.unit->exponent < 0 ? "/" : " ", literal.unit->name.text);
}

// Every operand that is more than one word gets parentheses, so no precedence can be mistaken.
std::string operand_text(const Expr& expr) {
  const auto* literal = expr.as<Literal>();
  const auto* unary = expr.as<Unary>();
  const bool is_compound = expr.as<Operation>() != nullptr || expr.as<Conditional>() != nullptr ||
                           (unary != nullptr && unary->op == Operator::negate) ||
                           (literal != nullptr && (literal->unit || literal->value < 0));
  return is_compound ? "(" + unparse(expr) + ")" : unparse(expr);
}

std::string joined(const std::vector<Named>& items) {
  std::string text;
  for (const auto& [name, value] : items) {
    text += fmt::format("{}{}{}{}", text.empty() ? "" : ", ", quoted_name(name.text),
                        name.text.empty() || value == nullptr ? "" : " = ",
                        value != nullptr ? unparse(*value) : "");
  }
  return text;
}

std::string text_in_quotes(std::string_view value) {
  std::string text = "\"";
  for (const char letter : value)
    text += letter == '"' || letter == '\\' ? std::string{'\\', letter} : std::string{letter};
  return text + '"';
}

// Each path of a fork has a line of its own.
std::string call_text(const Call& call) {
  const auto* name = call.callee->as<Name>();
  if (name == nullptr || name->text != "fork")
    return fmt::format("{}({})", unparse(*call.callee), joined(call.arguments));
  std::string text = "fork(" + joined({call.arguments[0]});
  for (const Named& path : std::span(call.arguments).subspan(1)) {
    text += ',';
    for (const char letter : '\n' + joined({path}))
      text += letter == '\n' ? std::string("\n  ") : std::string{letter};
  }
  return text + ')';
}

std::string node_text(const Expr& expr) {
  return std::visit<std::string>(
      Overloaded{
          [](const Literal& node) { return literal_text(node); },
          [](const Text& node) { return text_in_quotes(node.value); },
          [](const Boolean& node) { return node.value ? "true" : "false"; },
          [](const Name& node) { return quoted_name(node.text); },
          [](const Unary& node) { return std::string(symbol(node.op)) + operand_text(*node.operand); },
          [](const Operation& node) {
            std::string text = operand_text(*node.first);
            for (const Operation::Link& link : node.links)
              text += fmt::format(" {} {}", symbol(link.op), operand_text(*link.operand));
            return text;
          },
          [](const Call& node) { return call_text(node); },
          [](const Field& node) {
            return fmt::format("{}.{}", unparse(*node.object), quoted_name(node.name.text));
          },
          [](const List& node) {
            std::string text;
            for (const Expr* element : node.elements) text += (text.empty() ? "" : ", ") + unparse(*element);
            return "[" + text + "]";
          },
          [](const Lambda& node) {
            return fmt::format("{} => {}", joined(node.parameters), unparse(*node.body));
          },
          [](const Conditional& node) {
            return fmt::format("if {} then {} else {}", unparse(*node.condition), operand_text(*node.if_true),
                               unparse(*node.if_false));
          },
          [](const auto&) -> std::string {
            throw std::logic_error("this expression cannot be written as text");
          },
      },
      expr.node);
}

std::string statement_text(const Statement& statement) {
  const std::string head = fmt::format("{} {}", keyword(statement.kind), quoted_name(statement.name.text));
  switch (statement.kind) {
    case StatementKind::import_module: return head + '\n';
    case StatementKind::query: return unparse(*statement.value);
    case StatementKind::component:
      return fmt::format("{} : {}{}{}", head, unparse(*statement.value),
                         statement.attributes.empty() ? "" : ", ", joined(statement.attributes));
    case StatementKind::dependency: return "dependency " + unparse(*statement.value);
    case StatementKind::common_cause:
      return fmt::format("common_cause {} : {}, {}", unparse(*statement.extent.value),
                         unparse(*statement.value), joined(statement.attributes));
    case StatementKind::function: {
      const Lambda& function = *statement.value->as<Lambda>();
      return fmt::format("{}({}) = {}", head, joined(function.parameters), unparse(*function.body));
    }
    default:
      return head + " = " + unparse(*statement.value) +
             (statement.spread != nullptr ? " ~ " + unparse(*statement.spread) : "");
  }
}

}  // namespace

std::string quoted_name(std::string_view name) {
  static const std::set<std::string_view> reserved{
      "param",    "let",    "fn",     "component", "block", "system", "fault",
      "assembly", "import", "assert", "sweep",     "over",  "as",     "with",
      "if",       "then",   "else",   "for",       "in",    "true",   "false"};
  const auto is_plain = [](unsigned char letter) {
    return letter == '_' || (letter < 0x80 && std::isalnum(letter) != 0);
  };
  const bool needs_none =
      name.empty() || (std::ranges::all_of(name, is_plain) && name[0] > '9' && !reserved.contains(name));
  return needs_none ? std::string(name) : fmt::format("`{}`", name);
}

std::string unparse(const Expr& expr) {
  return with_stack([&] { return node_text(expr); });
}

std::string unparse(const File& file) {
  std::string text;
  StatementKind last = StatementKind::query;
  for (const Statement& statement : file.statements) {
    if (statement.kind == StatementKind::query && last != StatementKind::query) text += '\n';
    if (!statement.description.empty()) text += fmt::format("# {}\n", statement.description);
    text += statement_text(statement) + '\n';
    last = statement.kind;
  }
  return text;
}

std::string in_rel(const Expr& expr) {
  return expr.span.source->is_translated() ? unparse(expr) : one_line(expr.span);
}

}  // namespace rel::syntax
