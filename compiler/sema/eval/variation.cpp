#include "compiler/sema/eval/variation.h"

#include <fmt/core.h>

namespace rel::sema {

bool is_being_differentiated(const EvalContext& context) {
  const World* world = context.world;
  while (world != nullptr && !world->variation.on_shaping) world = world->outer;
  return world != nullptr;
}

Number perturbed(EvalContext& context, Number number, Term rate, NodeId tag) {
  const auto shift = [&](NodeId node, Term by) {
    return derived(context.term(node), context.term(node) + slope(by, context.term(tag))).in(context.graph);
  };
  number.node = shift(number.node, rate);
  if (number.complement) number.complement = shift(*number.complement, -rate);
  return number;
}

std::vector<Term> gradient(EvalContext& context, const Number& number, const model::Nodes& tags) {
  model::Nodes operands{number.node};
  operands.insert(operands.end(), tags.begin(), tags.end());
  const NodeId all = context.graph.make(model::Op::gradient, operands);
  std::vector<Term> derivatives;
  derivatives.reserve(tags.size());
  for (std::size_t i = 0; i < tags.size(); ++i)
    derivatives.push_back(context.term(context.graph.result(all, i)));
  return derivatives;
}

std::string param_name(const EvalContext& context, Declared param) {
  for (const auto& [name, frame] : context.modules) {
    if (frame == param.frame) return fmt::format("{}.{}", name, param.statement->name.text);
  }
  return std::string(param.statement->name.text);
}

}  // namespace rel::sema
