#include "compiler/kernel/repair/chain_formula.h"

#include <algorithm>

#include "compiler/model/process.h"

namespace rel::kernel {

using model::Chain;
using model::ChainPlan;
using model::NodeId;
using model::Term;

// A state that is left at once is passed through. Only the absorbing state of a first failure keeps what
// enters it.
static void skip_instants(const Automata& automata, Chain& chain) {
  std::unordered_map<std::uint32_t, std::uint32_t> next;
  for (const model::Transition& transition : chain.transitions) {
    if (transition.is_test && automata.algebra().graph.is_constant(automata.rate(transition.rate)[1], 0))
      next[transition.from] = transition.to;
  }
  if (next.empty()) return;
  std::erase_if(chain.transitions,
                [&](const model::Transition& transition) { return next.contains(transition.from); });
  for (model::Transition& transition : chain.transitions) {
    while (next.contains(transition.to)) transition.to = next.at(transition.to);
  }
}

ChainFormula::ChainFormula(const Automata& automata, Automaton automaton, Question question,
                           const std::vector<Term>& durations)
    : graph_(&automata.algebra().graph),
      operands_(1 + ChainPlan::first_start, graph_->new_variable()),
      question_(question),
      flow_(automata.algebra().flow) {
  if (!durations.empty() &&
      std::ranges::count(automaton.chain.transitions, true, &model::Transition::is_test) > 0)
    throw NeedsSimulation("a mission's Markov chain takes no proof tests, and no repair in no time");
  skip_instants(automata, automaton.chain);
  ChainPlan plan{question, std::move(automaton.chain), 0, 0, {}};
  if (!durations.empty()) plan.losses = std::move(automaton.losses);
  plan.classes = std::max(Chain::down, std::ranges::max(plan.chain.classes)) + 1;
  const auto test = std::ranges::find(plan.chain.transitions, true, &model::Transition::is_test);
  if (test != plan.chain.transitions.end()) unit_ = {*graph_, automata.rate(test->rate)[1]};
  std::vector<model::Nodes> used;  // each in each phase
  std::map<std::pair<std::uint32_t, bool>, std::uint32_t> positions;
  for (model::Transition& transition : plan.chain.transitions) {
    const auto [entry, is_new] = positions.try_emplace({transition.rate, transition.is_test}, used.size());
    const model::Nodes& values = automata.rate(std::exchange(transition.rate, entry->second));
    if (!is_new) continue;
    if (transition.is_test) {
      for (const NodeId time : values)
        used.push_back({ratio_of(*graph_, {*graph_, time}, unit_).in(*graph_)});
    } else {
      used.push_back(has_tests() ? model::Nodes{(Term(*graph_, values[0]) * unit_).in(*graph_)} : values);
    }
  }
  plan.rates = static_cast<std::uint32_t>(used.size());
  operands_.insert(operands_.end(), automaton.starts.begin(), automaton.starts.end());
  for (std::size_t phase = 0; phase < std::max<std::size_t>(1, durations.size()); ++phase) {
    operands_.push_back((durations.empty() ? 0 : durations[phase]).in(*graph_));
    for (const model::Nodes& rate : used) operands_.push_back(rate[phase]);
  }
  const std::uint32_t results = plan.classes * ChainPlan::results_for_class;
  routine_ = {model::Method::chain, 0, std::make_shared<const model::Plan>(std::move(plan)), results};
}

void ChainFormula::set_cycle(Term period) {
  const std::size_t starts = std::get<ChainPlan>(*routine_.plan).chain.starts.size();
  operands_[1 + ChainPlan::first_start + starts] = ratio_of(*graph_, period, unit_).in(*graph_);
}

NodeId ChainFormula::solved(const Moment& when) const {
  model::Nodes operands = operands_;
  operands[1 + ChainPlan::elapsed] = (has_tests() ? when.elapsed / unit_ : when.elapsed).in(*graph_);
  operands[1 + ChainPlan::cycles] = when.cycles.in(*graph_);
  operands[1 + ChainPlan::phase] = graph_->constant(static_cast<double>(when.phase));
  return graph_->routine(routine_, operands, model::uses_chain);
}

std::vector<Term> ChainFormula::of_classes(const Moment& when) const {
  const bool is_settled = question_ == Question::long_run;
  const Flow flow = is_settled ? Flow{0, when.elapsed} : flow_(when.elapsed);
  const NodeId routine = solved({is_settled ? 0 : when.cycles, is_settled ? 0 : when.phase, flow.time});
  std::vector<Term> chances;
  for (std::size_t first = 0; first < routine_.results(); first += ChainPlan::results_for_class) {
    const Term chance(*graph_, graph_->result(routine, first));
    const Term failures = Term(*graph_, graph_->result(routine, first + 2)) / (has_tests() ? unit_ : 1);
    chances.push_back(flow.count.is_tagged() ? derived(chance, chance + slope(failures, flow.count))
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
