// The decompositions and diagrams of a model's structures, each made once.
#pragma once

#include <map>

#include "compiler/logic/decomposition.h"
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

 private:
  Structures& structures_;
  const Budget& budget_;
  std::map<model::StructureId, Decomposition> decompositions_;
  std::map<model::StructureId, NoExactMethod> too_large_;
  std::map<std::vector<Demand>, PhasedDiagram> phased_;
};

}  // namespace rel::logic
