// The routines that solve an automaton.
#pragma once

#include "compiler/kernel/damage.h"
#include "compiler/kernel/repair/automaton.h"
#include "compiler/model/plan.h"

namespace rel::kernel {

class ChainFormula {
 public:
  using Question = model::ChainPlan::Question;

  // Only a mission has durations.
  ChainFormula(const Automata& automata, Automaton automaton, Question question,
               const std::vector<model::Term>& durations = {});

  // In the long run, a chance rises with `when.elapsed` as failures alone would make it.
  [[nodiscard]] std::vector<model::Term> of_classes(const Moment& when) const;
  [[nodiscard]] model::Survival survival(const Moment& when) const;
  [[nodiscard]] model::Term mean_time() const;

  [[nodiscard]] bool has_tests() const { return !unit_.is(0); }
  // The time that `cycles` counts. All tests recur after it.
  void set_cycle(model::Term period);

 private:
  [[nodiscard]] model::NodeId solved(const Moment& when) const;

  model::Graph* graph_;
  model::Routine routine_;
  model::Nodes operands_;
  Question question_;
  std::function<Flow(model::Term t)> flow_;
  // With tests, the routine counts time in intervals of the first. So they stay in step when that is varied.
  model::Term unit_ = 0;
};

// Nothing leaves a state that is down.
Automaton until_failure(Automaton automaton);

}  // namespace rel::kernel
