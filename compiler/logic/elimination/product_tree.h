// The order in which tables are multiplied, two at a time, and the search for a cheap one.
#pragma once

#include "compiler/logic/elimination/factors.h"

namespace rel::logic {

// Writing an entry and reading it again takes as long as this many multiplications.
constexpr double cost_of_entry = 16;

struct ProductTree {
  static constexpr std::uint32_t none = UINT32_MAX;
  struct Node {
    std::vector<Bit> bits;  // those that also occur outside it
    std::uint32_t left = none;
    std::uint32_t right = none;
    bool is_settled = true;  // no other order of its factors is worth trying
  };

  std::vector<Node> nodes;  // the factors come first
  std::uint32_t root = 0;
};

// By the rule of least fill. None if the tables would be far too large.
std::optional<ProductTree> first_tree(const Factors& factors, const Budget& budget);

// Tries to improve each product `passes` times. The same seed gives the same tree.
void anneal(ProductTree& tree, const Factors& factors, std::size_t passes, std::uint64_t seed,
            const Budget& budget);

}  // namespace rel::logic
