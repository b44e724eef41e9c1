#include "compiler/sema/builtins/measures/service_life.h"

#include "compiler/sema/eval/names.h"
#include "compiler/sema/eval/what_if.h"

namespace rel::sema {

std::optional<ServiceLife> service_life(Context& context, DimensionId axis) {
  const std::optional<Declared> param = find_param({"mission_time", {}}, {context.model});
  if (!param) return {};
  const auto length = [&] { return value_of(context, *param, param->statement->span); };
  {
    // A setting on another axis stays unread, and so is refused.
    const Setting<World*> as_written(context.world, &context.nominal);
    const Value written = length();
    if (!written.is<Number>() || written.as<Number>()->dimension != axis) return {};
  }
  bool is_default = param->statement->span.source->is_translated();
  for (const World* world = context.world; world != nullptr; world = world->outer)
    is_default &= !world->params.contains(param->statement);
  return ServiceLife{std::get<Number>(length()), is_default};
}

}  // namespace rel::sema
