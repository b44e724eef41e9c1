// Searches in a topology.
#pragma once

#include <functional>

#include "compiler/model/topology.h"

namespace rel::logic {

using model::Topology;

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

}  // namespace rel::logic
