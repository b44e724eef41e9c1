#include "compiler/logic/dynamic/links.h"

#include <algorithm>
#include <set>

#include "compiler/support/id_map.h"

namespace rel::logic::dynamic {

Links::Links(const DynamicTree& tree)
    : users(tree.size()),
      claimants(tree.size()),
      activators(tree.size()),
      dependencies(tree.size()),
      triggered(tree.size()),
      restrictions(tree.size()) {
  for (Index i = 0; i < tree.dependencies.size(); ++i) {
    triggered[tree.dependencies[i].trigger].push_back(i);
    for (const Index dependent : tree.dependencies[i].dependents) dependencies[dependent].push_back(i);
  }
  for (Index i = 0; i < tree.restrictions.size(); ++i) {
    for (const Index input : tree.restrictions[i].inputs) restrictions[input].push_back(i);
  }
  for (Index node = tree.size(); node-- > 0;) {
    Indices& own = restrictions[node];
    std::ranges::sort(own);
    own.erase(std::unique(own.begin(), own.end()), own.end());
    for (const Index member : tree.nodes[node].module) activators[member].push_back(node);
    for (const Index input : tree.nodes[node].inputs) {
      users[input].push_back(node);
      restrictions[input].insert(restrictions[input].end(), own.begin(), own.end());
      if (tree.nodes[node].kind == Kind::spare &&
          (claimants[input].empty() || claimants[input].back() != node))
        claimants[input].push_back(node);
    }
  }
}

Indices influences_on(const DynamicTree& tree, const Links& links, const Indices& nodes) {
  Indices found;
  IdSet<Index> seen;
  const auto add = [&](const Indices& more) {
    std::ranges::copy_if(more, std::back_inserter(found), [&](Index node) { return seen.insert(node); });
  };
  add(nodes);
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows
  for (std::size_t next = 0; next < found.size(); ++next) {
    const Index node = found[next];
    const DynamicTree::Node& own = tree.nodes[node];
    add(own.inputs);
    for (std::size_t i = 1; own.kind == Kind::spare && i < own.inputs.size(); ++i)
      add(links.claimants[own.inputs[i]]);
    for (const Index activator : links.activators[node]) {
      if (!own.is_active) add(links.claimants[activator]);
    }
    if (own.kind != Kind::event) continue;
    for (const Index dependency : links.dependencies[node]) add({tree.dependencies[dependency].trigger});
    for (const Index restriction : links.restrictions[node]) add(tree.restrictions[restriction].inputs);
  }
  std::ranges::sort(found);
  return found;
}

DynamicTree slice(const DynamicTree& tree, const Links& links, const std::vector<Outlet>& outlets) {
  Indices roots;
  for (const Outlet& outlet : outlets) roots.insert(roots.end(), outlet.inputs.begin(), outlet.inputs.end());
  const Indices kept = influences_on(tree, links, roots);
  const auto renumbered = [&](const Indices& nodes) {
    Indices places;
    for (const Index node : nodes) {
      const auto place = std::ranges::lower_bound(kept, node);
      if (place != kept.end() && *place == node) places.push_back(static_cast<Index>(place - kept.begin()));
    }
    return places;
  };
  DynamicTree part;
  std::set<Index> dependencies;
  std::set<Index> restrictions;
  for (const Index node : kept) {
    DynamicTree::Node& copy = part.nodes.emplace_back(tree.nodes[node]);
    std::erase_if(copy.module, [&](Index member) { return tree.nodes[member].is_active; });
    copy.inputs = renumbered(copy.inputs);
    copy.module = renumbered(copy.module);
    if (copy.kind != Kind::event) continue;
    dependencies.insert(links.dependencies[node].begin(), links.dependencies[node].end());
    restrictions.insert(links.restrictions[node].begin(), links.restrictions[node].end());
  }
  for (const Index dependency : dependencies) {
    const auto& [trigger, dependents, coin] = tree.dependencies[dependency];
    part.dependencies.push_back({renumbered({trigger})[0], renumbered(dependents), coin});
  }
  for (const Index restriction : restrictions) {
    const auto& [is_exclusive, inputs] = tree.restrictions[restriction];
    part.restrictions.push_back({is_exclusive, renumbered(inputs)});
  }
  for (const auto& [failures, inputs] : outlets) {
    if (inputs.size() > 1) part.nodes.push_back({Kind::vote, failures, renumbered(inputs)});
    part.outputs.push_back(inputs.size() > 1 ? part.size() - 1 : renumbered(inputs)[0]);
  }
  return part;
}

}  // namespace rel::logic::dynamic
