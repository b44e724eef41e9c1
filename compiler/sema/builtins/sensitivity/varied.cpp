#include "compiler/sema/builtins/sensitivity/varied.h"

#include <fmt/core.h>

#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/sema/values/checks.h"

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

}  // namespace rel::sema
