// A graph whose links and nodes may fail. It is connected while node 0 reaches every terminal.
#pragma once

#include <compare>
#include <cstdint>
#include <vector>

namespace rel::model {

struct Topology {
  // A link or node works with the member of this number in a list that goes with the topology.
  static constexpr std::uint32_t perfect = UINT32_MAX;

  struct Node {
    std::uint32_t member = perfect;
    bool is_terminal = false;
    auto operator<=>(const Node&) const = default;
  };
  struct Link {
    std::uint32_t from;
    std::uint32_t to;
    std::uint32_t member;
    bool is_one_way;
    auto operator<=>(const Link&) const = default;
  };

  std::vector<Node> nodes;
  std::vector<Link> links;
  auto operator<=>(const Topology&) const = default;
};

}  // namespace rel::model
