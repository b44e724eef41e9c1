#include "compiler/sema/subject.h"

#include <algorithm>

#include <fmt/core.h>

#include "compiler/sema/checks.h"
#include "compiler/sema/common_cause.h"
#include "compiler/sema/components.h"
#include "compiler/sema/modes.h"
#include "compiler/sema/repair.h"

namespace rel::sema {

namespace {

Subject find_subject(Context& context, std::string_view who, const Operand& operand, bool splits_modes) {
  if (const auto* law = operand.value.as<Law>()) return {*law};
  if (const auto* mission = operand.value.as<Mission>()) return {mission->law};
  if (operand.value.is<Record>() && operand.value.as<Record>()->fields->fit)
    return {expect_life_law(context, who, operand)};
  const Block& block = expect<Block>(context, who, "a block, component, law or mission", operand);
  std::vector structure{with_common_causes(context, block.structure)};
  split_into_modes(context, structure, splits_modes);
  return {life_of(context, structure[0], block.ignores_repair, operand.span),
          !context.structures[structure[0]].has_negation || context.oracle.is_coherent(structure[0])};
}

// With an age, the time counts from there.
Number within(const Invocation& call, const Mission& mission, const Number& point, std::size_t position) {
  Context& context = call.context;
  Number reach = point;
  if (position == 2)
    reach.node = (context.term(point) + context.term(point_on(call, mission.law, 1, true))).in(context.graph);
  const Term end = mission.repeats ? std::numeric_limits<double>::max()
                                   : context.term(mission.ends.back()) * (1 + model::time_tolerance);
  const auto accept = [&](Term good, Term bad) { return if_less_equal(context.term(reach), end, good, bad); };
  const Term checked = context.term(
      guard(context, reach, accept, call[position].span,
            fmt::format("{} is over before {{}}", excerpt(call[0].span)),
            "leave the time out to ask about its end; a mission that goes on is declared with `repeats`"));
  return map_nodes(point,
                   [&](NodeId node) { return provided(checked, context.term(node)).in(context.graph); });
}

}  // namespace

Law life_of(Context& context, model::StructureId structure, bool ignores_repair, Span where) {
  std::vector<model::ComponentId> components = context.structures.components(structure);
  if (!ignores_repair) std::ranges::copy(crew_mates(context, components), std::back_inserter(components));
  model::Nodes laws;
  std::optional<DimensionId> axis;
  model::ComponentId example{};
  for (const model::ComponentId component : components) {
    const Law law = law_of(context, component);
    laws.push_back(law.node);
    if (axis && law.axis && *law.axis != *axis) {
      throw TypeFailure(
          {syntax::Severity::error, where,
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
  const NodeId life = context.graph.make(model::Op::life, laws, index_of(structure));
  return {ignores_repair ? without_repair(context, life, where) : life, axis};
}

bool is_repaired(Context& context, const Law& law) {
  return context.graph.has(law.node, model::has_process) && landmarks_of(context.graph, law.node).is_repaired;
}

Subject expect_subject(Context& context, std::string_view who, const Operand& operand, bool splits_modes) {
  const Subject subject = find_subject(context, who, operand, splits_modes);
  if (context.on_subject) context.on_subject(operand.span, subject.law);
  return subject;
}

NodeId measure(Context& context, model::Measure kind, const Law& law, std::initializer_list<Term> arguments) {
  model::Nodes operands{law.node};
  for (const Term argument : arguments) operands.push_back(argument.in(context.graph));
  return context.graph.make(model::Op::measure, operands, index_of(kind));
}

NodeId measure(const Invocation& call, model::Measure kind, const Law& law,
               std::initializer_list<Term> arguments) {
  const NodeId node = measure(call.context, kind, law, arguments);
  if (call.context.graph.has(law.node, model::has_process) && call.span.text().ends_with(')'))
    call.context.graph.label(node, one_line(call.span));
  return node;
}

DimensionId axis_of(const Law& law) { return law.axis.value_or(DimensionId::time); }

Number point_on(const Invocation& call, const Law& law, std::size_t position, bool is_span) {
  Context& context = call.context;
  const auto* mission = call[0].value.as<Mission>();
  if (!call.has(position)) {
    if (mission != nullptr && !mission->repeats) return mission->ends.back();
    if (!law.axis) return context.number(0, DimensionId::time);
    fail(call.span,
         fmt::format("{} needs {}, since {} changes with it", call.name(),
                     context.dimensions.describe(*law.axis), excerpt(call[0].span)),
         fmt::format("write {}({}, {})", call.name(), excerpt(call[0].span),
                     law.axis == DimensionId::time ? "10 yr" : "x"));
  }
  const Operand& argument = call[position];
  const auto* given = argument.value.as<Number>();
  if (law.axis == DimensionId::none && given != nullptr && given->dimension != DimensionId::none) {
    fail_needs(context, call.name(), "a plain number", argument,
               fmt::format("the laws of {} have no unit; give them one, as in exponential(1e-4/h)",
                           excerpt(call[0].span)));
  }
  Number point = expect_quantity(context, call.name(), argument,
                                 !law.axis && given != nullptr ? given->dimension : axis_of(law), !is_span);
  const Term t = context.term(point);
  if (mission != nullptr) point = within(call, *mission, point, position);
  if (t.constant() >= 0 ||
      (!is_span && mission == nullptr && landmarks_of(context.graph, law.node).reaches_below_zero))
    return point;
  return guard(
      context, point, [&](Term good, Term bad) { return if_less_equal(0, t, good, bad); }, argument.span,
      fmt::format("a life starts at 0, so {} cannot take the negative {} {{}}", call.name(),
                  point.dimension == DimensionId::time ? "time" : "value"));
}

void warn_not_coherent(const Invocation& call, std::string_view meaning) {
  call.context.diagnostics.warn(
      call.span,
      fmt::format("{} is not coherent, so {} at that time, whatever happened before", excerpt(call[0].span),
                  meaning),
      "with ! or xor, a failure can make it work again");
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
