#include "compiler/views/print_model.h"

#include <fmt/core.h>

#include "compiler/sema/declare/components.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/units.h"
#include "compiler/support/stack.h"
#include "compiler/syntax/unparse.h"

namespace rel::sema {
namespace {

using Kind = syntax::StatementKind;
using model::Gate;
using model::StructureId;

// Writes each gate and each law once, under a number, so that the text grows as the model does.
class ModelPrinter {
 public:
  explicit ModelPrinter(Context& context) : context_(context) {}

  std::string run() {
    const std::vector<const Statement*>& statements = context_.model->names->in_order;
    for (const Statement* statement : statements) {
      if (statement->kind != Kind::param) continue;
      const Value value = value_of(context_, {context_.model, statement}, statement->span);
      const auto* number = value.as<Number>();
      text_ += fmt::format(
          "param {} = {}\n", statement->name.text,
          number != nullptr
              ? display_of(context_, *number).format(force(context_, *number, statement->span, "a param"))
              : describe(context_, value));
    }
    for (std::size_t index = 0; index < context_.components.size(); ++index) {
      const auto id = make_id<model::ComponentId>(index);
      if (!exists(id) || context_.modes.contains(id) || context_.stand_ins.contains(id)) continue;
      const std::string law = name_of(law_of(context_, id).node);
      text_ += fmt::format("component {} : {}\n", component_name(context_, id), law);
    }
    for (const Statement* statement : statements) {
      if (!names_structure(statement->kind)) continue;
      const std::string gate =
          name_of(value_of(context_, {context_.model, statement}, statement->span).as<Block>()->structure);
      text_ += fmt::format("{} {} = {}{}\n", keyword(statement->kind), statement->name.text,
                           statement->kind == Kind::fault ? "failure of " : "", gate);
    }
    for (const Statement* group : context_.model->names->common_causes) text_ += one_line(group->span) + '\n';
    for (const Statement* rule : context_.model->names->dependencies)
      text_ += "dependency " + syntax::in_rel(*rule->value) + '\n';
    return text_;
  }

 private:
  // An override may have made members that the model itself does not have.
  [[nodiscard]] bool exists(model::ComponentId id) const {
    const Component& component = context_.components[index_of(id)];
    const auto found = context_.base.values.find(component.declared);
    const std::optional<Value>& value = found != context_.base.values.end() ? found->second : std::nullopt;
    return value && (!value->is<List>() || component.index <= value->as<List>()->elements->size());
  }

  template <class Id, class Range>
  std::string define(std::map<Id, std::string>& names, Id id, char letter, std::string_view head,
                     const Range& parts) {
    std::string inside;
    for (const auto part : parts)
      inside += (inside.empty() ? "" : ", ") + with_stack([&] { return name_of(part); });
    const std::string name = fmt::format("{}{}", letter, names.size() + 1);
    text_ += fmt::format("  {} = {}{})\n", name, head, inside);
    return names[id] = name;
  }

  std::string name_of(NodeId id) {
    const model::Graph& graph = context_.graph;
    if (graph[id].op == model::Op::function) return "function";
    if (!is_law(graph, id)) return format_number(force(context_, {id}, {}, "a law"), 15);
    if (laws_.contains(id)) return laws_.at(id);
    std::string head = "markov(";
    if (graph[id].op == model::Op::life)
      head = fmt::format("life({}; ", name_of(make_id<StructureId>(graph[id].detail)));
    if (graph[id].op == model::Op::law) {
      const model::LawFamily& family = family_of(graph, id);
      head = fmt::format("{}({}: ", family.name,
                         family.parameters.empty() ? "parts" : family.parameters[0].name);
    }
    return define(laws_, id, 'L', head, graph.copy_operands(id));
  }

  std::string name_of(StructureId id) {
    const model::Structure structure = context_.structures[id];
    if (structure.gate == Gate::component)
      return component_name(context_, make_id<model::ComponentId>(structure.detail));
    if (structure.gate == Gate::constant) return structure.detail != 0 ? "true" : "false";
    if (gates_.contains(id)) return gates_.at(id);
    constexpr std::array heads{"",     "",           "all(",          "any(",         "",      "!(",
                               "xor(", "connected(", "priority_and(", "priority_or(", "spare("};
    const bool is_strict = is_dynamic(structure.gate) && structure.detail != 0;
    return define(gates_, id, 'G',
                  structure.gate == Gate::at_least
                      ? fmt::format("atleast({}, ", structure.detail)
                      : std::string(heads[index_of(structure.gate)]) + (is_strict ? "strict; " : ""),
                  context_.structures.members(id));
  }

  Context& context_;
  std::map<NodeId, std::string> laws_;
  std::map<StructureId, std::string> gates_;
  std::string text_;
};

}  // namespace

std::string print_model(Context& context) { return ModelPrinter(context).run(); }

}  // namespace rel::sema
