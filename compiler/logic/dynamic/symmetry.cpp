#include "compiler/logic/dynamic/symmetry.h"

#include <algorithm>
#include <map>
#include <set>

namespace rel::logic::dynamic {

Symmetry::Symmetry(const Stepper& stepper, const std::vector<Pace>& paces)
    : tree_(stepper.tree), links_(stepper.links) {
  for (Index gate = 0; gate < tree_.size(); ++gate) {
    if (tree_.nodes[gate].kind == Kind::spare) find_pools(gate, paces);
    if (tree_.nodes[gate].kind != Kind::vote) continue;
    std::map<Indices, std::vector<Indices>> alike;
    for (const Index input : tree_.nodes[gate].inputs) {
      if (links_.users[input].size() > 1 || std::ranges::count(tree_.outputs, input) > 0) continue;
      Indices part = private_part(input);
      alike[signature(part, paces)].push_back(std::move(part));
    }
    for (auto& [shape, parts] : alike) {
      if (parts.size() > 1) siblings_.push_back(std::move(parts));
    }
  }
}

// The nodes that gates reach only through the root, in an order that depends on nothing but their shape.
Indices Symmetry::private_part(Index root) const {
  std::map<Index, std::size_t> uses;
  Indices part;
  for (Indices open{root}; !open.empty();) {
    const Index node = part.emplace_back(open.back());
    open.pop_back();
    std::ranges::copy_if(tree_.nodes[node].inputs, std::back_inserter(open), [&](Index input) {
      return ++uses[input] == links_.users[input].size() && std::ranges::count(tree_.outputs, input) == 0;
    });
  }
  return part;
}

// All that ties the part's nodes to each other and to the rest. So two parts with one signature can be
// swapped.
Indices Symmetry::signature(const Indices& part, const std::vector<Pace>& paces) const {
  std::map<Index, Index> places;
  for (const Index node : part) places.emplace(node, tree_.size() + static_cast<Index>(places.size()));
  Indices words;
  const auto add = [&](const Indices& numbers) {
    words.insert(words.end(), numbers.begin(), numbers.end());
    words.push_back(none);
  };
  const auto add_nodes = [&](Indices nodes, bool is_ordered) {
    for (Index& node : nodes) node = places.contains(node) ? places.at(node) : node;
    if (!is_ordered) std::ranges::sort(nodes);
    add(nodes);
  };
  for (const Index node : part) {
    const DynamicTree::Node& own = tree_.nodes[node];
    add({static_cast<Index>(own.kind), own.kind == Kind::event ? paces[node].active : own.detail,
         paces[node].dormant, own.is_active ? 1U : 0U});
    add_nodes(own.inputs, true);
    add_nodes(own.module, false);
    add_nodes(links_.activators[node], false);
    add(links_.dependencies[node]);
    add(links_.triggered[node]);
    for (const Index restriction : links_.restrictions[node]) {
      words.push_back(restriction);
      add_nodes(tree_.restrictions[restriction].inputs, true);
    }
    words.push_back(none);
  }
  return words;
}

void Symmetry::find_pools(Index gate, const std::vector<Pace>& paces) {
  const auto position_in = [&](Index claimant, Index spare) {
    const Indices& inputs = tree_.nodes[claimant].inputs;
    return static_cast<std::size_t>(std::ranges::find(inputs, spare) - inputs.begin());
  };
  const auto is_plain = [&](Index spare) {
    const Indices& claimants = links_.claimants[spare];
    return tree_.nodes[spare].kind == Kind::event && links_.users[spare].size() == claimants.size() &&
           claimants[0] == gate && std::ranges::count(tree_.outputs, spare) == 0 &&
           std::ranges::none_of(claimants, [&](Index other) { return position_in(other, spare) == 0; });
  };
  const auto follows = [&](Index spare, Index last) {
    return is_plain(spare) && links_.claimants[spare] == links_.claimants[last] &&
           signature({spare}, paces) == signature({last}, paces) &&
           std::ranges::all_of(links_.claimants[spare], [&](Index other) {
             return position_in(other, spare) == position_in(other, last) + 1;
           });
  };
  const Indices& inputs = tree_.nodes[gate].inputs;
  for (std::size_t next = 1; next < inputs.size();) {
    Pool pool{{inputs[next++]}, {}};
    if (!is_plain(pool.spares[0])) continue;
    while (next < inputs.size() && follows(inputs[next], pool.spares.back()))
      pool.spares.push_back(inputs[next++]);
    for (const Index other : links_.claimants[pool.spares[0]])
      pool.gates.emplace_back(other, position_in(other, pool.spares[0]));
    if (pool.spares.size() > 1) pools_.push_back(std::move(pool));
  }
}

// A gate skips what it cannot have, so only the number of available spares counts. They go last, and before
// them those in use, in the order of their gates.
void Symmetry::sort_pool(State& state, const Pool& pool) {
  State rest;
  rest.reserve(pool.spares.size());
  for (const Index spare : pool.spares) rest.push_back(state[spare]);
  std::size_t free = rest.size();
  const auto put = [&](std::size_t from) {
    state[pool.spares[--free]] = rest[from];
    rest[from].set(Status::ignored);
  };
  for (std::size_t i = rest.size(); i-- > 0;) {
    if (rest[i].is_available()) put(i);
  }
  for (const auto& [gate, first] : pool.gates) {
    const std::size_t used = state[gate].in_use();
    if (!state[gate].is(Status::working) || used < first || used >= first + rest.size()) continue;
    put(used - first);
    state[gate].use(first + free);
  }
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (!rest[i].is(Status::ignored)) put(i);
  }
  while (free > 0) state[pool.spares[--free]].set(Status::ignored);
}

// By insertion, since a step leaves them almost in order. A pool is sorted again after its gates have moved.
void Symmetry::sort(State& state) {
  for (const Pool& pool : pools_) sort_pool(state, pool);
  const auto cell = [&](Index node) { return state[node]; };
  for (const std::vector<Indices>& parts : siblings_) {
    for (std::size_t next = 1; next < parts.size(); ++next) {
      for (std::size_t at = next;
           at > 0 && std::ranges::lexicographical_compare(parts[at], parts[at - 1], {}, cell, cell); --at) {
        for (std::size_t i = 0; i < parts[at].size(); ++i)
          std::swap(state[parts[at][i]], state[parts[at - 1][i]]);
      }
    }
  }
  for (const Pool& pool : pools_) sort_pool(state, pool);
}

}  // namespace rel::logic::dynamic
