// The subjects of a model, and the usual questions about them.
#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/builtins/event_trees/sequences.h"
#include "compiler/sema/builtins/measures/service_life.h"
#include "compiler/sema/declare/subject.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/query/query.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/sema/values/units.h"
#include "compiler/syntax/unparse.h"

namespace rel::sema {
namespace {

using Kind = syntax::StatementKind;

// The point that a summary is about, and how it is written.
struct Horizon {
  Number at;
  std::string_view written;
};

std::optional<Horizon> horizon_on(Context& context, DimensionId axis, std::string& note) {
  if (const std::optional<ServiceLife> life = service_life(context, axis)) {
    const double length = force(context, life->length, {}, "a summary");
    const Unit unit = axis == DimensionId::time && length >= 8760
                          ? find_unit(context, context.library, {"yr", {}})
                          : display_of(context, life->length).unit_for(length);
    note = fmt::format("The service life, mission_time, is {}{}{}.",
                       format_number(unit.from_internal(length)), unit.name.empty() ? "" : " ", unit.name);
    return Horizon{life->length, "mission_time"};
  }
  if (axis != DimensionId::time) return {};
  note = fmt::format("8760 h is a default. {}", how_to_set_service_life);
  return Horizon{context.number(8760, DimensionId::time), "8760 h"};
}

Query summary_of_tree(Context& context, const Statement& statement, const Operand& tree, std::string& note) {
  std::vector<Argument> arguments{{tree}};
  std::string written = syntax::quoted_name(statement.name.text);
  if (const std::optional<Horizon> horizon =
          needs_time(context, tree) ? horizon_on(context, DimensionId::time, note) : std::nullopt) {
    arguments.push_back({{horizon->at, tree.span}});
    written += fmt::format(", {}", horizon->written);
  }
  return {fmt::format("sequences({})", written), tree.span,
          call_builtin(context, "sequences", arguments, tree.span)};
}

void summarise_system(Context& context, const Statement& system, std::vector<Query>& queries,
                      std::string& note) {
  const Span where = system.name.span;
  const Operand block{value_of(context, {context.model, &system}, where), where};
  if (block.value.is<EventTree>()) {
    queries.push_back(summary_of_tree(context, system, block, note));
    return;
  }
  const Subject subject = expect_subject(context, "a summary", block);
  const auto ask = [&](std::string_view measure, std::string_view written = {},
                       std::optional<Number> argument = {}) {
    std::vector<Argument> arguments{{block}};
    if (argument) arguments.push_back({{*argument, where}});
    const std::string text = fmt::format("{}({}{}{})", measure, syntax::quoted_name(system.name.text),
                                         argument ? ", " : "", written);
    const Value value = call_builtin(context, measure, arguments, where);
    try {
      if (value.is<Number>() && context.graph.has(subject.law.node, model::has_process))
        context.oracle.methods(value.as<Number>()->node);
      queries.push_back({text, where, value});
    } catch (const syntax::Failure&) {
      context.diagnostics.warn(where, fmt::format("{} cannot be computed exactly, and is left out", text),
                               fmt::format("estimate it with simulate({})", text));
    }
  };
  const auto* mission = block.value.as<Mission>();
  if (mission != nullptr && !mission->repeats) {
    ask("R");
    ask("F");
    ask("phases");
    return;
  }
  const bool is_fault = system.kind == Kind::fault;
  if (subject.is_sequence && block.value.as<Block>()->initiator->frequency && !subject.law.axis)
    ask("frequency");
  if (!subject.law.axis) {
    if (!is_fault) ask("R");
    ask("F");
    return;
  }
  const bool is_repairable = mission == nullptr && is_repaired(context, subject.law);
  if (is_repairable) ask(is_fault ? "unavailability" : "availability");
  if (subject.is_coherent) {
    ask("mttf");
    ask("quantile", "10 %", context.number(0.1));
  }
  const std::optional<Horizon> horizon = horizon_on(context, axis_of(subject.law), note);
  if (!horizon) return;
  ask(is_fault ? "F" : "R", horizon->written, horizon->at);
  if (is_repairable && horizon->written == "mission_time")
    ask("mean_unavailability", horizon->written, horizon->at);
}

void add_names_in(const syntax::Expr& formula, std::set<std::string_view>& names) {
  for (std::vector pending{&formula}; !pending.empty();) {
    const syntax::Expr& expr = *pending.back();
    pending.pop_back();
    if (const auto* name = expr.as<syntax::Name>()) names.insert(name->text);
    std::ranges::copy(children(expr), std::back_inserter(pending));
  }
}

// The faults that dependencies name, unless no other top is left.
void add_triggers(const Context& context, std::set<std::string_view>& gates) {
  std::set<std::string_view> all = gates;
  for (const Statement* rule : context.model->names->dependencies) add_names_in(*rule->value, all);
  if (std::ranges::any_of(context.model->names->in_order, [&](const Statement* statement) {
        return statement->kind == Kind::system ||
               (statement->kind == Kind::fault && !all.contains(statement->name.text));
      }))
    gates = std::move(all);
}

}  // namespace

std::vector<const Statement*> reported(const Context& context) {
  const auto is_tree = [&](const Statement* statement) {
    const auto value = context.base.values.find({context.model, statement});
    return statement->kind == Kind::let && value != context.base.values.end() && value->second &&
           value->second->is<EventTree>();
  };
  const bool has_trees = std::ranges::any_of(context.model->names->in_order, is_tree);
  // A top fault is one that no other fault names, and no event tree. A plant model holds many that it does
  // not use.
  std::set<std::string_view> gates;
  for (const Statement* statement : context.model->names->in_order) {
    if (has_trees && statement->span.source->is_translated()) gates.insert(statement->name.text);
    const bool has_gates = statement->kind == Kind::fault ||
                           (has_trees && (statement->kind == Kind::let || statement->kind == Kind::function));
    if (has_gates) add_names_in(*statement->value, gates);
  }
  add_triggers(context, gates);
  std::vector<const Statement*> found;
  std::ranges::copy_if(
      context.model->names->in_order, std::back_inserter(found), [&](const Statement* statement) {
        return statement->kind == Kind::system || statement->kind == Kind::mission || is_tree(statement) ||
               (statement->kind == Kind::fault && !gates.contains(statement->name.text));
      });
  return found;
}

std::vector<Query> summarise(Context& context) {
  std::vector<Query> queries;
  std::string note;
  for (const Statement* statement : reported(context))
    attempt(context, statement->span, [&] { summarise_system(context, *statement, queries, note); });
  if (!queries.empty()) queries.back().note = note;
  return queries;
}

}  // namespace rel::sema
