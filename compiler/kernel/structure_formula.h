// The chances that a structure works and has failed, as formulas in those of its components.
#pragma once

#include "compiler/kernel/diagram_formula.h"
#include "compiler/logic/decomposition.h"

namespace rel::kernel {

model::Survival vote(std::size_t needed, const std::vector<model::Survival>& members, const Budget& budget);

std::vector<Influence> influences_in_series(const std::vector<model::Survival>& members);
// From an input's influence on a module, and the module's on the whole.
Influence chained(const Influence& inner, const Influence& outer);

class StructureFormula {
 public:
  // `components` is in the order of Structures::components.
  StructureFormula(const logic::Decomposition& decomposition, const std::vector<model::Survival>& components,
                   model::Graph& graph);

  [[nodiscard]] model::Survival result() const { return follow(modules_, decomposition_.root); }
  // Of each component on the whole structure.
  [[nodiscard]] std::vector<Influence> influences() const;

 private:
  [[nodiscard]] std::vector<model::Survival> inputs_of(const logic::Module& module) const;
  [[nodiscard]] std::vector<Influence> influences_on(const logic::Module& module) const;

  const logic::Decomposition& decomposition_;
  std::size_t components_;
  model::Graph& graph_;
  std::vector<model::Survival> modules_;
};

}  // namespace rel::kernel
