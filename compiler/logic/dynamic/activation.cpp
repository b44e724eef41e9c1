#include "compiler/logic/dynamic/activation.h"

#include <algorithm>
#include <map>
#include <set>

namespace rel::logic::dynamic {
namespace {

bool can_sleep(const DynamicTree::Node& node) { return node.kind == Kind::event || node.kind == Kind::spare; }

// It does not look into spare gates.
Indices sleepers_below(const DynamicTree& tree, Index root, const std::vector<bool>& stand_apart) {
  std::set<Index> seen{root};
  Indices found;
  for (Indices pending{root}; !pending.empty();) {
    const Index node = pending.back();
    pending.pop_back();
    if (can_sleep(tree.nodes[node])) {
      if (!stand_apart[node]) found.push_back(node);
      continue;
    }
    std::ranges::copy_if(tree.nodes[node].inputs, std::back_inserter(pending),
                         [&](Index input) { return seen.insert(input).second; });
  }
  std::ranges::sort(found);
  return found;
}

void wake_primaries(DynamicTree& tree) {
  Indices awake;
  for (Index node = 0; node < tree.size(); ++node) {
    if (tree.nodes[node].is_active) awake.push_back(node);
  }
  while (!awake.empty()) {
    const DynamicTree::Node& gate = tree.nodes[awake.back()];
    awake.pop_back();
    if (gate.kind != Kind::spare) continue;
    for (const Index member : tree.nodes[gate.inputs[0]].module) {
      if (!std::exchange(tree.nodes[member].is_active, true)) awake.push_back(member);
    }
  }
}

}  // namespace

// The module of a spare gate's input is all that is connected to it by other gates, as in Storm. If that
// includes an output, it is active from the start. Storm refuses a module with two such inputs; there, each
// wakes only what lies below it.
std::vector<bool> assign_modules(DynamicTree& tree, const std::vector<bool>& stand_apart) {
  DisjointSets connected(tree.size());
  for (Index node = 0; node < tree.size(); ++node) {
    for (const Index input : tree.nodes[node].inputs) {
      const bool is_constant = tree.nodes[input].kind == Kind::vote && tree.nodes[input].inputs.empty();
      if (tree.nodes[node].kind != Kind::spare && !stand_apart[input] && !is_constant)
        connected.unite(node, input);
    }
  }
  std::map<Index, std::set<Index>> roots;
  for (const DynamicTree::Node& gate : tree.nodes) {
    for (const Index input : gate.inputs) {
      if (gate.kind == Kind::spare) roots[connected.find(input)].insert(input);
    }
  }
  for (const Index output : tree.outputs) roots.erase(connected.find(output));
  std::vector<bool> is_outside(tree.size());
  for (Index node = 0; node < tree.size(); ++node) {
    const auto own = roots.find(connected.find(node));
    is_outside[node] = own == roots.end();
    if (own == roots.end()) continue;
    if (own->second.size() == 1 && can_sleep(tree.nodes[node]) && !stand_apart[node])
      tree.nodes[*own->second.begin()].module.push_back(node);
    if (own->second.size() > 1 && own->second.contains(node))
      tree.nodes[node].module = sleepers_below(tree, node, stand_apart);
  }
  for (Index node = 0; node < tree.size(); ++node) {
    for (const Index member : tree.nodes[node].module) tree.nodes[member].is_active = false;
  }
  wake_primaries(tree);
  return is_outside;
}

}  // namespace rel::logic::dynamic
