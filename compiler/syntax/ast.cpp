#include "compiler/syntax/ast.h"

#include <fmt/core.h>

#include <array>

#include "compiler/support/index.h"
#include "compiler/support/stack.h"

namespace rel::syntax {
namespace {

std::string names_of(const std::vector<Named>& items) {
  std::string text;
  for (const Named& item : items) text += fmt::format(" {}", item.name.text.empty() ? "_" : item.name.text);
  return text;
}

std::string label(const Expr& expr) {
  return std::visit(
      Overloaded{
          [&](const Literal&) { return "number " + one_line(expr.span); },
          [&](const Text&) { return "text " + one_line(expr.span); },
          [](const Boolean& node) { return fmt::format("{}", node.value); },
          [](const Name& node) { return fmt::format("name {}", node.text); },
          [](const Unary& node) { return fmt::format("unary {}", symbol(node.op)); },
          [](const Operation& node) {
            std::string text = "operators";
            for (const Operation::Link& link : node.links) text += fmt::format(" {}", symbol(link.op));
            return text;
          },
          [](const Call& node) { return "call" + names_of(node.arguments); },
          [](const Field& node) { return fmt::format("field {}", node.name.text); },
          [](const Index&) { return std::string("index"); },
          [](const List&) { return std::string("list"); },
          [](const Comprehension& node) { return fmt::format("for {}", node.variable->text); },
          [](const Lambda& node) { return "function" + names_of(node.parameters); },
          [](const Conditional&) { return std::string("if"); },
          [](const With&) { return std::string("with"); },
          [](const As& node) { return "as " + one_line(node.unit_span); },
          [](const Sweep& node) { return "sweep" + names_of(node.columns) + " over" + names_of(node.axes); },
      },
      expr.node);
}

void print(const Expr* expr, std::size_t depth, std::string& out) {
  if (expr == nullptr) return;
  out += std::string(2 * depth, ' ') + label(*expr) + '\n';
  for (const Expr* child : children(*expr)) with_stack([&] { print(child, depth + 1, out); });
}

void print(const Statement& statement, std::size_t depth, std::string& out) {
  out += fmt::format("{}{}{}{}{}  # line {}\n", std::string(2 * depth, ' '), keyword(statement.kind),
                     statement.name.text.empty() ? "" : " ", statement.name.text,
                     names_of(statement.parameters), statement.span.line());
  for (const Expr* place : statement.places) print(place, depth + 1, out);
  for (const Expr* part : {statement.extent.value, statement.value, statement.spread})
    print(part, depth + 1, out);
  for (const Named& attribute : statement.attributes) {
    out += fmt::format("{}attribute {}\n", std::string(2 * depth + 2, ' '), attribute.name.text);
    print(attribute.value, depth + 2, out);
  }
  for (const Replacement& condition : statement.conditions) {
    print(condition.target, depth + 1, out);
    print(condition.value, depth + 2, out);
  }
  for (const Statement& member : statement.members) print(member, depth + 1, out);
}

}  // namespace

std::string_view keyword(StatementKind kind) {
  constexpr std::array kinds{"param",  "let",          "fn",         "component", "block",  "system",
                             "fault",  "assembly",     "import",     "import",    "unit",   "mission",
                             "phase",  "crew",         "markov",     "network",   "for",    "link",
                             "states", "common_cause", "dependency", "requires",  "assert", "query",
                             "set",    "broken"};
  return kinds[index_of(kind)];
}

std::string_view symbol(Operator op) {
  constexpr std::array symbols{"|", "&",  "-",  "!",  "+", "-",  "*", "/",
                               "^", "..", "==", "!=", "<", "<=", ">", ">="};
  return symbols[index_of(op)];
}

std::string description_of(const Statement& statement) {
  const Source* source = statement.span.source;
  if (source == nullptr || source->is_translated()) return std::string(statement.description);
  const auto trimmed = [&](std::uint32_t line) {
    const std::string_view text = source->line_text(line);
    return text.substr(std::min(text.find_first_not_of(" \t"), text.size()));
  };
  std::string comment;
  if (trimmed(statement.span.line()).data() != statement.span.text().data()) return comment;
  for (std::uint32_t line = statement.span.line() - 1; line > 0; --line) {
    const std::string_view text = trimmed(line);
    const std::size_t mark = text.starts_with("# ") ? 2 : text.starts_with("// ") ? 3 : 0;
    if (mark == 0) break;
    comment.insert(0, std::string(text.substr(mark)) + (comment.empty() ? "" : "\n"));
  }
  return comment;
}

std::vector<const Expr*> children(const Expr& expr) {
  std::vector<const Expr*> found;
  const auto add_values = [&](const std::vector<Named>& items) {
    for (const Named& item : items) found.push_back(item.value);
  };
  std::visit(Overloaded{
                 [&](const Unary& node) { found = {node.operand}; },
                 [&](const Operation& node) {
                   found = {node.first};
                   for (const Operation::Link& link : node.links) found.push_back(link.operand);
                 },
                 [&](const Call& node) {
                   found = {node.callee};
                   add_values(node.arguments);
                 },
                 [&](const Field& node) { found = {node.object}; },
                 [&](const Index& node) {
                   found = {node.object, node.index};
                 },
                 [&](const List& node) { found = node.elements; },
                 [&](const Comprehension& node) {
                   found = {node.element, node.source, node.filter};
                 },
                 [&](const Lambda& node) {
                   add_values(node.parameters);
                   found.push_back(node.body);
                 },
                 [&](const Conditional& node) {
                   found = {node.condition, node.if_true, node.if_false};
                 },
                 [&](const With& node) {
                   found = {node.body};
                   for (const Replacement& item : node.replacements)
                     found.insert(found.end(), {item.target, item.value});
                 },
                 [&](const As& node) { found = {node.value}; },
                 [&](const Sweep& node) {
                   add_values(node.columns);
                   add_values(node.axes);
                 },
                 [](const auto&) {},
             },
             expr.node);
  std::erase(found, nullptr);
  return found;
}

std::string print(const File& file) {
  std::string out;
  for (const Statement& statement : file.statements) print(statement, 0, out);
  return out;
}

}  // namespace rel::syntax
