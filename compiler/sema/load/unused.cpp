#include "compiler/sema/load/unused.h"

#include <fmt/core.h>

#include <algorithm>

namespace rel::sema {
namespace {

using NameSet = std::unordered_set<std::string_view>;

void add_expressions(const Statement& statement, std::vector<const syntax::Expr*>& open) {
  open.insert(open.end(), {statement.value, statement.spread, statement.extent.value});
  open.insert(open.end(), statement.places.begin(), statement.places.end());
  for (const syntax::Named& attribute : statement.attributes) open.push_back(attribute.value);
  for (const syntax::Replacement& condition : statement.conditions)
    open.insert(open.end(), {condition.target, condition.value});
  for (const Statement& member : statement.members) add_expressions(member, open);
}

NameSet reached_members(const Statement& assembly, const Namespace& names, const NameSet& fields) {
  NameSet reached;
  std::vector<const syntax::Expr*> open;
  for (const Statement& member : assembly.members) {
    // A component that shares a crew or a cause acts on the others.
    const bool has_crew = std::ranges::any_of(
        member.attributes, [](const syntax::Named& own) { return own.name.text == "crew"; });
    if (!member.name.text.empty() && !has_crew && !fields.contains(member.name.text)) continue;
    reached.insert(member.name.text);
    add_expressions(member, open);
  }
  while (!open.empty()) {
    const syntax::Expr* expr = open.back();
    open.pop_back();
    if (expr == nullptr) continue;
    std::ranges::copy(children(*expr), std::back_inserter(open));
    const auto* name = expr->as<syntax::Name>();
    if (name != nullptr && names.declarations.contains(name->text) && reached.insert(name->text).second)
      add_expressions(*names.declarations.at(name->text), open);
  }
  return reached;
}

void find_dormancies(const std::vector<Statement>& statements, std::vector<Span>& found) {
  for (const Statement& statement : statements) {
    for (const syntax::Named& attribute : statement.attributes) {
      if (attribute.name.text == "dormant") found.push_back(attribute.name.span);
    }
    find_dormancies(statement.members, found);
  }
}

}  // namespace

void warn_of_unused_dormancy(LoadContext& context) {
  std::vector<Span> places;
  for (const auto& file : context.files) find_dormancies(file->statements, places);
  const auto calls_spare = [](const syntax::Expr& expr) {
    const auto* name =
        expr.as<syntax::Call>() != nullptr ? expr.as<syntax::Call>()->callee->as<syntax::Name>() : nullptr;
    return name != nullptr && name->text == "spare";
  };
  if (places.empty() || std::ranges::any_of(context.files, [&](const auto& file) {
        return std::ranges::any_of(file->expressions, calls_spare);
      }))
    return;
  for (const Span place : places)
    context.diagnostics.warn(place, "dormant has no effect, since the model has no spare gate",
                             "only a component that waits in a spare gate is dormant. A standby law has its "
                             "own argument of this name");
}

void warn_of_unused_members(LoadContext& context) {
  if (context.assemblies.empty()) return;
  NameSet fields;
  for (const auto& file : context.files) {
    for (const syntax::Expr& expr : file->expressions) {
      if (const auto* field = expr.as<syntax::Field>(); field != nullptr && !file->source->is_library())
        fields.insert(field->name.text);
    }
  }
  for (const auto& [assembly, names] : context.assemblies) {
    const auto has = [&members = assembly->members](syntax::StatementKind kind) {
      return std::ranges::count(members, kind, &Statement::kind) > 0;
    };
    if (context.broken.contains(assembly) || has(syntax::StatementKind::broken) ||
        !has(syntax::StatementKind::requirement))
      continue;
    const NameSet reached = reached_members(*assembly, *names, fields);
    for (const Statement& member : assembly->members) {
      if (member.kind != syntax::StatementKind::component || reached.contains(member.name.text)) continue;
      context.diagnostics.warn(member.name.span,
                               fmt::format("nothing uses {}, so its failure does not fail {}",
                                           member.name.text, assembly->name.text),
                               "add it to `requires`, or remove it");
    }
  }
}

}  // namespace rel::sema
