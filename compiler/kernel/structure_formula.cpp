#include "compiler/kernel/structure_formula.h"

#include <algorithm>

#include "compiler/kernel/elimination_formula.h"
#include "compiler/logic/attempt.h"
#include "compiler/model/special.h"

namespace rel::kernel {
namespace {

using logic::Edge;
using logic::Module;
using model::Special;
using model::Survival;
using model::Term;

// Below this many cells, a vote's table in vector code beats the incomplete beta function.
constexpr std::size_t cells_worth_a_binomial = 2000;

bool is_binomial(std::size_t needed, const std::vector<Survival>& members) {
  return needed * (members.size() - needed + 1) >= cells_worth_a_binomial &&
         std::ranges::all_of(members, [&](const Survival& member) {
           return member.works.same_as(members[0].works) && member.failed.same_as(members[0].failed);
         });
}

Survival binomial(std::size_t needed, std::size_t count, const Survival& member) {
  const auto k = static_cast<double>(needed);
  const auto n = static_cast<double>(count);
  return {call(Special::binomial_tail, {k, n, member.works, member.failed}),
          call(Special::binomial_tail, {n - k + 1, n, member.failed, member.works})};
}

std::vector<Influence> influences_in_vote(std::size_t needed, const std::vector<Survival>& members,
                                          const Budget& budget) {
  if (!is_binomial(needed, members))
    return DiagramFormula(logic::voting_diagram(needed, members.size(), budget), members).influences();
  const Survival& member = members[0];
  const std::size_t others = members.size() - 1;
  const Term critical =
      call(Special::binomial_mass,
           {static_cast<double>(needed - 1), static_cast<double>(others), member.works, member.failed});
  return std::vector<Influence>(
      members.size(), {binomial(needed - 1, others, member), binomial(needed, others, member), critical});
}

Influence of_opposite(const Influence& influence) {
  return {influence.if_failed, influence.if_works, -influence.birnbaum};
}

}  // namespace

Survival vote(std::size_t needed, const std::vector<Survival>& members, const Budget& budget) {
  if (is_binomial(needed, members)) return binomial(needed, members.size(), members[0]);
  return chances_of(logic::voting_diagram(needed, members.size(), budget), members);
}

// A member matters as far as all those before it and after it work.
std::vector<Influence> influences_in_series(const std::vector<Survival>& members) {
  const auto join = [](const Survival& a, const Survival& b) {
    return rebalanced(model::in_series({a, {b.works, b.failed}}));
  };
  std::vector<Survival> after(members.size(), {1, 0});
  for (std::size_t i = members.size() - 1; i > 0; --i) after[i - 1] = join(after[i], members[i]);
  std::vector<Influence> found;
  Survival before{1, 0};
  for (std::size_t i = 0; i < members.size(); ++i) {
    const Survival others = join(before, after[i]);
    found.push_back({others, {0, 1}, others.works});
    before = join(before, members[i]);
  }
  return found;
}

Influence chained(const Influence& inner, const Influence& outer) {
  const auto given = [&](const Survival& module) {
    return Survival{weigh(module, outer.if_works.works, outer.if_failed.works),
                    weigh(module, outer.if_works.failed, outer.if_failed.failed)};
  };
  return {given(inner.if_works), given(inner.if_failed), inner.birnbaum * outer.birnbaum};
}

StructureFormula::StructureFormula(const logic::Decomposition& decomposition,
                                   const std::vector<Survival>& components, model::Graph& graph)
    : decomposition_(decomposition), components_(components.size()), graph_(graph) {
  modules_.reserve(decomposition.modules.size());
  for (const Module& module : decomposition.modules) {
    const std::vector<Survival> inputs = inputs_of(module);
    switch (module.kind) {
      case Module::Kind::truth: modules_.push_back({1, 0}); break;
      case Module::Kind::component: modules_.push_back(components[module.detail]); break;
      case Module::Kind::all: modules_.push_back(in_series(inputs)); break;
      case Module::Kind::at_least: modules_.push_back(vote(module.detail, inputs, graph.budget())); break;
      case Module::Kind::elimination: {
        const model::NodeId routine = elimination(graph, module.plan, inputs);
        modules_.push_back({{graph, graph.result(routine, 0)}, {graph, graph.result(routine, 1)}});
        break;
      }
      case Module::Kind::diagram: modules_.push_back(chances_of(*module.diagram, inputs)); break;
    }
  }
}

std::vector<Survival> StructureFormula::inputs_of(const Module& module) const {
  std::vector<Survival> inputs;
  inputs.reserve(module.inputs.size());
  for (const Edge input : module.inputs) inputs.push_back(follow(modules_, input));
  return inputs;
}

std::vector<Influence> StructureFormula::influences_on(const Module& module) const {
  const std::vector<Survival> inputs = inputs_of(module);
  if (inputs.empty()) return {};
  if (module.kind == Module::Kind::all) return influences_in_series(inputs);
  if (module.kind == Module::Kind::at_least)
    return influences_in_vote(module.detail, inputs, graph_.budget());
  if (module.kind == Module::Kind::elimination)
    return influences_by_elimination(graph_, elimination(graph_, module.plan, inputs));
  return DiagramFormula(*module.diagram, inputs).influences();
}

std::vector<Influence> StructureFormula::influences() const {
  const Influence none{result(), result(), 0};
  std::vector<Influence> of_components(components_, none);
  std::vector<Influence> of_modules(modules_.size(), none);
  const auto set = [&](Edge edge, const Influence& influence) {
    of_modules[node_of(edge)] = is_complement(edge) ? of_opposite(influence) : influence;
  };
  set(decomposition_.root, {{1, 0}, {0, 1}, 1});
  for (std::size_t index = modules_.size() - 1; index > 0; --index) {
    const Module& module = decomposition_.modules[index];
    if (module.kind == Module::Kind::component) of_components[module.detail] = of_modules[index];
    const std::vector<Influence> inner = influences_on(module);
    for (std::size_t i = 0; i < inner.size(); ++i)
      set(module.inputs[i], chained(inner[i], of_modules[index]));
  }
  return of_components;
}

}  // namespace rel::kernel
