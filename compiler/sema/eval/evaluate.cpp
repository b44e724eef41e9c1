#include "compiler/sema/eval/evaluate.h"

#include <fmt/core.h>

#include "compiler/sema/eval/calls.h"
#include "compiler/sema/eval/comprehension.h"
#include "compiler/sema/eval/conditional.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/sweep.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/sema/values/arithmetic.h"
#include "compiler/sema/values/blocks.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/event_trees.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/tables.h"
#include "compiler/sema/values/units.h"
#include "compiler/support/stack.h"

namespace rel::sema {
namespace {

using syntax::Expr;
using syntax::Operation;
using syntax::Operator;

Unit unit_of(EvalContext& context, const syntax::Literal& literal, const Scope& scope) {
  return literal.unit ? raise_unit(context, scope.frame, *literal.unit) : Unit();
}

std::optional<Unit> continued_unit(EvalContext& context, const Operation& chain, std::size_t link,
                                   const Scope& scope) {
  const std::optional<syntax::UnitFactor> factor =
      link < chain.links.size() ? unit_continuation(chain, link) : std::nullopt;
  if (!factor || !is_unit(scope.frame, factor->name.text)) return {};
  if (!names_a_number(context, factor->name, scope)) return raise_unit(context, scope.frame, *factor);
  context.diagnostics.warn(
      factor->name.span,
      fmt::format("{0} is both a unit and a number here; the number {0} is meant", factor->name.text),
      "put a space after the / to say so, or rename the number to use the unit");
  return {};
}

// Evaluates the operand before link `next`, with the links that continue its unit, and moves past them.
Operand take_operand(EvalContext& context, const Operation& chain, std::size_t& next, const Scope& scope) {
  const Expr& expr = next == 0 ? *chain.first : *chain.links[next - 1].operand;
  std::optional<Unit> more = continued_unit(context, chain, next, scope);
  if (!more) return evaluate_operand(context, expr, scope);
  const auto* literal = expr.as<syntax::Literal>();
  const Operand start = evaluate_operand(context, expr, scope);
  const Number number = *start.value.as<Number>();
  if (number.reading == Reading::celsius)
    fail_needs(context, "a compound unit", "kelvins", start, "write a change of temperature in K");
  Unit unit = literal != nullptr ? unit_of(context, *literal, scope) : Unit();
  Span span = expr.span;
  for (; more; more = continued_unit(context, chain, next, scope)) {
    unit = {{}, context.dimensions.combine(unit.dimension, more->dimension), unit.factor * more->factor};
    span = span.through(chain.links[next++].operand->span);
  }
  return {quantity(context, literal != nullptr ? literal->value : force(context, number, span, "a literal"),
                   unit, span),
          span};
}

Value evaluate_logic(EvalContext& context, const Operation& chain, const Scope& scope) {
  const bool needs_all = chain.links[0].op == Operator::both;
  std::vector<Operand> members{evaluate_operand(context, *chain.first, scope)};
  const auto settles = [&](const Value& value) {
    const auto* number = value.as<Number>();
    return number != nullptr && number->reading == Reading::truth &&
           context.graph.is_constant(number->node, needs_all ? 0 : 1);
  };
  bool is_settled = settles(members[0].value);
  for (const Operation::Link& link : chain.links) {
    try {
      members.push_back(evaluate_operand(context, *link.operand, scope));
    } catch (const TypeFailure&) {
      throw;
    } catch (const syntax::Failure&) {
      // As in `i <= len(x) & x[i] > 0`.
      if (!is_settled) throw;
    }
    is_settled |= settles(members.back().value);
  }
  return at_least(context, needs_all ? "&" : "|", needs_all ? members.size() : 1, members, scope.sense);
}

Value evaluate_chain(EvalContext& context, const Operation& chain, const Scope& scope) {
  if (is_logical(chain.links[0].op)) return evaluate_logic(context, chain, scope);
  std::size_t next = 0;
  Operand left = take_operand(context, chain, next, scope);
  while (next < chain.links.size()) {
    const Operator op = chain.links[next++].op;
    const Operand right = take_operand(context, chain, next, scope);
    left = {
        op == Operator::range ? make_range(context, left, right) : apply_operator(context, op, left, right),
        left.span.through(right.span)};
  }
  return left.value;
}

void note_argument(EvalContext& context, const Frame& instance, const syntax::Name& name) {
  for (const auto& [assembly, names] : context.assemblies) {
    for (const syntax::Named& parameter : assembly->parameters) {
      if (names == instance.names && parameter.name.text == name.text)
        context.note_mention(name.span, parameter.name.span);
    }
  }
}

Value member_of(EvalContext& context, Frame* frame, const Operand& object, const syntax::Name& name) {
  const auto& declarations = frame->names->declarations;
  if (const auto found = declarations.find(name.text); found != declarations.end()) {
    context.note_mention(name.span, found->second->name.span);
    return value_of(context, {frame, found->second}, name.span);
  }
  if (const Local* argument = find_local(scope_of(context, frame), name.text)) {
    if (context.notes_mentions) note_argument(context, *frame, name);
    return value_of(context, *argument);
  }
  std::vector<std::string_view> known;
  known.reserve(frame->names->in_order.size());
  for (const Statement* statement : frame->names->in_order) known.push_back(statement->name.text);
  fail(name.span, fmt::format("{} has no member {}", excerpt(object.span), name.text),
       syntax::suggest(name.text, known));
}

Value field_of(EvalContext& context, const Operand& object, const syntax::Name& name) {
  const Value& value = object.value;
  if (value.is<EventTree>()) return sequence_named(object, name);
  if (value.is<Law>() && value.as<Law>()->fit)
    return field_of(context, {context.as_record(value, name.text), object.span}, name);
  if (const auto* module = value.as<Module>()) return member_of(context, module->frame, object, name);
  if (value.is<Block>() && value.as<Block>()->instance != nullptr)
    return member_of(context, value.as<Block>()->instance, object, name);
  if (const auto* block = value.as<Block>();
      block != nullptr && context.structures[block->structure].gate == model::Gate::component)
    return context.mode_named(make_id<model::ComponentId>(context.structures[block->structure].detail), name);
  if (value.is<List>())
    return broadcast(context, {object},
                     [&](const std::vector<Operand>& one) { return field_of(context, one[0], name); });
  if (!value.is<Table>())
    expect<Record>(context, fmt::format(".{}", name.text), "a table, record, module or assembly's instance",
                   object);
  return field_named(object, name);
}

// Of a module or an event tree.
Value members_named(EvalContext& context, const Operand& owner, const Operand& names) {
  return broadcast(context, {names}, [&](const std::vector<Operand>& one) {
    return field_of(
        context, owner,
        {expect<Text>(context, describe(context, owner.value), "the name of a member", one[0]).value,
         names.span});
  });
}

Value evaluate_node(EvalContext& context, const Expr& expr, const Scope& scope) {
  const auto operand = [&](const Expr* inner) { return evaluate_operand(context, *inner, scope); };
  return std::visit<Value>(
      Overloaded{
          [&](const syntax::Literal& node) {
            return quantity(context, node.value, unit_of(context, node, scope), expr.span);
          },
          [&](const syntax::Text& node) { return Text{node.value}; },
          [&](const syntax::Boolean& node) { return context.truth(node.value ? 1 : 0); },
          [&](const syntax::Name& node) { return look_up(context, node, scope); },
          [&](const syntax::Unary& node) {
            return node.op == Operator::negate ? negate(context, operand(node.operand))
                                               : negation(context, operand(node.operand), scope.sense);
          },
          [&](const Operation& node) { return evaluate_chain(context, node, scope); },
          [&](const syntax::Call& node) { return evaluate_call(context, node, expr.span, scope); },
          [&](const syntax::Field& node) { return field_of(context, operand(node.object), node.name); },
          [&](const syntax::Index& node) {
            const Operand list = operand(node.object);
            const Operand index = operand(node.index);
            return list.value.is<Module, EventTree>() ? members_named(context, list, index)
                                                      : index_into(context, list, index);
          },
          [&](const syntax::List& node) {
            std::vector<Operand> elements;
            elements.reserve(node.elements.size());
            for (const Expr* element : node.elements) elements.push_back(operand(element));
            return make_list(context, std::move(elements));
          },
          [&](const syntax::Comprehension& node) { return evaluate_comprehension(context, node, scope); },
          [&](const syntax::Lambda& node) {
            return Closure{&node, scope, "the function"};
          },
          [&](const syntax::Conditional& node) { return evaluate_conditional(context, node, scope); },
          [&](const syntax::With& node) { return evaluate_with(context, node, expr.span, scope); },
          [&](const syntax::As& node) {
            return show_as(context, operand(node.value), shown_unit(context, scope.frame, node),
                           node.unit_span);
          },
          [&](const syntax::Sweep& node) { return evaluate_sweep(context, node, expr.span, scope); },
      },
      expr.node);
}

}  // namespace

Value evaluate(EvalContext& context, const Expr& expr, const Scope& scope) {
  return with_stack([&] { return evaluate_node(context, expr, scope); });
}

Value show_as(EvalContext& context, const Operand& operand, const Unit& unit, Span unit_span) {
  const std::string who = "as " + unit.name;
  if (operand.value.is<Table, Record>())
    fail_needs(context, who, "a number or list", operand,
               "put `as` after the column or field that it is for");
  return broadcast(context, {operand}, [&](const std::vector<Operand>& one) {
    Number number = expect_quantity(context, who, one[0], unit.dimension, true);
    if (unit.zero != 0 && number.reading == Reading::difference) {
      throw TypeFailure({syntax::Severity::error, unit_span,
                         "a difference of temperatures is not a point on the Celsius scale", "write as K"});
    }
    if (number.reading != Reading::difference)
      number.reading = unit.zero != 0 ? Reading::celsius : Reading::plain;
    number.shown = &unit;
    return number;
  });
}

}  // namespace rel::sema
