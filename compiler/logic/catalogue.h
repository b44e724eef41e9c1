// The decompositions and diagrams of a model's structures, each made once.
#pragma once

#include <map>

#include "compiler/logic/decomposition.h"
#include "compiler/logic/dynamic/explore.h"
#include "compiler/logic/phased.h"

namespace rel::logic {

class Catalogue {
 public:
  Catalogue(Structures& structures, const Budget& budget) : structures_(structures), budget_(budget) {}

  [[nodiscard]] Structures& structures() const { return structures_; }

  const Decomposition& decomposition(model::StructureId structure) {
    if (too_large_.contains(structure)) throw NoExactMethod(too_large_.at(structure));
    try {
      if (!decompositions_.contains(structure))
        decompositions_.emplace(structure, decompose(structures_, structure, budget_));
    } catch (const NoExactMethod& reason) {
      too_large_.emplace(structure, reason);
      throw;
    }
    return decompositions_.at(structure);
  }

  const PhasedDiagram& phased(const std::vector<Demand>& demands) {
    if (!phased_.contains(demands)) phased_.emplace(demands, phased_diagram(structures_, demands, budget_));
    return phased_.at(demands);
  }

  // Null if it has too many states.
  std::shared_ptr<const model::Unfolding> unfolding(const dynamic::PacedTree& tree) {
    if (!unfoldings_.contains(tree)) {
      std::optional<model::Unfolding> found = dynamic::unfold(tree, budget_);
      unfoldings_.emplace(tree, found ? std::make_shared<model::Unfolding>(std::move(*found)) : nullptr);
    }
    return unfoldings_.at(tree);
  }
  std::shared_ptr<const model::Unfolding> partial_unfolding(const dynamic::PacedTree& tree,
                                                            std::size_t states) {
    std::shared_ptr<const model::Unfolding>& known = partial_unfoldings_[{tree, states}];
    if (!known) known = std::make_shared<model::Unfolding>(dynamic::unfold_partly(tree, states, budget_));
    return known;
  }

 private:
  Structures& structures_;
  const Budget& budget_;
  std::map<model::StructureId, Decomposition> decompositions_;
  std::map<model::StructureId, NoExactMethod> too_large_;
  std::map<std::vector<Demand>, PhasedDiagram> phased_;
  std::map<dynamic::PacedTree, std::shared_ptr<const model::Unfolding>> unfoldings_;
  std::map<std::pair<dynamic::PacedTree, std::size_t>, std::shared_ptr<const model::Unfolding>>
      partial_unfoldings_;
};

}  // namespace rel::logic
