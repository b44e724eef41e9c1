#include "compiler/sema/query/query.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/builtins/life/fit.h"
#include "compiler/sema/eval/calls.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/variation.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/sema/load/loader.h"
#include "compiler/sema/load/resolve.h"
#include "compiler/sema/values/checks.h"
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
