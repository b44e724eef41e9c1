// A decision diagram's chances, as formulas in those of its variables.
#pragma once

#include <unordered_map>
#include <vector>

#include "compiler/logic/bdd.h"
#include "compiler/model/survival.h"

namespace rel::kernel {

// How a function answers to one of its independent variables.
struct Influence {
  model::Survival if_works;
  model::Survival if_failed;
  model::Term birnbaum;  // the difference between the two, without cancellation
};

// Adds the results that Measure::influences has for one component.
inline void append_influence(std::vector<model::Term>& results, model::Term failed, const Influence& own) {
  results.insert(results.end(), {failed, own.if_failed.failed, own.if_works.failed, own.birnbaum,
                                 failed * own.birnbaum, failed * own.if_failed.failed});
}

inline model::Survival follow(const std::vector<model::Survival>& nodes, logic::Edge edge) {
  return is_complement(edge) ? opposite(nodes[node_of(edge)]) : nodes[node_of(edge)];
}

// The mean of two values, by whether a variable works.
model::Term weigh(const model::Survival& variable, model::Term if_works, model::Term if_failed);

model::Survival chances_of(const logic::Diagram& diagram, const std::vector<model::Survival>& variables);

class DiagramFormula {
 public:
  DiagramFormula(const logic::Diagram& diagram, const std::vector<model::Survival>& variables);

  model::Survival result();
  // For each variable.
  std::vector<Influence> influences();

 private:
  model::Term tangent_of_root();
  model::Term difference(logic::Edge a, logic::Edge b);

  const logic::Diagram& diagram_;
  const std::vector<model::Survival>& variables_;
  std::vector<model::Survival> nodes_;
  std::unordered_map<std::uint64_t, model::Term> differences_;
};

}  // namespace rel::kernel
