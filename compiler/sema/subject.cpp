#include "compiler/sema/subject.h"

#include <fmt/core.h>

#include "compiler/sema/checks.h"
#include "compiler/sema/components.h"

namespace rel::sema {

namespace {

Subject find_subject(Context& context, std::string_view who, const Operand& operand) {
  if (const auto* law = operand.value.as<Law>()) return {*law};
  const model::StructureId structure =
      expect<Block>(context, who, "a block, component or law", operand).structure;
  model::Nodes laws;
  std::optional<DimensionId> axis;
  model::ComponentId example{};
  for (const model::ComponentId component : context.structures.components(structure)) {
    const Law law = law_of(context, component);
    laws.push_back(law.node);
    if (axis && law.axis && *law.axis != *axis) {
      throw TypeFailure(
          {syntax::Severity::error, operand.span,
           fmt::format("a system has one axis, but the life of {} is {} and that of {} is {}",
                       component_name(context, example), context.dimensions.describe(*axis),
                       component_name(context, component), context.dimensions.describe(*law.axis)),
           "is a unit missing? To convert between axes, use accelerated(law, 10 cycle/h)"});
    }
    if (!axis && law.axis) {
      axis = law.axis;
      example = component;
    }
  }
  return {{context.graph.make(model::Op::life, laws, index_of(structure)), axis},
          !context.structures[structure].has_negation || context.oracle.is_coherent(structure)};
}

}  // namespace

Subject expect_subject(Context& context, std::string_view who, const Operand& operand) {
  const Subject subject = find_subject(context, who, operand);
  if (context.on_subject) context.on_subject(operand.span, subject.law);
  return subject;
}

Law expect_coherent(Context& context, std::string_view who, const Operand& operand) {
  const Subject subject = expect_subject(context, who, operand);
  if (!subject.is_coherent) {
    fail(operand.span,
         fmt::format("{} needs a coherent structure, but in {} a failure can make it work again", who,
                     excerpt(operand.span)),
         "with ! or xor there is no single time of failure; R and F still give its state at a time");
  }
  return subject.law;
}

}  // namespace rel::sema
