// The measures of a phased mission as formulas.
#pragma once

#include <map>

#include "compiler/kernel/modes.h"
#include "compiler/kernel/repair/dependence.h"
#include "compiler/kernel/structure_formula.h"

namespace rel::kernel {

class MissionFormula {
 public:
  // For `influences`, it must keep the flags and all that they switch off.
  MissionFormula(const LawAlgebra& algebra, model::NodeId mission, bool keeps_flags = false);

  model::Survival survival(model::Term t);
  // As Measure::influences, given that a component has failed by t, and that it has not.
  std::vector<model::Term> influences(model::Term t);
  // The mean time that the mission is still running in one cycle: the first, or one that follows `cycles`
  // others.
  model::Term time_in_cycle(std::optional<model::Term> cycles);

  // When a phase follows another one.
  struct Entry {
    model::Term first;
    model::Term period;  // infinite if it does not recur
    bool changes_requirement;
  };
  [[nodiscard]] std::vector<Entry> entries() const;

 private:
  class Outlook;
  using Answer = std::function<std::vector<model::Term>(Outlook&)>;

  std::vector<model::Term> at_time(model::Term t, const Answer& answer);

  const LawAlgebra& algebra_;
  logic::Catalogue& catalogue_;
  const model::MissionPlan& plan_;
  std::vector<model::Term> durations_;
  std::vector<model::Term> starts_;  // of each phase, and of the next cycle
  ComponentLaws plain_;              // what no repair ties together
  std::vector<ChainFormula> chains_;
  std::map<model::ComponentId, Wear> wear_;
  std::map<model::ComponentId, ModeWear> modes_;  // by their owner
};

}  // namespace rel::kernel
