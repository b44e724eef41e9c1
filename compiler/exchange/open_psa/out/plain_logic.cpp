#include "compiler/exchange/open_psa/out/plain_logic.h"

#include <algorithm>
#include <cmath>

#include "compiler/sema/eval/names.h"

namespace rel::sema {
namespace {

std::optional<Connective> called_connective(const Context& context, const syntax::Call& call) {
  const auto* name = call.callee->as<syntax::Name>();
  if (name == nullptr || call.arguments.size() != 2 ||
      std::ranges::any_of(call.arguments, [](const syntax::Named& one) { return !one.name.text.empty(); }))
    return {};
  const std::optional<Declared> own = find_declared(context.model, name->text);
  if (own && (own->statement->kind == syntax::StatementKind::function ||
              own->statement->kind == syntax::StatementKind::let))
    return {};
  if (name->text == "xor")
    return Connective{Connective::Kind::exclusive, {call.arguments[0].value, call.arguments[1].value}};
  const auto* needed = call.arguments[0].value->as<syntax::Literal>();
  const auto* inputs = call.arguments[1].value->as<syntax::List>();
  if (name->text != "atleast" || needed == nullptr || inputs == nullptr || inputs->elements.empty() ||
      needed->unit || needed->value < 0 || needed->value > 1e15L ||
      needed->value != std::floor(needed->value))
    return {};
  return Connective{Connective::Kind::at_least, inputs->elements, static_cast<std::size_t>(needed->value)};
}

bool names_an_event(Context& context, const syntax::Name& name) {
  const std::optional<Declared> declared = find_declared(context.model, name.text);
  if (!declared || declared->frame != context.model) return false;
  const Statement& statement = *declared->statement;
  if (statement.kind != syntax::StatementKind::component)
    return statement.kind == syntax::StatementKind::fault || is_house_event(statement);
  const Value value = value_of(context, *declared, name.span);
  return value.is<Block>() && value.as<Block>()->instance == nullptr;
}

}  // namespace

std::optional<Connective> connective_of(const Context& context, const syntax::Expr& expr) {
  if (const auto* call = expr.as<syntax::Call>()) return called_connective(context, *call);
  if (const auto* unary = expr.as<syntax::Unary>(); unary != nullptr && unary->op == syntax::Operator::invert)
    return Connective{Connective::Kind::negation, {unary->operand}};
  const auto* chain = expr.as<syntax::Operation>();
  if (chain == nullptr || !is_logical(chain->links[0].op)) return {};
  const syntax::Operator op = chain->links[0].op;
  Connective joined{op == syntax::Operator::both ? Connective::Kind::all : Connective::Kind::any,
                    {chain->first}};
  for (const syntax::Operation::Link& link : chain->links) {
    if (link.op != op) return {};
    joined.inputs.push_back(link.operand);
  }
  return joined;
}

bool is_house_event(const Statement& statement) {
  return statement.kind == syntax::StatementKind::param && statement.value->as<syntax::Boolean>() != nullptr;
}

bool has_plain_logic(Context& context) {
  return std::ranges::all_of(context.model->names->in_order, [&](const Statement* statement) {
    return statement->kind == syntax::StatementKind::fault ? is_plain_logic(context, *statement->value)
                                                           : !names_structure(statement->kind);
  });
}

bool is_plain_logic(Context& context, const syntax::Expr& formula) {
  for (std::vector<const syntax::Expr*> pending{&formula}; !pending.empty();) {
    const syntax::Expr& expr = *pending.back();
    pending.pop_back();
    if (const std::optional<Connective> connective = connective_of(context, expr)) {
      pending.insert(pending.end(), connective->inputs.begin(), connective->inputs.end());
    } else if (const auto* name = expr.as<syntax::Name>()) {
      if (!names_an_event(context, *name)) return false;
    } else if (expr.as<syntax::Boolean>() == nullptr) {
      return false;
    }
  }
  return true;
}

}  // namespace rel::sema
