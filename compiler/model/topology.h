// A graph whose links and nodes may fail. It is connected while node 0 reaches every terminal.
#pragma once

#include <compare>
#include <cstdint>
#include <functional>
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

// Searches one topology again and again.
class Reach {
 public:
  explicit Reach(const Topology& topology);
  // From node 0, with the members that `works` accepts.
  const std::vector<bool>& nodes(const std::function<bool(std::uint32_t)>& works);
  bool connects(const std::function<bool(std::uint32_t)>& works);

 private:
  struct Way {
    std::uint32_t to;
    std::uint32_t member;
  };
  const Topology* topology_;
  std::vector<std::vector<Way>> ways_;
  std::vector<bool> is_reached_;
  std::vector<std::uint32_t> pending_;
};

// Sorts the links so that few nodes at a time have links both before and after.
void order_for_narrow_frontier(Topology& topology);

}  // namespace rel::model
