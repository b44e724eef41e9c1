#include "compiler/kernel/ranges/residual_life.h"

#include "compiler/kernel/repair/test_cycles.h"
#include "compiler/model/ranges/range.h"

namespace rel::kernel {
namespace {

using model::NodeId;
using model::Nodes;
using model::Term;

// Above this, R keeps its digits until the rest of its integral no longer counts.
constexpr double least_divisor = 1e-270;
// Above this, the difference of two cumulative hazards has lost more than 1e-11.
constexpr double most_used_up = 1e5;

// A life may last for millions of cycles. So R is integrated to the end of the present one, and the later
// cycles are summed as for the whole mean life. The results are not yet divided by R(age).
std::vector<Term> time_left_in_cycles(Lowering& lowering, Chances& chances, Term age) {
  model::Graph& graph = lowering.graph();
  const NodeId law = chances.subject();
  const bool is_mission = graph[law].op == model::Op::mission;
  const Term period = is_mission ? chances.mission().entries().back().period
                                 : period_of_kinks(lowering, law, chances.has_tested_chain());
  const Term begun(graph, unmarked(graph, (round_down(age / period) + 1).in(graph)));
  const NodeId variable = graph.new_variable();
  const NodeId works = graph.make(model::Op::measure, {law, variable}, index_of(model::Measure::reliability));
  const NodeId present =
      over_range(graph, model::Method::definite, variable, {graph, works}, age, begun * period);
  const Term first(graph, lowering.lower(graph.result(present, 0)));
  if (!is_mission) {
    const std::vector<Term> rest = periodic_mean_life(lowering, law, chances.has_tested_chain(), begun);
    return {first + rest[0], fused(1e-11, first, rest[1])};
  }
  const Term later = chances.mission().time_in_cycle(begun - 1 + Term(graph, variable));
  const NodeId rest =
      graph.routine({model::Method::series, 1},
                    Nodes{variable, later.in(graph), chances.nan_guard().in(graph)}, model::uses_quadrature);
  return {first + Term(graph, graph.result(rest, 0)), fused(1e-11, first, {graph, graph.result(rest, 1)})};
}

}  // namespace

std::vector<Term> mean_residual_life(Lowering& lowering, NodeId law, Term age, Term too_old) {
  model::Graph& graph = lowering.graph();
  const model::LawProperties& own = lowering.properties().of(law);
  Chances chances(lowering, law, Chances::Aspect::unfailed);
  const model::Survival before = chances.at(age);
  const Term divisor = provided(age, if_less(before.works, least_divisor, too_old, before.works));
  if (graph[law].op == model::Op::mission || chances.has_tested_chain() || !own.replacements.empty()) {
    const std::vector<Term> left = time_left_in_cycles(lowering, chances, age);
    return {provided(divisor, left[0] / divisor), left[1] / divisor};
  }

  if (!own.reaches_below_zero) chances.prepare_for_integral();
  const NodeId variable = graph.new_variable();
  const model::Survival after = chances.at(age + Term(graph, variable));
  Term works = after.works / divisor;
  Term soundness = divisor;
  if (knows_far_tail(before)) {
    const Term used_up = cumulative_hazard(before);
    works = model::from_cumulative_hazard(cumulative_hazard(after) - used_up).works;
    soundness = provided(age, if_less(most_used_up, used_up, too_old, used_up));
  }
  Nodes operands{variable, works.in(graph),
                 unmarked(graph, provided(chances.nan_guard(), soundness).in(graph))};
  const auto add_point = [&](Term point) { return Term(graph, lowering.lower(point.in(graph))) - age; };
  for (const Term kink : own.kinks) operands.push_back(add_point(kink).in(graph));
  if (works.is_tagged()) {
    for (const Term point : cluster_points(graph, own))
      operands.push_back(unmarked(graph, add_point(point).in(graph)));
  }
  const NodeId integral = graph.routine({model::Method::mean_life, 1}, operands, model::uses_quadrature);
  return {{graph, graph.result(integral, 0)}, {graph, graph.result(integral, 1)}};
}

}  // namespace rel::kernel
