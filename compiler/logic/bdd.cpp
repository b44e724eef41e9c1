#include "compiler/logic/bdd.h"

#include <algorithm>
#include <unordered_set>

#include "compiler/support/index.h"
#include "compiler/support/stack.h"

namespace rel::logic {
namespace {

std::uint64_t pack(Edge a, Edge b) { return (std::uint64_t{index_of(a)} << 32U) | index_of(b); }

std::size_t hash_of(std::uint32_t level, Edge a, Edge b) {
  return hash_mix(hash_mix(level, pack(a, b)), index_of(a));
}

}  // namespace

bool is_monotone(const Diagram& diagram) {
  // Every pair on the list must satisfy "first implies second".
  std::vector<std::pair<Edge, Edge>> pending;
  std::unordered_set<std::uint64_t> seen;
  std::vector<bool> reached(2 * diagram.nodes.size());
  reached[index_of(diagram.root)] = true;
  for (std::size_t at = reached.size() - 1; at > 1; --at) {
    if (!reached[at]) continue;
    const auto edge = make_id<Edge>(at);
    pending.emplace_back(diagram.branch(edge, diagram.level(edge), false),
                         diagram.branch(edge, diagram.level(edge), true));
    reached[index_of(pending.back().first)] = reached[index_of(pending.back().second)] = true;
  }
  while (!pending.empty()) {
    const auto [a, b] = pending.back();
    pending.pop_back();
    if (a == b || a == Edge::no || b == Edge::yes) continue;
    if (a == Edge::yes || b == Edge::no) return false;
    if (!seen.insert(pack(a, b)).second) continue;
    const std::uint32_t level = std::min(diagram.level(a), diagram.level(b));
    for (const bool value : {false, true})
      pending.emplace_back(diagram.branch(a, level, value), diagram.branch(b, level, value));
  }
  return true;
}

BddBuilder::BddBuilder(std::size_t node_limit, const Budget& budget)
    : unique_(64), memos_(32), node_limit_(std::min<std::size_t>(node_limit, INT32_MAX)), budget_(budget) {}

void BddBuilder::grow() {
  unique_.assign(2 * unique_.size(), 0);
  const std::size_t mask = unique_.size() - 1;
  for (std::uint32_t index = 1; index < diagram_.nodes.size(); ++index) {
    const Decision& node = diagram_.nodes[index];
    std::size_t at = hash_of(node.level, node.high, node.low) & mask;
    while (unique_[at] != 0) at = (at + 1) & mask;
    unique_[at] = index;
  }
  std::vector<Memo> larger(2 * memos_.size());
  for (const Memo& memo : memos_) larger[hash_of(0, memo.a, memo.b) & (larger.size() - 1)] = memo;
  memos_.swap(larger);
}

Edge BddBuilder::decision(std::uint32_t level, Edge high, Edge low) {
  if (high == low) return high;
  const bool flip = is_complement(high);
  high = flip_if(high, flip);
  low = flip_if(low, flip);
  std::vector<Decision>& nodes = diagram_.nodes;
  if (2 * nodes.size() > unique_.size()) grow();
  const std::size_t mask = unique_.size() - 1;
  std::size_t at = hash_of(level, high, low) & mask;
  for (; unique_[at] != 0; at = (at + 1) & mask) {
    const Decision& node = nodes[unique_[at]];
    if (node.high == high && node.low == low && node.level == level)
      return flip_if(edge_to(unique_[at]), flip);
  }
  if (nodes.size() >= node_limit_) throw TooManyNodes();
  if (nodes.size() % 4096 == 0) budget_.check_interrupt();
  unique_[at] = static_cast<std::uint32_t>(nodes.size());
  nodes.push_back({level, high, low});
  return flip_if(edge_to(unique_[at]), flip);
}

Edge BddBuilder::both(Edge a, Edge b) { return conjoin(a, b, 0); }

Edge BddBuilder::conjoin(Edge a, Edge b, unsigned depth) {
  if (a > b) std::swap(a, b);
  if (a == Edge::yes || a == b) return b;
  if (a == Edge::no || a == !b) return Edge::no;
  const std::size_t hash = hash_of(0, a, b);
  if (const Memo& memo = memos_[hash & (memos_.size() - 1)]; memo.a == a && memo.b == b) return memo.result;
  if (depth % 1024 == 0) return with_stack([&] { return conjoin(a, b, depth + 1); });
  const std::uint32_t top = std::min(level(a), level(b));
  const Edge high = conjoin(diagram_.branch(a, top, true), diagram_.branch(b, top, true), depth + 1);
  const Edge low = conjoin(diagram_.branch(a, top, false), diagram_.branch(b, top, false), depth + 1);
  const Edge result = decision(top, high, low);
  memos_[hash & (memos_.size() - 1)] = {a, b, result};
  return result;
}

Diagram BddBuilder::finish(Edge root) const {
  std::vector<std::uint32_t> place(node_of(root) + 1, 0);
  place[node_of(root)] = 1;
  for (std::size_t index = node_of(root); index > 0; --index) {
    if (place[index] != 0)
      place[node_of(diagram_.nodes[index].high)] = place[node_of(diagram_.nodes[index].low)] = 1;
  }
  place[0] = 0;
  const auto moved = [&](Edge edge) { return flip_if(edge_to(place[node_of(edge)]), is_complement(edge)); };
  Diagram kept;
  for (std::size_t index = 1; index < place.size(); ++index) {
    if (place[index] == 0) continue;
    const Decision& node = diagram_.nodes[index];
    place[index] = static_cast<std::uint32_t>(kept.nodes.size());
    kept.nodes.push_back({node.level, moved(node.high), moved(node.low)});
  }
  kept.root = moved(root);
  return kept;
}

}  // namespace rel::logic
