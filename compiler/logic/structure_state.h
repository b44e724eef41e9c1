// The structure function, kept up to date while components fail and are mended one at a time.
#pragma once

#include "compiler/logic/networks/reach.h"
#include "compiler/logic/structures.h"
#include "compiler/model/counting_gates.h"

namespace rel::logic {

using model::CountingGates;

std::uint32_t add_leaf(CountingGates& counting);

// Returns the gate of each root. `leaf_for` gives that of a component, or of a part that is to stay whole.
std::vector<std::uint32_t> add_gates(CountingGates& counting, const Structures& structures,
                                     const Structures::Members& roots,
                                     const std::function<bool(StructureId)>& is_whole,
                                     const std::function<std::uint32_t(StructureId)>& leaf_for);

class StructureState {
 public:
  explicit StructureState(const CountingGates& counting);

  [[nodiscard]] bool works(std::uint32_t gate) const {
    return counting_->gates[gate].works_with(inputs_[gate]);
  }

  // `change` is -1 when something behind the leaf fails, and 1 when it is mended.
  void update(std::uint32_t gate, std::int32_t change) {
    for (;;) {
      const bool worked = works(gate);
      const std::optional<std::uint32_t> network = counting_->gates[gate].network;
      inputs_[gate] = network ? connectedness(*network) : inputs_[gate] + change;
      if (works(gate) != worked) {
        for (const std::uint32_t user : counting_->gates[gate].users)
          pending_.emplace_back(user, worked ? -1 : 1);
      }
      if (pending_.empty()) return;
      std::tie(gate, change) = pending_.back();
      pending_.pop_back();
    }
  }

 private:
  std::int32_t connectedness(std::uint32_t network);

  const CountingGates* counting_;
  std::vector<Reach> reaches_;
  std::vector<std::int32_t> inputs_;  // that work, for each gate
  std::vector<std::pair<std::uint32_t, std::int32_t>> pending_;
};

}  // namespace rel::logic
