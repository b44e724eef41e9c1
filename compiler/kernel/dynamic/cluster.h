// A part of a dynamic fault tree that is solved as one chain, with the formulas of its rates and coins.
#pragma once

#include "compiler/kernel/repair/automaton.h"
#include "compiler/model/plan.h"

namespace rel::kernel {

// The operands of a `_dynamic` law.
struct DynamicLaw {
  DynamicLaw(const LawAlgebra& algebra, model::NodeId law);

  model::DynamicTree tree;
  model::Nodes laws;
  std::vector<model::Term> dormancies;
  std::vector<model::Survival> coins;  // one that hits has `failed`
};

class Cluster {
 public:
  // Throws NeedsSimulation unless each law is a constant rate, a chance of failure at the start, or both.
  Cluster(const LawAlgebra& algebra, const DynamicLaw& whole, model::DynamicTree part);

  // Null if it has too many states.
  [[nodiscard]] std::shared_ptr<const model::Unfolding> unfolding() const {
    return algebra_.catalogue.unfolding(paced_);
  }
  [[nodiscard]] std::shared_ptr<const model::Unfolding> partial_unfolding(std::size_t states) const {
    return algebra_.catalogue.partial_unfolding(paced_, states);
  }
  [[nodiscard]] bool is_chain() const;

  // The class of a state is the position in `outcomes` of the outputs that have failed in it. Throws
  // NeedsSimulation unless it is a chain. It ages at each pace in one phase.
  Automaton automaton(Automata& automata, std::vector<std::uint32_t>& outcomes,
                      const std::vector<model::Term>& paces = {1}) const;

  // The results of a ChoicePlan. Without a time it asks for the mean.
  [[nodiscard]] model::Survival extreme(std::shared_ptr<const model::Unfolding> unfolding, bool is_worst,
                                        std::optional<model::Term> t) const;

 private:
  std::uint32_t label_of(model::Term rate);
  void add_event(const DynamicLaw& whole, model::DynamicTree::Index node);

  const LawAlgebra& algebra_;
  logic::dynamic::PacedTree paced_;
  std::vector<model::Term> rates_;
  std::map<model::NodeId, std::uint32_t> labels_;
  std::vector<model::Survival> coins_;
};

bool has(const model::Unfolding& unfolding, model::Unfolding::Kind kind);

}  // namespace rel::kernel
