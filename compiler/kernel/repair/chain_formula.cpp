#include "compiler/kernel/repair/chain_formula.h"

#include <algorithm>

namespace rel::kernel {

using model::Chain;
using model::ChainPlan;
using model::NodeId;
using model::Term;

ChainFormula::ChainFormula(const Automata& automata, Automaton automaton, Question question,
                           const std::vector<Term>& durations)
    : graph_(&automata.algebra().graph),
      operands_(1 + ChainPlan::first_start, graph_->new_variable()),
      question_(question) {
  ChainPlan plan{question, std::move(automaton.chain), 0, 0, {}};
  if (!durations.empty()) plan.losses = std::move(automaton.losses);
  plan.classes = std::max(Chain::down, std::ranges::max(plan.chain.classes)) + 1;
  std::vector<std::uint32_t> used;
  std::unordered_map<std::uint32_t, std::uint32_t> positions;
  for (model::Transition& transition : plan.chain.transitions) {
    const auto [entry, is_new] = positions.try_emplace(transition.rate, used.size());
    if (is_new) used.push_back(transition.rate);
    transition.rate = entry->second;
  }
  plan.rates = static_cast<std::uint32_t>(used.size());
  operands_.insert(operands_.end(), automaton.starts.begin(), automaton.starts.end());
  for (std::size_t phase = 0; phase < std::max<std::size_t>(1, durations.size()); ++phase) {
    operands_.push_back((durations.empty() ? 0 : durations[phase]).in(*graph_));
    for (const std::uint32_t rate : used) operands_.push_back(automata.rate(rate)[phase]);
  }
  const std::uint32_t results = plan.classes * ChainPlan::results_for_class;
  routine_ = {model::Method::chain, 0, std::make_shared<const model::Plan>(std::move(plan)), results};
}

NodeId ChainFormula::solved(const Moment& when) const {
  model::Nodes operands = operands_;
  operands[1 + ChainPlan::elapsed] = when.elapsed.in(*graph_);
  operands[1 + ChainPlan::cycles] = when.cycles.in(*graph_);
  operands[1 + ChainPlan::phase] = graph_->constant(static_cast<double>(when.phase));
  return graph_->routine(routine_, operands, model::uses_chain);
}

std::vector<Term> ChainFormula::of_classes(const Moment& when) const {
  const bool is_settled = question_ == Question::long_run;
  const NodeId routine = solved(is_settled ? Moment{0, 0, 0} : when);
  std::vector<Term> chances;
  for (std::size_t first = 0; first < routine_.results(); first += ChainPlan::results_for_class) {
    const Term chance(*graph_, graph_->result(routine, first));
    chances.push_back(
        is_settled
            ? derived(chance, chance + slope({*graph_, graph_->result(routine, first + 2)}, when.elapsed))
            : chance);
  }
  return chances;
}

model::Survival ChainFormula::survival(const Moment& when) const {
  const std::vector<Term> chances = of_classes(when);
  return model::from_small_side({chances[Chain::up], chances[Chain::down]});
}

Term ChainFormula::mean_time() const { return {*graph_, graph_->result(solved({0, 0, 0}), 0)}; }

Automaton until_failure(Automaton automaton) {
  Chain& chain = automaton.chain;
  std::erase_if(chain.transitions, [&](const model::Transition& transition) {
    return chain.classes[transition.from] == Chain::down;
  });
  return automaton;
}

}  // namespace rel::kernel
