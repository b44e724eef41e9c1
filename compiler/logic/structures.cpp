#include "compiler/logic/structures.h"

#include <algorithm>

#include "compiler/support/id_map.h"
#include "compiler/support/stack.h"

namespace rel::logic {

namespace {

template <class Item>
std::uint32_t position_in(std::deque<Item>& items, Item item) {
  auto known = std::ranges::find(items, item);
  if (known == items.end()) known = items.insert(known, std::move(item));
  return static_cast<std::uint32_t>(known - items.begin());
}

}  // namespace

StructureId Structures::make(Gate gate, std::uint32_t detail, const Members& members) {
  std::uint64_t hash = hash_mix(index_of(gate), detail);
  bool has_negation = gate == Gate::negation || gate == Gate::exclusive;
  bool has_dynamic_gate = is_dynamic(gate);
  for (const StructureId member : members) {
    hash = hash_mix(hash, index_of(member));
    has_dynamic_gate |= (*this)[member].has_dynamic_gate;
    has_negation |= (*this)[member].has_negation;
  }
  const auto fresh = static_cast<std::uint32_t>(structures_.size());
  const std::uint32_t found = shared_.find_or_add(hash, fresh, [&](std::uint32_t other) {
    return structures_[other].gate == gate && structures_[other].detail == detail &&
           std::ranges::equal(this->members(make_id<StructureId>(other)), members);
  });
  if (found == fresh) {
    structures_.push_back({gate, has_negation, has_dynamic_gate, detail,
                           static_cast<std::uint32_t>(members_.size()),
                           static_cast<std::uint32_t>(members.size())});
    members_.insert(members_.end(), members.begin(), members.end());
  }
  return make_id<StructureId>(found);
}

StructureId Structures::at_least(std::size_t needed, const Members& members) {
  Members open;
  open.reserve(members.size());
  for (const StructureId member : members) {
    if ((*this)[member].gate != Gate::constant) {
      open.push_back(member);
    } else if (needed > 0) {
      needed -= (*this)[member].detail;
    }
  }
  if (needed == 0 || needed > open.size()) return constant(needed == 0);
  if (open.size() == 1) return open[0];
  if (needed == 1 || needed == open.size()) return make(needed == 1 ? Gate::any : Gate::all, 0, open);
  return make(Gate::at_least, static_cast<std::uint32_t>(needed), open);
}

StructureId Structures::negation(StructureId member) {
  const Structure inner = (*this)[member];
  if (inner.gate == Gate::constant) return constant(inner.detail == 0);
  return inner.gate == Gate::negation ? members(member)[0] : make(Gate::negation, 0, {member});
}

StructureId Structures::exclusive(StructureId a, StructureId b) {
  if ((*this)[a].gate == Gate::constant) std::swap(a, b);
  if ((*this)[b].gate == Gate::constant) return (*this)[b].detail == 0 ? a : negation(a);
  return make(Gate::exclusive, 0, {a, b});
}

StructureId Structures::remake(StructureId id, const Members& members) {
  const Structure old = (*this)[id];
  switch (old.gate) {
    case Gate::component:
    case Gate::constant: return id;
    case Gate::negation: return negation(members[0]);
    case Gate::exclusive: return exclusive(members[0], members[1]);
    case Gate::connection: return connection(topology(id), members);
    case Gate::priority_and:
    case Gate::priority_or:
    case Gate::spare: return make(old.gate, old.detail, members);
    case Gate::all:
    case Gate::any:
    case Gate::at_least: break;
  }
  return at_least(needed_by(old), members);
}

StructureId Structures::replace(StructureId root,
                                const std::unordered_map<ComponentId, StructureId>& replacements) {
  if (replacements.empty()) return root;
  std::unordered_map<StructureId, StructureId> done;
  const std::function<StructureId(StructureId)> rebuild = [&](StructureId id) {
    const Structure old = (*this)[id];
    if (old.count == 0) {
      const auto found = old.gate == Gate::component ? replacements.find(make_id<ComponentId>(old.detail))
                                                     : replacements.end();
      return found != replacements.end() ? found->second : id;
    }
    if (done.contains(id)) return done.at(id);
    Members inner(members(id).begin(), members(id).end());
    for (StructureId& member : inner) member = with_stack([&] { return rebuild(member); });
    return done[id] = remake(id, inner);
  };
  return rebuild(root);
}

std::uint32_t Structures::add_mission(MissionPlan plan) { return position_in(missions_, std::move(plan)); }

std::uint32_t Structures::add_tree(model::DynamicTree tree) {
  const auto [entry, is_new] = tree_numbers_.try_emplace(std::move(tree), trees_.size());
  if (is_new) trees_.push_back(&entry->first);
  return entry->second;
}

std::uint32_t Structures::add_chain(WrittenChain chain) { return position_in(chains_, std::move(chain)); }

Structures::Members Structures::parts(const Members& roots,
                                      const std::function<bool(StructureId)>& is_whole) const {
  Members found = roots;
  IdSet<StructureId> seen;
  for (const StructureId root : roots) seen.insert(root);
  for (std::size_t next = 0; next < found.size(); ++next) {
    if (is_whole && is_whole(found[next])) continue;
    std::ranges::copy_if(members(found[next]), std::back_inserter(found),
                         [&](StructureId member) { return seen.insert(member); });
  }
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

std::vector<ComponentId> Structures::components(StructureId root) const {
  std::vector<ComponentId> found;
  if ((*this)[root].gate == Gate::component) return {make_id<ComponentId>((*this)[root].detail)};
  IdSet<StructureId> seen;
  for (Members pending{root}; !pending.empty();) {
    const StructureId id = pending.back();
    pending.pop_back();
    if (!seen.insert(id)) continue;
    if ((*this)[id].gate == Gate::component) found.push_back(make_id<ComponentId>((*this)[id].detail));
    const auto inner = members(id);
    pending.insert(pending.end(), inner.rbegin(), inner.rend());
  }
  return found;
}

}  // namespace rel::logic
