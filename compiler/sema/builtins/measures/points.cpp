#include "compiler/sema/builtins/measures/points.h"

#include <fmt/core.h>

#include "compiler/sema/values/checks.h"

namespace rel::sema {
namespace {

// With an age, the time counts from there.
Number within(const Invocation& call, const Mission& mission, const Number& point, std::size_t position) {
  Context& context = call.context;
  Number reach = point;
  if (position == 2)
    reach.node = (context.term(point) + context.term(point_on(call, mission.law, 1, true))).in(context.graph);
  const Term end = mission.repeats ? std::numeric_limits<double>::max()
                                   : context.term(mission.phases().back().end) * (1 + model::time_tolerance);
  const auto accept = [&](Term good, Term bad) { return if_less_equal(context.term(reach), end, good, bad); };
  const Term checked = context.term(
      guard(context, reach, accept, call[position].span,
            fmt::format("{} is over before {{}}", excerpt(call[0].span)),
            "leave the time out to ask about its end; a mission that goes on is declared with `repeats`"));
  return map_nodes(point,
                   [&](NodeId node) { return provided(checked, context.term(node)).in(context.graph); });
}

}  // namespace

NodeId measure(const Invocation& call, model::Measure kind, const Law& law,
               std::initializer_list<Term> arguments) {
  const NodeId node = measure(call.context, kind, law, arguments);
  const bool may_need_simulation = call.context.graph.has(law.node, model::has_process) ||
                                   call.context.graph[law.node].op == model::Op::life;
  if (may_need_simulation && call.span.text().ends_with(')'))
    call.context.graph.label(node, one_line(call.span));
  return node;
}

static std::string some_point(const Context& context, DimensionId axis) {
  if (axis == DimensionId::time) return "10 yr";
  if (axis == DimensionId::none) return "10";
  return context.dimensions.is_base(axis) ? "10 " + context.dimensions.standard_unit(axis).name : "x";
}

Number point_on(const Invocation& call, const Law& law, std::size_t position, bool is_span) {
  Context& context = call.context;
  const auto* mission = call[0].value.as<Mission>();
  if (!call.has(position)) {
    if (mission != nullptr && !mission->repeats) return mission->phases().back().end;
    if (!law.axis) return context.number(0, DimensionId::time);
    fail(call.span,
         fmt::format("{} needs {}, since {} changes with it", call.name(),
                     context.dimensions.describe(*law.axis), excerpt(call[0].span)),
         fmt::format("write {}({}, {})", call.name(), excerpt(call[0].span), some_point(context, *law.axis)));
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
      (!is_span && mission == nullptr && properties_of(context.graph, law.node).reaches_below_zero))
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

}  // namespace rel::sema
