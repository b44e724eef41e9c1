#include "compiler/logic/dynamic/futures.h"

#include <algorithm>

#include "compiler/support/index.h"
#include "compiler/support/stack.h"

namespace rel::logic::dynamic {

using Arc = Unfolding::Arc;

void merge_arcs(std::vector<Arc>& arcs) {
  std::ranges::sort(arcs);
  std::size_t kept = 0;
  for (const Arc arc : arcs) {
    if (kept > 0 && arcs[kept - 1].to == arc.to && arcs[kept - 1].rate == arc.rate) {
      arcs[kept - 1].count += arc.count;
    } else {
      arcs[kept++] = arc;
    }
  }
  arcs.resize(kept);
}

Futures::Id Futures::make(Unfolding::Kind kind, std::uint32_t detail, const std::vector<Arc>& arcs) {
  std::uint64_t hash = hash_mix(index_of(kind), detail);
  for (const Arc& arc : arcs)
    hash = hash_mix(hash_mix(hash, arc.to), std::uint64_t{arc.rate} << 20U ^ arc.count);
  const auto fresh = static_cast<Id>(all_.nodes.size());
  const Id found = shared_.find_or_add(hash, fresh, [&](Id other) {
    return all_.nodes[other].kind == kind && all_.nodes[other].detail == detail &&
           std::ranges::equal(all_.arcs_of(other), arcs);
  });
  if (found != fresh) return found;
  all_.nodes.push_back(
      {kind, detail, static_cast<std::uint32_t>(all_.arcs.size()), static_cast<std::uint32_t>(arcs.size())});
  all_.arcs.insert(all_.arcs.end(), arcs.begin(), arcs.end());
  return fresh;
}

// If some events lead to a node whose arcs are just the others, they change nothing. Only the newest can be
// that.
Futures::Id Futures::timed(std::uint32_t failed_outputs, std::vector<Arc> arcs) {
  merge_arcs(arcs);
  if (!arcs.empty()) {
    const Id newest = arcs.back().to;
    const std::span others(arcs.begin(), std::ranges::lower_bound(arcs, newest, {}, &Arc::to));
    if (all_.nodes[newest].kind == Unfolding::Kind::timed && all_.nodes[newest].detail == failed_outputs &&
        std::ranges::equal(others, all_.arcs_of(newest)))
      return newest;
  }
  return make(Unfolding::Kind::timed, failed_outputs, arcs);
}

// Coins that are tossed at one time form an ordered decision diagram, whatever order they came in.
Futures::Id Futures::coin(std::uint32_t which, Id hit, Id missed) {
  if (hit == missed) return hit;
  const auto coin_of = [&](Id id) {
    return all_.nodes[id].kind == Unfolding::Kind::coin ? all_.nodes[id].detail : UINT32_MAX;
  };
  const std::uint32_t first = std::min(coin_of(hit), coin_of(missed));
  if (which < first) return make(Unfolding::Kind::coin, which, {{hit}, {missed}});
  if (const auto known = coins_.find({which, hit, missed}); known != coins_.end()) return known->second;
  const auto given = [&](std::size_t side) {
    const auto after = [&](Id id) { return coin_of(id) == first ? all_.arcs_of(id)[side].to : id; };
    return with_stack([&] { return coin(which, after(hit), after(missed)); });
  };
  const Id if_hit = given(0);
  return coins_[{which, hit, missed}] = coin(first, if_hit, given(1));
}

Futures::Id Futures::choice(const std::vector<Id>& options) {
  if (options.size() == 1) return options[0];
  std::vector<Arc> arcs;
  for (const Id option : options) {
    if (all_.nodes[option].kind == Unfolding::Kind::choice) {
      std::ranges::copy(all_.arcs_of(option), std::back_inserter(arcs));
    } else {
      arcs.push_back({option});
    }
  }
  std::ranges::sort(arcs);
  arcs.erase(std::unique(arcs.begin(), arcs.end()), arcs.end());
  return arcs.size() == 1 ? arcs[0].to : make(Unfolding::Kind::choice, 0, arcs);
}

std::vector<Futures::Id> Futures::reached_from(const std::vector<Id>& starts) const {
  std::vector<bool> is_reached(all_.nodes.size());
  for (const Id start : starts) is_reached[start] = true;
  std::vector<Id> found;
  for (auto node = static_cast<Id>(is_reached.size()); node-- > 0;) {
    if (!is_reached[node]) continue;
    found.push_back(node);
    for (const Arc& arc : all_.arcs_of(node)) is_reached[arc.to] = true;
  }
  std::ranges::reverse(found);
  return found;
}

Unfolding Futures::from(Id start) const {
  Unfolding part;
  std::vector<Id> places(all_.nodes.size());
  for (const Id node : reached_from({start})) {
    places[node] = static_cast<Id>(part.nodes.size());
    part.nodes.emplace_back(all_.nodes[node]).first = static_cast<std::uint32_t>(part.arcs.size());
    for (const Arc& arc : all_.arcs_of(node)) part.arcs.push_back({places[arc.to], arc.rate, arc.count});
  }
  part.start = places[start];
  return part;
}

}  // namespace rel::logic::dynamic
