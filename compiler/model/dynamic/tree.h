// Dynamic fault trees, apart from the laws of their events. docs/dynamic-fault-trees.md gives their meaning.
#pragma once

#include <compare>
#include <cstdint>
#include <vector>

namespace rel::model {

struct DynamicTree {
  using Index = std::uint32_t;
  using Indices = std::vector<Index>;
  static constexpr Index none = UINT32_MAX;

  // A vote without inputs is a constant. `other` is a static gate that no chain can follow.
  enum class Kind : std::uint8_t { event, vote, priority_and, priority_or, spare, other };

  struct Node {
    Kind kind;
    // Which event; how many failures fail a vote; 1 if a tie blocks a priority gate; the structure of
    // another.
    std::uint32_t detail = 0;
    Indices inputs = {};    // they come before it
    bool is_active = true;  // from the start
    Indices module = {};    // the events and spare gates that wake when an active spare gate uses it

    auto operator<=>(const Node&) const = default;
  };

  struct Dependency {
    Index trigger;
    Indices dependents;
    std::uint32_t coin = none;  // which chance it has of acting, if it is not certain to

    auto operator<=>(const Dependency&) const = default;
  };

  // Its inputs fail only from left to right, or else at most one of them does.
  struct Restriction {
    bool is_exclusive;
    Indices inputs;

    auto operator<=>(const Restriction&) const = default;
  };

  std::vector<Node> nodes;
  std::vector<Dependency> dependencies;
  std::vector<Restriction> restrictions;
  Indices outputs;

  [[nodiscard]] Index size() const { return static_cast<Index>(nodes.size()); }
  auto operator<=>(const DynamicTree&) const = default;
};

// The operands of a `_dynamic` law are the number of its tree; then for each event its law and its pace while
// dormant; then for each coin its chance and the complement.
constexpr std::size_t law_of_event(std::size_t event) { return 1 + 2 * event; }
constexpr std::size_t dormancy_of_event(std::size_t event) { return 2 + 2 * event; }

}  // namespace rel::model
