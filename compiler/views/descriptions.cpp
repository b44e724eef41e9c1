#include "compiler/views/descriptions.h"

#include <algorithm>

#include "compiler/sema/declare/components.h"

namespace rel::sema {

std::string describe_declaration(const Statement& statement) {
  if (statement.span.source == nullptr || statement.span.source->is_library()) return {};
  std::string text = description_of(statement);
  std::ranges::replace(text, '\n', ' ');
  return text == statement.name.text ? "" : text;
}

std::string describe_component(const Context& context, model::ComponentId component) {
  if (context.cause_events.contains(component) || context.stand_ins.contains(component)) return {};
  const Declared declared = context.components[index_of(context.structures.owner(component))].declared;
  return context.link_names.contains(declared) ? "" : describe_declaration(*declared.statement);
}

std::map<std::string, std::string> descriptions_by_name(const Context& context) {
  std::map<std::string, std::string> found;
  for (const Statement* statement : context.model->names->in_order) {
    if (std::string text = describe_declaration(*statement); !text.empty())
      found.emplace(statement->name.text, std::move(text));
  }
  for (std::size_t i = 0; i < context.components.size(); ++i) {
    const auto id = make_id<model::ComponentId>(i);
    if (std::string text = describe_component(context, id); !text.empty())
      found.emplace(component_name(context, id), std::move(text));
  }
  return found;
}

}  // namespace rel::sema
