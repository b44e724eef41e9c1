// fmea(systems, t): what each failure mode does on its own.
#include <fmt/core.h>

#include "compiler/model/process.h"
#include "compiler/sema/builtins/measures/risk.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/repair.h"
#include "compiler/sema/eval/calls.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/ranking.h"

namespace rel::sema {
namespace {

struct Row {
  model::ComponentId id;
  NodeId law;
  Term failed;
  Term criticality = 0;
  std::vector<Value> fails = {};
};

// As it is written in the list, or else as the model declares it.
std::string name_of(const Invocation& call, const Block& block, std::size_t position) {
  if (!call[0].value.is_list()) return one_line(call[0].span);
  if (const auto* list = call.written[0] ? call.written[0]->expr->as<syntax::List>() : nullptr)
    return one_line(list->elements[position]->span);
  for (const Statement* statement : call.context.model->names->in_order) {
    const auto known = call.context.world->values.find({call.context.model, statement});
    const Block* named =
        known != call.context.world->values.end() && known->second ? known->second->as<Block>() : nullptr;
    if (named != nullptr && named->structure == block.structure) return std::string(statement->name.text);
  }
  return fmt::format("{}[{}]", one_line(call[0].span), position + 1);
}

// Of the cause itself, as a data sheet gives it.
Value rate_of(const Invocation& call, NodeId law, std::optional<DimensionId> axis) {
  model::Graph& graph = call.context.graph;
  const bool is_mode = is_family(graph, law, model::Family::mode);
  NodeId life = is_mode ? graph.operand(law, 0) : law;
  if (is_family(graph, life, model::Family::repaired)) life = graph.operand(life, 0);
  if (has_repaired_parts(graph, life)) life = without_repair(call.context, life, call.span);
  if (is_mode) life = causes_of(graph, life).at(whole_number(graph, graph.operand(law, 1)));
  if (const std::optional<Term> rate = constant_rate(graph, life))
    return call.context.number(*rate, call.context.dimensions.inverse(axis_of({life, axis})));
  std::vector<Argument> arguments{{{Law{life, axis}, call[0].span}}};
  if (call.has(1)) arguments.push_back({call[1]});
  return call_builtin(call.context, "hazard", arguments, call.span);
}

Value fmea(const Invocation& call) {
  Context& context = call.context;
  const std::vector<Operand> systems =
      call[0].value.is_list() ? elements_of(context, "fmea", call[0]) : std::vector{call[0]};
  if (systems.empty()) fail(call[0].span, "fmea needs at least one system, but this list is empty");
  std::vector<Row> rows;
  std::map<model::ComponentId, std::size_t> places;
  std::optional<DimensionId> axis;
  for (std::size_t position = 0; position < systems.size(); ++position) {
    const Block& block =
        expect<Block>(context, "fmea", "a block or fault, or a list of them", systems[position]);
    const Law law = expect_subject(context, "fmea", systems[position], true).law;
    axis = axis ? axis : law.axis;
    const Risk risk(call, systems[position], law);
    const Term total = risk.chance(law.node, false);
    std::size_t index = 0;
    for (const Importance& own : risk.importances()) {
      const NodeId own_law = context.graph.operand(law.node, index++);
      if (places.try_emplace(own.component, rows.size()).second)
        rows.push_back({own.component, own_law, own.failed});
      Term& criticality = rows[places.at(own.component)].criticality;
      criticality = at_least(if_equal(total, 0, 0, own.critical / total), criticality);
    }
    const SetQuery query{make_id<model::StructureId>(context.graph[law.node].detail), true, 1};
    for (const std::vector<std::uint32_t>& set :
         context.oracle.list_sets(query, std::vector<double>(index, 1), SIZE_MAX)) {
      if (!set.empty())
        rows[places.at(risk.components()[set[0]])].fails.emplace_back(Text{name_of(call, block, position)});
    }
  }
  Fields columns{{"component", "mode", "rate", "probability", "fails_alone", "criticality"}, {}};
  std::vector<std::vector<Value>> cells(columns.names.size());
  for (Row& row : rows) {
    cells[0].emplace_back(Text{component_name(context, context.structures.owner(row.id))});
    cells[1].emplace_back(Text{context.modes.contains(row.id) ? context.modes.at(row.id).name : ""});
    cells[2].push_back(rate_of(call, row.law, axis));
    cells[3].emplace_back(context.number(row.failed));
    cells[4].push_back(list_of(std::move(row.fails)));
    cells[5].emplace_back(context.number(row.criticality));
  }
  for (std::vector<Value>& column : cells) columns.values.push_back(list_of(std::move(column)));
  return ranked_table(context, std::move(columns), 5, call.span);
}

}  // namespace

void add_fmea(std::vector<Builtin>& table) {
  table.push_back(
      {"fmea",
       {{"s"}, {"t", Parameter::optional}},
       "A table of each component and mode: its rate, the systems that it fails alone, and its criticality.",
       fmea});
}

}  // namespace rel::sema
