// The chances of any law at a time, as a formula.
#pragma once

#include <deque>
#include <set>

#include "compiler/kernel/lower.h"
#include "compiler/kernel/mission_formula.h"

namespace rel::kernel {

class Chances {
 public:
  enum class Aspect : std::uint8_t {
    unfailed,  // it has worked all along
    at_time,   // it works now
    settled,   // it works after a long time. Then t only serves to count failures by, as a derivative
  };

  Chances(Lowering& lowering, model::NodeId subject, Aspect aspect);
  Chances(const Chances&) = delete;
  Chances& operator=(const Chances&) = delete;
  ~Chances() = default;

  model::Survival at(model::Term t) { return of(subject_, t); }
  // As Measure::influences.
  std::vector<model::Term> influences(model::Term t);
  // If it takes no integral over all time.
  std::optional<model::Term> exact_mean(model::NodeId law);

  // NaN if an argument of any law is, which is how an argument outside its domain arrives.
  [[nodiscard]] model::Term nan_guard() const;
  // The sum of the chances that each law so far has failed, leaving out what is inside an integral.
  [[nodiscard]] model::Term all_failures(model::Term t) const;

  void assume_positive_time() { may_be_negative_ = false; }
  void prepare_for_integral() {
    assume_positive_time();
    algebra_.is_integrated = true;
  }
  // Of a settled state: the time since all tests fell together.
  void set_offset(model::Term offset) { offset_ = offset; }

  // Of a state: the chances at t, and the frequency of failures then.
  std::pair<model::Survival, model::Term> with_frequency(model::Term t);
  // Failures that show at once are left out of that frequency.
  void count_only_hidden() { counts_only_hidden_ = true; }
  // The sum of those that LawAlgebra::add_guide has heard of.
  [[nodiscard]] model::Term guide() const { return sum_of(guides_); }
  // Whether a chance so far has come from a chain with proof tests.
  [[nodiscard]] bool has_tested_chain() const { return has_tested_chain_; }
  // Until the first failure: the chances some whole periods and an `elapsed` time later. They are smooth in
  // `cycles`.
  model::Survival in_cycle(model::Term period, model::Term cycles, model::Term elapsed);

  [[nodiscard]] const LawAlgebra& algebra() const { return algebra_; }
  [[nodiscard]] model::NodeId subject() const { return subject_; }
  MissionFormula& mission();
  model::LawView view_of(model::NodeId law);

 private:
  model::Survival of(model::NodeId law, model::Term t);
  model::Survival anew(model::NodeId law, model::Term t);
  model::Survival of_life(model::NodeId life, model::Term t);
  model::Survival of_process(model::NodeId law, model::Term t);
  StructureFormula formula_of(model::StructureId& structure,
                              const std::function<model::NodeId(model::ComponentId)>& law_of, model::Term t);
  model::Survival until_failure_of(const Automata& automata, const Automaton& automaton, model::Term t);
  model::Survival replaced_in_cycle(model::NodeId law, model::Term t);
  // The same time, at which the failures of a part that shows them at once are counted as they should be.
  [[nodiscard]] model::Term for_shown_failures(model::Term t) const;
  const Incidence& incidence(model::NodeId law, model::Term t);
  model::Term argument(model::NodeId number);
  model::Term written_function(model::NodeId function, model::Term t);
  model::Term written_hazard(model::NodeId function, model::Term t);
  [[nodiscard]] ChainFormula::Question question() const;

  Lowering& lowering_;
  model::Graph& graph_;
  model::NodeId subject_;
  Aspect aspect_;
  bool may_be_negative_;
  model::Term offset_;
  bool counts_only_hidden_ = false;
  bool is_counting_ = false;
  bool has_tested_chain_ = false;
  struct Cycle {
    model::Term period;
    Moment moment;
    model::Term t;
  };
  std::optional<Cycle> cycle_;
  std::vector<model::Term> guides_{0};
  LawAlgebra algebra_;
  struct Known {
    model::NodeId law;
    model::NodeId t;
    model::Survival chances;
  };
  std::deque<Known> done_;
  IdMap<std::uint64_t, std::uint32_t> positions_;  // in that, by time and law
  std::map<std::pair<model::NodeId, model::NodeId>, Incidence> incidences_;
  std::set<model::NodeId> open_arguments_;
  std::optional<MissionFormula> mission_;
};

}  // namespace rel::kernel
