// The two paths of least total length that share no node but their ends (Suurballe, 1974).
#pragma once

#include <optional>

#include "compiler/logic/networks/reach.h"

namespace rel::logic {

struct Path {
  std::vector<std::uint32_t> nodes;
  std::vector<std::uint32_t> links;
};

struct DisjointPaths {
  std::vector<Path> paths;  // the shorter first; fewer than two if there are no more
  bool is_tied = false;     // another pair was found to be as short
  // If there is only one path: a node, or else a link, that all paths pass.
  std::optional<std::uint32_t> shared_node = std::nullopt;
  std::optional<std::uint32_t> shared_link = std::nullopt;
};

// Lengths are finite and not negative.
DisjointPaths disjoint_paths(const Topology& topology, const std::vector<double>& lengths, std::uint32_t from,
                             std::uint32_t to);

}  // namespace rel::logic
