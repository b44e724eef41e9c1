// The chances of a `_dynamic` law: a static structure over its events and the chains of its clusters.
#pragma once

#include "compiler/kernel/dynamic/cluster.h"
#include "compiler/kernel/repair/chain_formula.h"

namespace rel::kernel {

// Gives the chances of a cluster with one output that is no chain.
using OtherCluster = std::function<model::Survival(const Cluster&)>;

model::Survival tree_survival(const LawAlgebra& algebra, model::NodeId law, model::Term t,
                              ChainFormula::Question question, const OtherCluster& other = nullptr);

constexpr std::size_t most_cluster_outputs = 6;

// If all of it is one cluster.
std::optional<Cluster> only_cluster(const LawAlgebra& algebra, model::NodeId law,
                                    std::size_t most_outputs = most_cluster_outputs);

// As one chain. The law is the same in all phases.
Automaton tree_automaton(Automata& automata, const Regimes& regimes);

}  // namespace rel::kernel
