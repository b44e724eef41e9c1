#include "compiler/kernel/dynamic/tree_formula.h"

#include <algorithm>

#include "compiler/kernel/modes.h"
#include "compiler/kernel/structure_formula.h"
#include "compiler/logic/dynamic/clusters.h"

namespace rel::kernel {
namespace {

using logic::Structures;
using model::DynamicTree;
using model::NodeId;
using model::StructureId;
using model::Survival;
using model::Term;

// The outputs of a cluster depend on each other. Each way in which they can have failed is an event that
// excludes the others, so these become independent variables that are taken in turn.
class StaticTop {
 public:
  struct HasNoChain : std::exception {};

  StaticTop(const LawAlgebra& algebra, const DynamicLaw& whole, Term t, ChainFormula::Question question,
            const OtherCluster& other)
      : algebra_(algebra),
        structures_(algebra.catalogue.structures()),
        whole_(whole),
        t_(t),
        question_(question),
        other_(other),
        automata_(algebra) {}

  Survival of_clusters(std::size_t most_outputs) {
    const logic::dynamic::Leaves leaves{
        [&](std::uint32_t event) { return variable(algebra_.survival(whole_.laws[event], t_)); },
        [&](const DynamicTree& part) { return outputs_of(part); }};
    return chances_of(
        logic::dynamic::divide(whole_.tree, most_outputs, structures_, leaves, algebra_.graph.budget())[0]);
  }
  Survival of_one_cluster() { return chances_of(outputs_of(whole_.tree)[0]); }

 private:
  StructureId variable(const Survival& chances) {
    variables_.push_back(chances);
    return structures_.component(make_id<model::ComponentId>(variables_.size() - 1));
  }

  Survival chances_of(StructureId top) {
    std::vector<Survival> used;
    for (const model::ComponentId id : structures_.components(top)) used.push_back(variables_[index_of(id)]);
    return StructureFormula(algebra_.catalogue.decomposition(top), used, algebra_.graph).result();
  }

  Structures::Members outputs_of(const DynamicTree& part) {
    const Cluster cluster(algebra_, whole_, part);
    if (!cluster.is_chain() && part.outputs.size() > 1 && (other_ || cluster.unfolding())) throw HasNoChain();
    if (!cluster.is_chain() && other_) return {variable(other_(cluster))};
    std::vector<std::uint32_t> outcomes;
    Automaton automaton = cluster.automaton(automata_, outcomes);
    // Equal clusters share one solution.
    const std::pair key(cluster.unfolding().get(), rates_of(automaton));
    auto known = solved_.find(key);
    if (known == solved_.end()) {
      known =
          solved_
              .emplace(key, ChainFormula(automata_, std::move(automaton), question_).of_classes({0, 0, t_}))
              .first;
    }
    const std::vector<Term>& chances = known->second;
    if (part.outputs.size() == 1) return {variable(model::from_small_side({chances[0], chances[1]}))};
    Structures::Members outputs(part.outputs.size(), structures_.constant(true));
    const std::vector<Survival> taken_in_turn = in_turn({chances.begin() + 1, chances.end()}, chances[0]);
    for (std::size_t i = taken_in_turn.size(); i-- > 0;) {
      const StructureId is_other = variable(taken_in_turn[i]);
      for (std::size_t bit = 0; bit < outputs.size(); ++bit)
        outputs[bit] = (outcomes[i + 1] >> bit & 1U) != 0
                           ? structures_.all({is_other, outputs[bit]})
                           : structures_.any({structures_.negation(is_other), outputs[bit]});
    }
    return outputs;
  }

  static std::vector<std::uint32_t> rates_of(const Automaton& automaton) {
    std::vector<std::uint32_t> rates;
    rates.reserve(automaton.chain.transitions.size() + automaton.starts.size());
    for (const model::Transition& transition : automaton.chain.transitions) rates.push_back(transition.rate);
    for (const NodeId chance : automaton.starts) rates.push_back(index_of(chance));
    return rates;
  }

  const LawAlgebra& algebra_;
  Structures& structures_;
  const DynamicLaw& whole_;
  Term t_;
  ChainFormula::Question question_;
  const OtherCluster& other_;
  Automata automata_;
  std::vector<Survival> variables_;
  std::map<std::pair<const model::Unfolding*, std::vector<std::uint32_t>>, std::vector<Term>> solved_;
};

}  // namespace

// An order that shows in the outputs of a cluster may still not show in the gate above them.
Survival tree_survival(const LawAlgebra& algebra, NodeId law, Term t, ChainFormula::Question question,
                       const OtherCluster& other) {
  const DynamicLaw whole(algebra, law);
  StaticTop top(algebra, whole, t, question, other);
  if (!algebra.graph.budget().reductions.clusters) return top.of_one_cluster();
  try {
    return top.of_clusters(most_cluster_outputs);
  } catch (const StaticTop::HasNoChain&) {
    return top.of_clusters(1);
  }
}

std::optional<Cluster> only_cluster(const LawAlgebra& algebra, NodeId law, std::size_t most_outputs) {
  const DynamicLaw whole(algebra, law);
  Structures& structures = algebra.catalogue.structures();
  std::vector<DynamicTree> parts;
  bool has_static_event = false;
  const StructureId any_leaf = structures.component({});
  const logic::dynamic::Leaves leaves{[&](std::uint32_t) {
                                        has_static_event = true;
                                        return any_leaf;
                                      },
                                      [&](const DynamicTree& part) {
                                        return Structures::Members(parts.emplace_back(part).outputs.size(),
                                                                   any_leaf);
                                      }};
  logic::dynamic::divide(whole.tree, most_outputs, structures, leaves, algebra.graph.budget());
  if (has_static_event || parts.size() != 1 || parts[0].outputs.size() != 1) return {};
  return Cluster(algebra, whole, std::move(parts[0]));
}

Automaton tree_automaton(Automata& automata, const Regimes& regimes) {
  const DynamicLaw whole(automata.algebra(), regimes[0].law);
  std::vector<Term> paces;
  paces.reserve(regimes.size());
  for (const Regime& regime : regimes) paces.push_back(regime.pace);
  std::vector<std::uint32_t> outcomes;
  return Cluster(automata.algebra(), whole, whole.tree).automaton(automata, outcomes, paces);
}

}  // namespace rel::kernel
