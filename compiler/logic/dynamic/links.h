// What acts on what in a dynamic fault tree, and the part of it that some nodes depend on.
#pragma once

#include <numeric>
#include <utility>

#include "compiler/model/dynamic/tree.h"

namespace rel::logic::dynamic {

using model::DynamicTree;
using Index = DynamicTree::Index;
using Indices = DynamicTree::Indices;
using Kind = DynamicTree::Kind;
constexpr Index none = DynamicTree::none;

// Each has an entry for each node.
struct Links {
  explicit Links(const DynamicTree& tree);

  std::vector<Indices> users;         // gates, once for each use
  std::vector<Indices> claimants;     // the spare gates among those, each once
  std::vector<Indices> activators;    // the nodes whose module holds it
  std::vector<Indices> dependencies;  // those that fail it
  std::vector<Indices> triggered;     // the dependencies that it triggers
  std::vector<Indices> restrictions;  // those that name it, or a gate above it
};

// The nodes that can have an effect on these, in ascending order.
Indices influences_on(const DynamicTree& tree, const Links& links, const Indices& nodes);

// An output that need not be a node yet: it fails with so many of these.
struct Outlet {
  std::uint32_t failures;
  Indices inputs;

  auto operator<=>(const Outlet&) const = default;
};

// A tree with these outputs, and only what has an effect on them.
DynamicTree slice(const DynamicTree& tree, const Links& links, const std::vector<Outlet>& outlets);

class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size) : leaders_(size) { std::iota(leaders_.begin(), leaders_.end(), 0); }

  Index find(Index item) {
    while (leaders_[item] != item) item = leaders_[item] = leaders_[leaders_[item]];
    return item;
  }
  void unite(Index a, Index b) { leaders_[find(a)] = find(b); }

 private:
  Indices leaders_;
};

}  // namespace rel::logic::dynamic
