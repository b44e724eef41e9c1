// All that can happen in a dynamic fault tree, as a Markov automaton without cycles.
#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

namespace rel::model {

struct Unfolding {
  enum class Kind : std::uint8_t {
    timed,    // its detail has a bit for each output that has failed
    coin,     // its detail says which. It takes its first arc if the coin hits, and else its second
    choice,   // the model does not say which arc it takes
    unknown,  // it was not explored
  };

  // `count` events with this rate lead there.
  struct Arc {
    std::uint32_t to;
    std::uint32_t rate = 0;
    std::uint32_t count = 1;

    auto operator<=>(const Arc&) const = default;
  };

  struct Node {
    Kind kind;
    std::uint32_t detail;
    std::uint32_t first;
    std::uint32_t count;
  };

  [[nodiscard]] std::span<const Arc> arcs_of(std::uint32_t node) const {
    return std::span(arcs).subspan(nodes[node].first, nodes[node].count);
  }

  // The start reaches all of them. Unless all are timed, arcs lead only to earlier ones.
  std::vector<Node> nodes;
  std::vector<Arc> arcs;
  std::uint32_t start = 0;
};

}  // namespace rel::model
