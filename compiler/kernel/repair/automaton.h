// The laws that have constant rates, as Markov chains.
#pragma once

#include "compiler/kernel/algebra.h"
#include "compiler/model/chain.h"

namespace rel::kernel {

struct Automaton {
  model::Chain chain;
  model::Nodes starts;                         // the chance of each
  std::vector<std::vector<bool>> losses = {};  // as in ChainPlan

  auto operator<=>(const Automaton&) const = default;
};

// Makes automata whose transitions share one table of rates, so that equal ones compare equal.
class Automata {
 public:
  explicit Automata(const LawAlgebra& algebra) : algebra_(algebra), graph_(algebra.graph) {}

  // Of one law for each phase, as if it had a crew of its own. Throws NeedsSimulation.
  Automaton of(const Regimes& given);

  // Without its marks for differentiation.
  Automaton unmarked(Automaton automaton);
  // Of automata that differ only in those marks. Where they can change places, only the sum of small changes
  // in them counts, so one with their mean derivative can stand for each.
  Automaton averaged(const std::vector<Automaton>& alike);

  [[nodiscard]] const LawAlgebra& algebra() const { return algebra_; }
  // In each phase. Of a test: its first time and its interval, which is 0 for one that follows at once.
  [[nodiscard]] const model::Nodes& rate(std::uint32_t index) const { return rates_[index]; }

  std::uint32_t index_of_rate(model::Nodes values);

 private:
  std::uint32_t rate_of(const Regimes& regimes, const std::function<model::Term(model::NodeId law)>& rate);
  [[nodiscard]] model::Term required_rate(model::NodeId law, std::string_view of_what) const;
  [[nodiscard]] Automaton two_states(model::Term works, model::Term failed) const;
  Automaton repaired(const Regimes& regimes);
  void add_tests(const Regimes& regimes, std::uint32_t found, Automaton& automaton);
  Automaton written(const Regimes& regimes);
  Automaton standby(const Regimes& regimes);
  Automaton load_sharing(const Regimes& regimes);

  const LawAlgebra& algebra_;
  model::Graph& graph_;
  std::vector<model::Nodes> rates_;
  std::map<model::Nodes, std::uint32_t> rate_indices_;
  std::unordered_map<model::NodeId, model::NodeId> unmarked_;
};

// Whether the laws of all phases have the same states.
bool have_one_shape(const model::Graph& graph, const Regimes& regimes);
void refuse_changing_repair(const model::Graph& graph, const Regimes& regimes);
// Of a `life` that is a law in its own right, with its paces put into the laws.
ComponentLaws inner_laws(const LawAlgebra& algebra, const Regimes& regimes);
// Of a law that has repaired parts: those, as components in series.
ComponentLaws parts_of(const LawAlgebra& algebra, const Regimes& regimes);

}  // namespace rel::kernel
