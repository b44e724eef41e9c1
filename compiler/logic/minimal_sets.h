// Minimal cut sets and path sets, as a zero-suppressed decision diagram: counted without being listed.
#pragma once

#include <cstdint>
#include <vector>

#include "compiler/logic/structures.h"
#include "compiler/support/budget.h"

namespace rel::logic {

class MinimalSets {
 public:
  // Positions in Structures::components.
  using Set = std::vector<std::uint32_t>;

  // The smallest sets of at most `max_order` components whose failure alone fails the structure; or,
  // for path sets, whose working alone keeps it working.
  MinimalSets(const Structures& structures, model::StructureId root, bool are_cuts, std::size_t max_order,
              const Budget& budget);

  // Exact up to 2^53.
  [[nodiscard]] double count() const;
  // The `limit` sets with the largest product of their members' weights, largest first.
  [[nodiscard]] std::vector<Set> heaviest(const std::vector<double>& weights, std::size_t limit) const;

  // Node 0 is the family of no sets, and node 1 that of the empty set alone. Children precede parents.
  struct Node {
    std::uint32_t level;
    std::uint32_t with;  // the sets that have this level's component, less that component
    std::uint32_t without;
  };

 private:
  std::vector<Node> nodes_;
  std::uint32_t root_;
  std::vector<std::uint32_t> components_;  // for each level
};

}  // namespace rel::logic
