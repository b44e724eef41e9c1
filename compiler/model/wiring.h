// A structure as counters, for following it while its components fail and are mended one at a time.
#pragma once

#include <optional>

#include "compiler/model/structure.h"

namespace rel::model {

struct Wiring {
  // It works while `needed` of its inputs do. A switch has one input, which is worked from outside.
  struct Gate {
    std::int32_t needed = 1;
    std::int32_t at_start = 1;  // the inputs that work while all switches do
    bool is_exact = false;      // no more than `needed` may work
    std::vector<std::uint32_t> users = {};
    std::optional<std::uint32_t> network = std::nullopt;  // then its one input is that this is connected

    [[nodiscard]] bool works_with(std::int32_t inputs) const {
      return is_exact ? inputs == needed : inputs >= needed;
    }
  };

  struct Network {
    Topology topology;
    std::vector<std::uint32_t> members;  // their gates
  };

  std::uint32_t add_switch();
  // Returns the gate of each root. `switch_for` gives that of a component, or of a part that is to stay
  // whole.
  std::vector<std::uint32_t> add(const Structures& structures, const Structures::Members& roots,
                                 const std::function<bool(StructureId)>& is_whole,
                                 const std::function<std::uint32_t(StructureId)>& switch_for);

  std::vector<Gate> gates;
  std::vector<Network> networks;
};

class Switchboard {
 public:
  explicit Switchboard(const Wiring& wiring);

  [[nodiscard]] bool works(std::uint32_t gate) const {
    return wiring_->gates[gate].works_with(inputs_[gate]);
  }

  // `change` is -1 when something behind the switch fails, and 1 when it is mended.
  void turn(std::uint32_t gate, std::int32_t change) {
    for (;;) {
      const bool worked = works(gate);
      const std::optional<std::uint32_t> network = wiring_->gates[gate].network;
      inputs_[gate] = network ? connectedness(*network) : inputs_[gate] + change;
      if (works(gate) != worked) {
        for (const std::uint32_t user : wiring_->gates[gate].users)
          pending_.emplace_back(user, worked ? -1 : 1);
      }
      if (pending_.empty()) return;
      std::tie(gate, change) = pending_.back();
      pending_.pop_back();
    }
  }

 private:
  std::int32_t connectedness(std::uint32_t network);

  const Wiring* wiring_;
  std::vector<Reach> reaches_;
  std::vector<std::int32_t> inputs_;  // that work, for each gate
  std::vector<std::pair<std::uint32_t, std::int32_t>> pending_;
};

}  // namespace rel::model
