#include "compiler/sema/eval/spread.h"

#include <fmt/core.h>

#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {

Spread evaluate_spread(EvalContext& context, Declared param, const Value& nominal) {
  const Statement& statement = *param.statement;
  const Span where = statement.spread->span;
  const Number number = expect_number(context, "a param with ~", {nominal, statement.value->span});
  World world = new_world(context);
  Override& own = world.overrides.emplace_back(Override{nominal, statement.name.span});
  world.params[&statement] = &own;
  const Operand found{
      evaluate_in(context, world, where, [&] { return evaluate(context, *statement.spread, {param.frame}); }),
      where};
  const Law law = expect<Law>(context, "~", "a law", found);
  if (law.axis != number.dimension) {
    fail(where,
         fmt::format("{} is {}, but this law {}", statement.name.text, describe(context, nominal),
                     law.axis ? "draws " + context.dimensions.describe(*law.axis) : "draws nothing"),
         fmt::format("for example: ~ lognormal(median = {}, sigma = 0.5)", excerpt(statement.name.span)));
  }
  return {law, own.was_read};
}

}  // namespace rel::sema
