#include "compiler/kernel/ranges/range_formula.h"

#include <algorithm>

#include "compiler/kernel/differentiate.h"
#include "compiler/kernel/ranges/marks.h"

namespace rel::kernel {
namespace {

using model::Graph;
using model::Method;
using model::NodeId;
using model::Nodes;
using model::RangeLayout;
using model::Term;

// A lowered routine, taken apart.
struct RangeParts {
  NodeId variable;
  NodeId from;
  NodeId to;
  Nodes subjects = {};
  std::vector<Mark> marks = {};
  std::vector<Term> motions = {};  // of the marks; empty if none moves
};

NodeId assemble(Graph& graph, model::Routine routine, const RangeParts& parts) {
  Nodes bodies = parts.subjects;
  Nodes arguments{parts.from, parts.to, graph.constant(static_cast<double>(bodies.size()))};
  std::map<NodeId, double> curves;
  for (std::size_t i = 0; i < parts.marks.size(); ++i) {
    const Mark& mark = parts.marks[i];
    const bool is_variable =
        value_behind(graph, mark.curve) == parts.variable && graph[mark.curve].op != model::Op::derived;
    const auto [curve, is_new] =
        curves.try_emplace(mark.curve, is_variable ? -1 : static_cast<double>(bodies.size()));
    if (is_new && !is_variable) bodies.push_back(mark.curve);
    arguments.insert(arguments.end(), {graph.constant(curve->second), mark.level, mark.period,
                                       (parts.motions.empty() ? Term(0) : parts.motions[i]).in(graph)});
  }
  routine.bodies = static_cast<std::uint32_t>(bodies.size());
  Nodes operands{parts.variable};
  operands.insert(operands.end(), bodies.begin(), bodies.end());
  operands.insert(operands.end(), arguments.begin(), arguments.end());
  return graph.routine(
      routine, operands,
      routine.method == Method::definite ? model::uses_quadrature : model::uses_root_finding);
}

RangeParts take_apart(const Graph& graph, NodeId id) {
  const auto bodies = graph.operands(id).subspan(1, graph.routine(id).bodies);
  const auto arguments = graph.operands(id).subspan(1 + bodies.size());
  const auto whole = [&](NodeId number) {
    return static_cast<std::ptrdiff_t>(graph.constant_value(number).value_or(0));
  };
  RangeParts parts{graph.operand(id, 0), arguments[RangeLayout::from], arguments[RangeLayout::to]};
  parts.subjects.assign(bodies.begin(), bodies.begin() + whole(arguments[RangeLayout::subjects]));
  for (std::size_t at = RangeLayout::first_mark; at < arguments.size(); at += RangeLayout::mark_size) {
    const std::ptrdiff_t curve = whole(arguments[at + RangeLayout::curve]);
    parts.marks.push_back({curve < 0 ? parts.variable : bodies.begin()[curve],
                           arguments[at + RangeLayout::level], arguments[at + RangeLayout::period]});
  }
  return parts;
}

using Slopes = std::vector<std::pair<NodeId, Term>>;

Term motion_of(Graph& graph, const Mark& mark, const RangeInputs& inputs) {
  Term speed = 0;
  for (const NodeId part : {mark.level, mark.period}) {
    if (!inputs.is_active(part)) continue;
    for (const auto& [input, partial] : inputs.partials(part, std::nullopt))
      speed = speed + magnitude(partial);
  }
  return {graph, unmarked(graph, if_equal(speed, 0, inputs.is_active(mark.curve) ? -1 : 0, 1).in(graph))};
}

// By Leibniz's rule. It lacks a term where a step moves, so the routine refuses if it finds one.
Slopes slopes_of_integral(Graph& graph, RangeParts parts, NodeId integrand, const RangeInputs& inputs) {
  Slopes slopes;
  for (const auto& [limit, sign] : {std::pair(parts.from, -1.0), std::pair(parts.to, 1.0)}) {
    if (!inputs.is_active(limit)) continue;
    const Term height(graph, substitute(graph, integrand, parts.variable, limit));
    slopes.emplace_back(limit, if_less(magnitude(Term(graph, limit)), model::infinity, sign * height, 0));
  }
  if (!inputs.is_active(integrand)) return slopes;

  // Each partial is by the logarithm of its input, so that the routine can tell it from rounding errors.
  Slopes scales;
  parts.subjects = {integrand};
  for (const auto& [captured, partial] : inputs.partials(integrand, parts.variable)) {
    const Term size = magnitude(Term(graph, unmarked(graph, captured)));
    scales.emplace_back(captured, if_less(1e-100, size, if_less(size, 1e100, size, 1), 1));
    parts.subjects.push_back((partial * scales.back().second).in(graph));
  }
  for (const Mark& mark : parts.marks) parts.motions.push_back(motion_of(graph, mark, inputs));
  const NodeId totals =
      assemble(graph, {.method = Method::definite, .bodies = 0, .has_derivatives = true}, parts);
  for (std::size_t i = 0; i < scales.size(); ++i)
    slopes.emplace_back(scales[i].first, Term(graph, graph.result(totals, i + 1)) / scales[i].second);
  // A step may be all that moves, and then no partial leads to the routine.
  for (const Mark& mark : parts.marks) {
    const Nodes causes{mark.level, mark.period};
    const Term verdict = model::provided({graph, graph.result(totals, 0)}, 0);
    for (const NodeId cause : causes) {
      if (inputs.is_active(cause)) slopes.emplace_back(cause, verdict);
    }
    if (!inputs.is_active(mark.curve)) continue;
    for (const auto& [captured, partial] : inputs.partials(mark.curve, parts.variable))
      slopes.emplace_back(captured, verdict);
  }
  return slopes;
}

// The place is a root of the slope, so the implicit function theorem applies; or it is an end.
Slopes slopes_of_place(Graph& graph, NodeId id, const RangeParts& parts, const RangeInputs& inputs) {
  using enum model::OptimumKind;
  const NodeId place = graph.result(id, 0);
  const auto if_kind = [&, found = Term(graph, graph.result(id, 1))](model::OptimumKind kind, Term yes,
                                                                     Term no) {
    return if_equal(found, index_of(kind), yes, no);
  };
  Slopes slopes{{parts.from, if_kind(at_low, 1, 0)}, {parts.to, if_kind(at_high, 1, 0)}};
  if (!inputs.is_active(parts.subjects[0])) return slopes;
  if (parts.subjects.size() == 1)
    syntax::fail({}, "this best value has no derivative, since the number that it is best for has none",
                 "compare two values with `with`");
  const auto site = [](double) {
    return syntax::Diagnostic(
        syntax::Severity::error, {},
        "this best value lies at a corner, a step or a flat stretch, where its derivative is not available",
        "compare two values with `with`");
  };
  const Term refusal = if_kind(at_low, 0, if_kind(at_high, 0, {graph, graph.fail(site, place)}));
  const Term step = -1 / differentiate(graph, parts.subjects[1], {parts.variable})[0];
  for (const auto& [captured, partial] : inputs.partials(parts.subjects[1], parts.variable)) {
    const Term shift(graph, substitute(graph, (partial * step).in(graph), parts.variable, place));
    slopes.emplace_back(captured, if_kind(smooth, shift, refusal));
  }
  // What moves a corner need not show in the slope.
  for (const auto& [captured, partial] : inputs.partials(parts.subjects[0], parts.variable))
    slopes.emplace_back(captured, if_kind(smooth, 0, refusal));
  for (const Mark& mark : parts.marks) {
    slopes.emplace_back(mark.level, if_kind(smooth, 0, refusal));
    for (const auto& [captured, partial] : inputs.partials(mark.curve, parts.variable))
      slopes.emplace_back(captured, if_kind(smooth, 0, refusal));
  }
  return slopes;
}

}  // namespace

NodeId lower_range(Lowering& lowering, NodeId id) {
  Graph& graph = lowering.graph();
  const Nodes operands = graph.copy_operands(id);
  const NodeId formula = graph.operand(operands[1], 1);
  RangeParts parts{graph.operand(operands[1], 0), lowering.lower(operands[2]), lowering.lower(operands[3])};
  // Lowering keeps the derivatives by what has a tag.
  const NodeId moving = graph.new_tag(parts.variable);
  const auto lower_moving = [&] {
    return lowering.lower(substitute(graph, formula, parts.variable, moving));
  };
  if (graph.routine(id).method == Method::definite) {
    const bool limits_move = graph.has(parts.from, model::has_tag) || graph.has(parts.to, model::has_tag);
    parts.subjects = {limits_move ? lower_moving() : lowering.lower(formula)};
  } else {
    try {
      const NodeId value = lower_moving();
      parts.subjects = {value, differentiate(graph, value, {moving})[0].in(graph)};
    } catch (const syntax::Failure&) {
      // The search does without a slope.
      parts.subjects = {lowering.lower(formula)};
    }
  }
  parts.marks = find_marks(lowering, formula, parts.variable,
                           magnitude(Term(graph, parts.to) - Term(graph, parts.from)));
  return assemble(graph, graph.routine(id), parts);
}

Slopes slopes_over_range(Graph& graph, NodeId id, std::uint32_t position, const RangeInputs& inputs) {
  const RangeParts parts = take_apart(graph, id);
  if (graph.routine(id).method == Method::optimum)
    return position == 0 ? slopes_of_place(graph, id, parts, inputs) : Slopes();
  if (graph.routine(id).has_derivatives || position == 0)
    return slopes_of_integral(graph, parts, parts.subjects[position], inputs);
  return {};
}

}  // namespace rel::kernel
