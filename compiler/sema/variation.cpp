#include "compiler/sema/variation.h"

#include <fmt/core.h>

#include "compiler/sema/checks.h"
#include "compiler/sema/evaluate.h"
#include "compiler/sema/names.h"
#include "compiler/sema/what_if.h"

namespace rel::sema {

Declared expect_param(const Invocation& call, std::size_t position) {
  const Written& written = *call.written[position];
  if (const std::optional<Declared> param = param_behind(call.context, written)) return *param;
  const std::string name = excerpt(written.expr->span);
  const Value value = evaluate(call.context, *written.expr, written.scope);
  fail(written.expr->span, fmt::format("{} needs the name of a param, but {} is not one", call.name(), name),
       value.is<Block>() ? "sensitivity(x) and importance(s, t) rank components"
                         : "declare it with param to make it an input");
}

Number param_number(const Invocation& call, std::size_t position, Declared param) {
  const Setting<World*> outside(call.context.world, &call.context.nominal);
  return expect_number(call.context, call.name(),
                       {value_of(call.context, param, call[position].span), call[position].span});
}

Operand evaluate_varied(const Invocation& call, Variation variation) {
  World world = new_world(call.context);
  world.variation = std::move(variation);
  const Written& written = *call.written[0];
  return {evaluate_in(call.context, world, call.span,
                      [&] { return evaluate(call.context, *written.expr, written.scope); }),
          written.expr->span};
}

bool is_being_differentiated(const Context& context) {
  const World* world = context.world;
  while (world != nullptr && !world->variation.on_shaping) world = world->outer;
  return world != nullptr;
}

Number perturbed(Context& context, Number number, Term rate, NodeId tag) {
  const auto shift = [&](NodeId node, Term by) {
    return derived(context.term(node), context.term(node) + slope(by, context.term(tag))).in(context.graph);
  };
  number.node = shift(number.node, rate);
  if (number.complement) number.complement = shift(*number.complement, -rate);
  return number;
}

std::vector<Term> gradient(Context& context, const Number& number, const model::Nodes& tags) {
  model::Nodes operands{number.node};
  operands.insert(operands.end(), tags.begin(), tags.end());
  const NodeId all = context.graph.make(model::Op::gradient, operands);
  std::vector<Term> derivatives;
  derivatives.reserve(tags.size());
  for (std::size_t i = 0; i < tags.size(); ++i)
    derivatives.push_back(context.term(context.graph.result(all, i)));
  return derivatives;
}

std::string param_name(const Context& context, Declared param) {
  for (const auto& [name, frame] : context.modules) {
    if (frame == param.frame) return fmt::format("{}.{}", name, param.statement->name.text);
  }
  return std::string(param.statement->name.text);
}

}  // namespace rel::sema
