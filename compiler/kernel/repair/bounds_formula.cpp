#include "compiler/kernel/repair/bounds_formula.h"

#include <algorithm>

#include "compiler/kernel/flags.h"
#include "compiler/kernel/repair/dependence.h"
#include "compiler/logic/structure_state.h"
#include "compiler/model/process.h"

namespace rel::kernel {
namespace {

using model::BoundsPlan;
using model::Measure;
using model::NodeId;
using model::Nodes;
using model::Survival;
using model::Term;

// Adds its two rates to `arguments`.
BoundsPlan::Part two_state_part(Automata& automata, const Nodes& laws, std::vector<Term>& arguments) {
  const LawAlgebra& algebra = automata.algebra();
  model::Graph& graph = algebra.graph;
  const model::Chain chain = automata.of(regimes_of(laws)).chain;
  if (std::ranges::any_of(chain.transitions, &model::Transition::is_test))
    throw NeedsSimulation("a part of it has proof tests");
  if (chain.classes != std::vector{model::Chain::up, model::Chain::down})
    throw NeedsSimulation("a part of it has more states than working and failed");
  if (chain.starts != std::vector{0U}) throw NeedsSimulation("a part of it can be failed from the start");
  std::array<Term, 2> rates{0, 0};
  for (const model::Transition& transition : chain.transitions) {
    if (transition.from != transition.to)
      rates.at(transition.from) =
          rates.at(transition.from) + transition.factor * Term(graph, automata.rate(transition.rate)[0]);
  }
  arguments.insert(arguments.end(), rates.begin(), rates.end());
  const NodeId law = peeled(algebra, regimes_of(laws))[0].law;
  BoundsPlan::Part part{std::nullopt, static_cast<std::uint32_t>(crew_of(graph, law))};
  if (part.crew != 0)
    part.crew_size =
        static_cast<std::uint32_t>(whole_number(graph, operand(graph, law, model::Repaired::crew_size)));
  return part;
}

// The results of a BoundsPlan.
std::vector<Term> truncated(const LawAlgebra& algebra, const ComponentLaws& items, Measure measure, Term t,
                            Term tolerance, bool is_brief) {
  model::Graph& graph = algebra.graph;
  const logic::Structures& structures = algebra.catalogue.structures();
  BoundsPlan plan{measure, is_brief, !structures[items.requirements[0]].has_negation, {}, 0, {}};
  std::vector arguments{t, tolerance};
  Automata automata(algebra);
  plan.root = logic::add_gates(plan.counting, structures, items.requirements, {}, [&](model::StructureId id) {
    const Nodes& laws = items.laws.at(make_id<model::ComponentId>(structures[id].detail));
    const std::uint32_t gate = logic::add_leaf(plan.counting);
    plan.parts.emplace_back(two_state_part(automata, laws, arguments)).gate = gate;
    return gate;
  })[0];
  for (const Nodes& laws : items.outsiders) {
    if (crew_of(graph, peeled(algebra, regimes_of(laws))[0].law) != 0)
      plan.parts.push_back(two_state_part(automata, laws, arguments));
  }
  Nodes operands{graph.new_variable()};
  for (const Term argument : arguments) operands.push_back(argument.in(graph));
  const NodeId routine = graph.routine(
      {model::Method::bounds, 0, std::make_shared<const model::Plan>(std::move(plan)), BoundsPlan::results},
      operands, model::uses_bounds);
  std::vector<Term> results;
  results.reserve(BoundsPlan::results);
  for (std::size_t i = 0; i < BoundsPlan::results; ++i) results.emplace_back(graph, graph.result(routine, i));
  return results;
}

Survival exact_survival(const LawAlgebra& algebra, const ComponentLaws& items, Term t) {
  const logic::Structures& structures = algebra.catalogue.structures();
  const model::StructureId whole = items.requirements[0];
  if (structures[whole].gate == model::Gate::constant)
    return structures[whole].detail != 0 ? Survival{1, 0} : Survival{0, 1};
  Nodes laws;
  for (const model::ComponentId id : structures.components(whole)) laws.push_back(items.laws.at(id)[0]);
  for (const Nodes& outsider : items.outsiders) laws.push_back(outsider[0]);
  return algebra.survival(algebra.graph.make(model::Op::life, laws, index_of(whole)), t);
}

// Only the groups whose chains are too large get bounds. In series, F is no less sharp than that of any
// group, but the ratios of the bounds on R multiply.
Bounds first_failure_bounds(const LawAlgebra& algebra, const ComponentLaws& items,
                            const BoundsRequest& request) {
  const Term t = request.arguments[0];
  const Split split = split_by_repair(algebra, items);
  std::vector known{exact_survival(algebra, split.plain, t)};
  std::vector<const ComponentLaws*> large;
  for (const ComponentLaws& group : split.chains) {
    try {
      known.push_back(exact_survival(algebra, group, t));
    } catch (const NeedsSimulation&) {
      large.push_back(&group);
    }
  }
  const bool of_working = request.measure == Measure::reliability;
  const Term tolerance =
      0.99 * (of_working ? request.tolerance / (1 + request.tolerance) / static_cast<double>(large.size())
                         : request.tolerance);
  std::array<std::vector<Survival>, 3> series;
  series.fill({in_series(known)});
  for (const ComponentLaws* group : large) {
    const std::vector<Term> found =
        truncated(algebra, *group, request.measure, t, tolerance, request.is_brief);
    for (std::size_t i = 0; i < series.size(); ++i)
      series.at(i).push_back(of_working ? Survival{found[i], found[i + 3]}
                                        : Survival{found[i + 3], found[i]});
  }
  const auto side = [&](const std::vector<Survival>& parts) {
    const Survival whole = in_series(parts);
    const Term chance = of_working ? whole.works : whole.failed;
    return derived(at_most(chance, 1), chance);
  };
  return {side(series[0]), side(series[1]), side(series[2])};
}

}  // namespace

std::optional<Bounds> repairable_bounds(const LawAlgebra& algebra, const BoundsRequest& request) {
  if (algebra.graph[request.law].op != model::Op::life || !algebra.is_repaired(request.law)) return {};
  const ComponentLaws items = with_flags_folded(algebra, component_laws_of(algebra, request.law));
  const auto of_whole = [&](Measure measure, Term t, Term factor) {
    const std::vector<Term> found =
        truncated(algebra, items, measure, t, request.tolerance, request.is_brief);
    return Bounds{found[0] * factor, found[1] * factor, found[2] * factor};
  };
  switch (request.measure) {
    case Measure::reliability:
    case Measure::unreliability: return first_failure_bounds(algebra, items, request);
    case Measure::mean_life: return of_whole(request.measure, model::infinity, 1);
    case Measure::availability:
    case Measure::unavailability: return of_whole(request.measure, request.arguments[0], 1);
    case Measure::downtime: return of_whole(Measure::unavailability, model::infinity, request.arguments[0]);
    default: return {};
  }
}

}  // namespace rel::kernel
