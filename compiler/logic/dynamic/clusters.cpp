#include "compiler/logic/dynamic/clusters.h"

#include <algorithm>
#include <map>

namespace rel::logic::dynamic {
namespace {

DynamicTree pruned(const DynamicTree& whole) {
  std::vector<Outlet> outlets;
  outlets.reserve(whole.outputs.size());
  for (const Index output : whole.outputs) outlets.push_back({1, {output}});
  return slice(whole, Links(whole), outlets);
}

// A cluster holds all that lies below its nodes. So whatever is outside is static, and independent of it.
class Divider {
 public:
  explicit Divider(const DynamicTree& whole)
      : tree_(pruned(whole)), sets_(tree_.size()), is_inside_(tree_.size()) {
    for (Index node = 0; node < tree_.size(); ++node) {
      const DynamicTree::Node& own = tree_.nodes[node];
      if (own.kind == Kind::priority_and || own.kind == Kind::priority_or || own.kind == Kind::spare)
        take_in(node);
      if (!own.module.empty()) join(node, own.module);
    }
    for (const DynamicTree::Dependency& dependency : tree_.dependencies) {
      join(dependency.dependents[0], dependency.dependents);
      join(dependency.dependents[0], {dependency.trigger});
    }
    for (const DynamicTree::Restriction& restriction : tree_.restrictions)
      join(*std::ranges::find_if(restriction.inputs, [&](Index input) { return !is_constant(input); }),
           restriction.inputs);
  }

  // The lowest gate above a cluster lies below any gate that covers all its outputs, so it goes in first.
  void grow(std::size_t most_outputs, const Budget& budget) {
    for (bool has_grown = true; std::exchange(has_grown, false);) {
      budget.check_interrupt();
      find_outlets();
      for (const auto& [leader, cluster] : clusters_) {
        if (cluster.outlets.size() <= most_outputs || cluster.lowest_user == none) continue;
        take_in(cluster.lowest_user);
        has_grown = true;
      }
    }
  }

  Structures::Members rebuild(Structures& structures, const Leaves& leaves) {
    const Links links(tree_);
    for (auto& [leader, cluster] : clusters_) {
      std::vector<Outlet> outlets;
      outlets.reserve(cluster.outlets.size());
      for (const auto& [outlet, structure] : cluster.outlets) outlets.push_back(outlet);
      const Structures::Members made = leaves.of_cluster(slice(tree_, links, outlets));
      for (std::size_t i = 0; i < outlets.size(); ++i) cluster.outlets[outlets[i]] = made[i];
    }
    Structures::Members made(tree_.size());
    const auto structure_of = [&](const Outlet& outlet) {
      const Index first = outlet.inputs[0];
      return is_inside_[first] ? clusters_.at(sets_.find(first)).outlets.at(outlet) : made[first];
    };
    for (Index node = 0; node < tree_.size(); ++node) {
      if (is_inside_[node]) continue;
      const DynamicTree::Node& own = tree_.nodes[node];
      Structures::Members members;
      for (const Outlet& outlet : grouped_inputs(own)) members.push_back(structure_of(outlet));
      const std::size_t failures =
          std::min<std::size_t>(own.detail, std::max<std::size_t>(members.size(), 1));
      made[node] = own.kind == Kind::event   ? leaves.of_event(own.detail)
                   : own.kind == Kind::other ? structures.remake(make_id<StructureId>(own.detail), members)
                                             : structures.at_least(members.size() + 1 - failures, members);
    }
    Structures::Members outputs;
    outputs.reserve(tree_.outputs.size());
    for (const Index output : tree_.outputs) outputs.push_back(structure_of({1, {output}}));
    return outputs;
  }

 private:
  struct Cluster {
    std::map<Outlet, StructureId> outlets;
    Index lowest_user = none;
  };

  [[nodiscard]] bool is_constant(Index node) const {
    return tree_.nodes[node].kind == Kind::vote && tree_.nodes[node].inputs.empty();
  }

  void take_in(Index root) {
    for (Indices pending{root}; !pending.empty();) {
      const Index node = pending.back();
      pending.pop_back();
      if (is_constant(node)) continue;
      sets_.unite(node, root);
      if (is_inside_[node]) continue;
      is_inside_[node] = true;
      pending.insert(pending.end(), tree_.nodes[node].inputs.begin(), tree_.nodes[node].inputs.end());
    }
  }

  void join(Index node, const Indices& others) {
    take_in(node);
    for (const Index other : others) {
      take_in(other);
      if (!is_constant(other)) sets_.unite(other, node);
    }
  }

  // Of an AND or OR, those in one cluster count as one.
  std::vector<Outlet> grouped_inputs(const DynamicTree::Node& gate) {
    const bool may_group = gate.kind == Kind::vote && (gate.detail == 1 || gate.detail == gate.inputs.size());
    std::vector<Outlet> outlets;
    std::map<Index, std::size_t> places;
    for (const Index input : gate.inputs) {
      const std::size_t place = may_group && is_inside_[input]
                                    ? places.try_emplace(sets_.find(input), outlets.size()).first->second
                                    : outlets.size();
      if (place == outlets.size()) {
        outlets.push_back({1, {input}});
      } else {
        outlets[place].inputs.push_back(input);
        outlets[place].failures += gate.detail == 1 ? 0 : 1;
      }
    }
    return outlets;
  }

  void find_outlets() {
    clusters_.clear();
    for (Index node = 0; node < tree_.size(); ++node) {
      const DynamicTree::Node& gate = tree_.nodes[node];
      if (is_inside_[node] || gate.inputs.empty()) continue;
      const auto is_with_first = [&](Index input) {
        return is_inside_[input] && sets_.find(input) == sets_.find(gate.inputs[0]);
      };
      if (gate.kind == Kind::vote && std::ranges::all_of(gate.inputs, is_with_first)) {
        is_inside_[node] = true;
        sets_.unite(node, gate.inputs[0]);
        continue;
      }
      for (Outlet& outlet : grouped_inputs(gate)) {
        if (!is_inside_[outlet.inputs[0]]) continue;
        Cluster& cluster = clusters_[sets_.find(outlet.inputs[0])];
        cluster.outlets.try_emplace(std::move(outlet));
        cluster.lowest_user = std::min(cluster.lowest_user, node);
      }
    }
    for (const Index output : tree_.outputs) {
      if (is_inside_[output]) clusters_[sets_.find(output)].outlets.try_emplace({1, {output}});
    }
  }

  DynamicTree tree_;
  DisjointSets sets_;
  std::vector<bool> is_inside_;
  std::map<Index, Cluster> clusters_;  // by the leaders of their sets
};

}  // namespace

Structures::Members divide(const DynamicTree& whole, std::size_t most_outputs, Structures& structures,
                           const Leaves& leaves, const Budget& budget) {
  Divider divider(whole);
  divider.grow(most_outputs, budget);
  return divider.rebuild(structures, leaves);
}

}  // namespace rel::logic::dynamic
