// Turns laws, measures and gradients into arithmetic and routines.
#pragma once

#include <map>
#include <unordered_map>
#include <unordered_set>

#include "compiler/logic/catalogue.h"
#include "compiler/model/law.h"
#include "compiler/support/id_map.h"

namespace rel::kernel {

class Lowering {
 public:
  Lowering(model::Graph& graph, logic::Structures& structures);

  // `formula` is a number, not a law. Whatever has been lowered once is remembered.
  model::NodeId lower(model::NodeId formula);
  // The first result of a measure.
  model::Term ask(model::Measure kind, model::NodeId law, std::initializer_list<model::Term> arguments);

  model::Graph& graph() { return graph_; }
  logic::Catalogue& catalogue() { return catalogue_; }
  model::PropertyCache& properties() { return properties_; }

 private:
  class LawMeasures;

  model::NodeId lower_anew(model::NodeId formula);
  std::vector<model::Term> measure(model::NodeId id);
  std::vector<model::Term> formula_of(model::NodeId id);
  std::vector<model::Term> bounds(model::NodeId id);
  std::vector<model::Term> gradient(model::NodeId id);

  model::Graph& graph_;
  logic::Catalogue catalogue_;
  model::PropertyCache properties_;
  model::NodeId time_;
  IdMap<model::NodeId, model::NodeId> lowered_;
  std::map<model::NodeId, std::vector<model::Term>> results_;
  std::unordered_set<model::NodeId> with_probabilities_;  // laws and measures in which none is missing
};

}  // namespace rel::kernel
