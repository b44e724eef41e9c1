#include "compiler/sema/query/query.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/builtins/event_trees/sequences.h"
#include "compiler/sema/builtins/life/fit.h"
#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/builtins/measures/service_life.h"
#include "compiler/sema/eval/calls.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/variation.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/sema/load/loader.h"
#include "compiler/sema/load/resolve.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/sema/values/units.h"
#include "compiler/syntax/unparse.h"

namespace rel::sema {
namespace {

using Kind = syntax::StatementKind;

Query elaborate_assertion(Context& context, const Statement& statement) {
  constexpr std::size_t most_comparisons = 4;
  Query query{one_line(statement.span), statement.span, {}, true};
  const auto note_sides = [&](syntax::Operator op, const Operand& left, const Operand& right) {
    const auto is_own = [&](const Operand& side) {
      const auto* number = side.value.as<Number>();
      return side.span.source == statement.span.source && side.span.begin >= statement.span.begin &&
             side.span.end <= statement.span.end &&
             (number != nullptr ? context.graph.is_closed(number->node) : side.value.is<Text>());
    };
    if (is_own(left) && is_own(right) && query.comparisons.size() < most_comparisons)
      query.comparisons.push_back({op, {left, right}});
  };
  const Setting<decltype(context.on_comparison)> listening(context.on_comparison, note_sides);
  query.value = expect_truth(context, "assert", evaluate_operand(context, *statement.value, {context.model}));
  return query;
}

Query elaborate_query(Context& context, const Statement& statement) {
  if (context.broken.contains(&statement)) throw Poisoned();
  context.guards.clear();
  if (statement.kind == Kind::assertion) return elaborate_assertion(context, statement);
  const Operand result{context.as_record(evaluate(context, *statement.value, {context.model}), {}),
                       statement.value->span};
  if (!is_result(result.value) && !result.value.is<Picture>())
    fail_needs(context, "a query", "something to print", result);
  const bool is_translated = statement.span.source->is_translated();
  return {is_translated ? unparse(*statement.value) : one_line(statement.span), statement.span, result.value};
}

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

struct Input {
  syntax::Name name;
  const syntax::As* unit;  // may be null
};

Input parse_input(Context& context, const std::string& text) {
  const std::vector<Statement>& statements = parse_text(context, "<input>", text).statements;
  if (context.diagnostics.has_errors()) throw Poisoned();
  const syntax::Expr* expr =
      statements.size() == 1 && statements[0].kind == Kind::query ? statements[0].value : nullptr;
  const auto* as = expr != nullptr ? expr->as<syntax::As>() : nullptr;
  const auto* name = expr != nullptr ? (as != nullptr ? as->value : expr)->as<syntax::Name>() : nullptr;
  if (name == nullptr)
    fail(statements.empty() ? Span() : statements[0].span,
         "an input is a name, with the unit of the numbers that are passed", "for example: t as h");
  return {*name, as};
}

Number input_value(Context& context, const Input& input, Term x, const std::optional<Declared>& param) {
  Unit unit;
  if (param) {
    const Setting<World*> outside(context.world, &context.nominal);
    const Number old = expect<Number>(context, "an input", "a number",
                                      {value_of(context, *param, input.name.span), input.name.span});
    if (old.reading == Reading::truth && input.unit == nullptr)
      return context.truth(provided(x, if_equal(x, 0, 0, 1)));
    unit = context.dimensions.standard_unit(old.dimension);
  }
  if (input.unit != nullptr) unit = shown_unit(context, context.model, *input.unit);
  Number value = context.number(fused(x, static_cast<double>(unit.factor), static_cast<double>(unit.zero)),
                                unit.dimension);
  if (unit.zero != 0) value.reading = Reading::celsius;
  return value;
}

OpenFormula open_formula(Context& context, const std::string& expression,
                         const std::vector<std::string>& written, bool with_gradient) {
  context.guards.clear();
  OpenFormula formula;
  World world = new_world(context);
  Scope scope{context.model};
  model::Nodes tags;
  if (with_gradient)
    world.variation.on_shaping = [](NodeId, std::string_view) {};  // an input cannot shape anything
  std::vector<std::string_view> names;
  std::vector<syntax::Name> new_variables;
  for (const std::string& text : written) {
    const Input input = parse_input(context, text);
    if (std::ranges::find(names, input.name.text) != names.end())
      fail(input.name.span, fmt::format("the input {} is given twice", input.name.text));
    names.push_back(input.name.text);
    const std::optional<Declared> param = find_param(input.name, {context.model});
    Number raw{formula.inputs.emplace_back(context.graph.new_variable())};
    if (with_gradient)
      raw = perturbed(context, raw, 1, tags.emplace_back(context.graph.new_tag(context.graph.constant(0))));
    const Number value = input_value(context, input, context.term(raw), param);
    if (param) {
      override_param(
          context, world, *param, input.name.span,
          {value, input.name.span.through(input.unit != nullptr ? input.unit->unit_span : input.name.span)});
    } else {
      scope = with_local(context, scope, input.name.text, value);
      new_variables.push_back(input.name);
    }
  }
  const std::vector<const Statement*> statements = parse_queries(context, "<expression>", expression, names);
  if (context.diagnostics.has_errors()) throw Poisoned();
  if (statements.empty()) fail({}, "the expression is empty");
  formula.span = statements.back()->span;
  if (statements.size() != 1 || statements[0]->kind != Kind::query)
    fail(formula.span, "a function is compiled from one expression");
  const bool hides_a_name = std::ranges::any_of(
      names, [&](std::string_view name) { return find_declared(context.model, name).has_value(); });
  const Value value =
      evaluate_in(context, hides_a_name || with_gradient ? world : *context.world, formula.span,
                  [&] { return evaluate(context, *statements[0]->value, scope); });
  const Number result = expect<Number>(context, "a compiled function", "a number", {value, formula.span});
  check_all_read(context, world, excerpt(formula.span));
  for (const syntax::Name& name : new_variables) {
    warn_if_half_replaced(context, world, name, scope);
    if (!find_local(scope, name.text)->was_read) fail_unread(context, name.span, excerpt(formula.span));
  }
  const Unit unit = reported_unit(context, result);
  formula.unit = unit.name;
  const Number output = context.number((context.term(result) - static_cast<double>(unit.zero)) /
                                       static_cast<double>(unit.factor));
  formula.outputs = {output.node};
  for (const Term derivative : gradient(context, output, tags))
    formula.outputs.push_back(derivative.in(context.graph));
  return formula;
}

}  // namespace

std::vector<Query> elaborate_queries(Context& context, const std::vector<const Statement*>& statements) {
  std::vector<Query> queries;
  for (const Statement* statement : statements) {
    attempt(context, statement->span,
            [&] { queries.emplace_back(elaborate_query(context, *statement)).statement = statement; });
  }
  return queries;
}

std::vector<const Statement*> parse_queries(Context& context, const std::string& name,
                                            const std::string& text,
                                            const std::vector<std::string_view>& inputs) {
  std::vector<const Statement*> queries;
  for (const Statement& statement : parse_text(context, name, text).statements) {
    if (statement.kind == Kind::query || statement.kind == Kind::assertion) {
      resolve(context, statement, inputs);
      queries.push_back(&statement);
    } else if (!context.diagnostics.has_errors()) {
      context.diagnostics.error(statement.span, "an expression is needed here, not a declaration",
                                "put declarations in the model");
    }
  }

  return queries;
}

static void add_names_in(const syntax::Expr& formula, std::set<std::string_view>& names) {
  for (std::vector pending{&formula}; !pending.empty();) {
    const syntax::Expr& expr = *pending.back();
    pending.pop_back();
    if (const auto* name = expr.as<syntax::Name>()) names.insert(name->text);
    std::ranges::copy(children(expr), std::back_inserter(pending));
  }
}

// The faults that dependencies name, unless no other top is left.
static void add_triggers(const Context& context, std::set<std::string_view>& gates) {
  std::set<std::string_view> all = gates;
  for (const Statement* rule : context.model->names->dependencies) add_names_in(*rule->value, all);
  if (std::ranges::any_of(context.model->names->in_order, [&](const Statement* statement) {
        return statement->kind == Kind::system ||
               (statement->kind == Kind::fault && !all.contains(statement->name.text));
      }))
    gates = std::move(all);
}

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

void apply_settings(Context& context, const std::vector<std::string>& settings) {
  const Setting<World*> as_written(context.world, &context.nominal);
  for (const std::string& text : settings) {
    const std::vector<Statement>& statements =
        parse_text(context, "<--set>", text, syntax::Content::settings).statements;
    if (statements.empty() && !context.diagnostics.has_errors())
      context.diagnostics.error({}, "a setting is empty", "write it as: lambda = 250 FIT");
    for (const Statement& statement : statements) {
      resolve(context, statement);
      if (statement.kind != Kind::setting || context.broken.contains(&statement)) continue;
      attempt(context, statement.span, [&] {
        add_replacement(context, context.base, statement.value->as<syntax::With>()->replacements[0],
                        {context.model});
      });
    }
  }
}

std::optional<OpenFormula> elaborate_function(Context& context, const std::string& expression,
                                              const std::vector<std::string>& inputs, bool with_gradient) {
  std::optional<OpenFormula> formula;
  attempt(context, {}, [&] { formula = open_formula(context, expression, inputs, with_gradient); });
  return formula;
}

}  // namespace rel::sema
