// A structure as counters, for following it while its components fail and are mended one at a time.
#pragma once

#include <optional>

#include "compiler/model/topology.h"

namespace rel::model {

struct CountingGates {
  // It works while `needed` of its inputs do. A leaf has one input, which is set from outside.
  struct Gate {
    std::int32_t needed = 1;
    std::int32_t at_start = 1;  // the inputs that work while all leaves do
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

  std::vector<Gate> gates;
  std::vector<Network> networks;
};

}  // namespace rel::model
