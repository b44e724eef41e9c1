// Forgets what can no longer have an effect on the outputs, so that states which differ only in that are one.
#pragma once

#include "compiler/logic/dynamic/stepper.h"

namespace rel::logic::dynamic {

class DontCare {
 public:
  explicit DontCare(const Stepper& stepper) : tree_(stepper.tree), links_(stepper.links) {}

  void forget(State& state);

 private:
  void need(Index node);
  void need_claimants(const State& state, Index input);
  void need_causes(const State& state, Index node);

  const DynamicTree& tree_;
  const Links& links_;
  std::vector<char> is_needed_;  // for each cell
  Indices open_;
};

}  // namespace rel::logic::dynamic
