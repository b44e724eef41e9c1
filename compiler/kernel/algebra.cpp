#include "compiler/kernel/algebra.h"

namespace rel::kernel {

using model::NodeId;
using model::Nodes;
using model::Term;

namespace {

std::vector<Term> results_of(model::Graph& graph, model::Routine routine, NodeId variable,
                             const std::vector<Term>& bodies, const std::vector<Term>& arguments) {
  Nodes operands{variable};
  for (const Term body : bodies) operands.push_back(body.in(graph));
  for (const Term argument : arguments) operands.push_back(argument.in(graph));
  routine.bodies = static_cast<std::uint32_t>(bodies.size());
  const NodeId made = graph.routine(routine, operands, model::uses_quadrature);
  std::vector<Term> results;
  results.reserve(bodies.size());
  for (std::size_t i = 0; i < bodies.size(); ++i) results.emplace_back(graph, graph.result(made, i));
  return results;
}

}  // namespace

std::optional<Term> LawAlgebra::rate(NodeId law) const {
  const std::optional<Term> found = constant_rate(graph, law);
  return found ? std::optional(lower(found->in(graph))) : std::nullopt;
}

std::vector<std::pair<Term, Term>> LawAlgebra::kinks_of(NodeId law) const {
  std::vector<std::pair<Term, Term>> found;
  const model::LawProperties& own = properties.of(law);
  for (const Term kink : own.kinks) {
    found.emplace_back(lower(kink.in(graph)), model::infinity);
    if (own.replacements.size() == 1) found.back().second = lower(own.replacements[0].in(graph));
  }
  for (const Term age : own.replacements) found.emplace_back(lower(age.in(graph)), lower(age.in(graph)));
  return found;
}

std::vector<Term> LawAlgebra::integrals(NodeId variable, const std::vector<Term>& bodies, Term end,
                                        const std::vector<std::pair<Term, Term>>& jumps,
                                        model::Routine::Use use) const {
  std::vector<Term> arguments{end};
  for (const auto& [first, period] : jumps) arguments.insert(arguments.end(), {first, period});
  return results_of(graph, {.method = model::Method::integral, .bodies = 0, .use = use}, variable, bodies,
                    arguments);
}

std::vector<Term> LawAlgebra::tabulated(NodeId variable, const std::vector<Term>& bodies, Term point) const {
  return results_of(graph, {model::Method::tabulated, 0}, variable, bodies, {point});
}

ComponentLaws component_laws_of(const LawAlgebra& algebra, NodeId subject) {
  const logic::Structures& structures = algebra.catalogue.structures();
  const model::Node node = algebra.graph[subject];
  const bool is_mission = node.op == model::Op::mission;
  ComponentLaws items{is_mission ? structures.mission(node.detail).requirements
                                 : std::vector{make_id<model::StructureId>(node.detail)},
                      {},
                      {}};
  const auto phases = std::ssize(items.requirements);
  const auto operands = algebra.graph.operands(subject);
  auto next = operands.begin() + (is_mission ? phases : 0);
  for (const model::ComponentId id : is_mission ? structures.mission(node.detail).components
                                                : structures.components(items.requirements[0])) {
    items.laws.emplace(id, Nodes(next, next + phases));
    next += phases;
  }
  for (; next != operands.end(); next += phases) items.outsiders.emplace_back(next, next + phases);
  return items;
}

Regimes peeled(const LawAlgebra& algebra, Regimes regimes) {
  for (Regime& regime : regimes) {
    while (is_family(algebra.graph, regime.law, model::Family::accelerated))
      regime = {algebra.graph.operand(regime.law, 0), regime.pace * algebra.operand(regime.law, 1)};
  }
  return regimes;
}

Regimes regimes_of(const Nodes& laws) {
  Regimes regimes;
  regimes.reserve(laws.size());
  for (const NodeId law : laws) regimes.push_back({law});
  return regimes;
}

Regimes part_of(const model::Graph& graph, Regimes regimes, std::size_t position) {
  for (Regime& regime : regimes) regime.law = graph.operand(regime.law, position);
  return regimes;
}

}  // namespace rel::kernel
