#include "compiler/logic/bdd.h"

#include <algorithm>
#include <array>
#include <unordered_set>

#include "compiler/support/index.h"
#include "compiler/support/stack.h"

namespace rel::logic {
namespace {

std::uint64_t pack(Edge a, Edge b) { return (std::uint64_t{index_of(a)} << 32U) | index_of(b); }

std::uint32_t hash_of(const Decision& node) {
  const std::uint64_t mixed =
      (pack(node.high, node.low) + node.level * 0xD6E8FEB86659FD93ULL) * 0x9E3779B97F4A7C15ULL;
  return static_cast<std::uint32_t>(((mixed ^ (mixed >> 32U)) * 0xBF58476D1CE4E5B9ULL) >> 32U);
}

}  // namespace

// A function is monotone if, at every node that it reaches, the low branch implies the high one. An
// implication is checked by splitting both sides on their top variable, so no new node is made.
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

BddBuilder::BddBuilder(const Budget& budget) : unique_(64), memos_(16), budget_(budget) {}

void BddBuilder::allow(std::size_t nodes, std::size_t work) {
  node_limit_ = std::min<std::size_t>(nodes, INT32_MAX);
  work_limit_ = work;
}

void BddBuilder::index_nodes() {
  constexpr std::uint32_t ahead = 16;
  const auto mask = static_cast<std::uint32_t>(unique_.size() - 1);
  const LargeVector<Decision>& nodes = diagram_.nodes;
  for (std::uint32_t index = 1; index < nodes.size(); ++index) {
    if (index + ahead < nodes.size()) __builtin_prefetch(&unique_[hash_of(nodes[index + ahead]) & mask]);
    const std::uint32_t hash = hash_of(nodes[index]);
    std::uint32_t at = hash & mask;
    while (unique_[at] != 0) at = (at + 1) & mask;
    unique_[at] = (hash & ~mask) | index;
  }
}

void BddBuilder::grow() {
  const std::size_t nodes = 2 * capacity();
  if (nodes > node_limit_) throw TooManyNodes();
  unique_ = LargeVector<std::uint32_t>();
  diagram_.nodes.reserve(nodes);
  LargeVector<Memo> larger(nodes / 2);
  for (const Memo& memo : memos_) larger[hash_of({0, memo.a, memo.b}) & (larger.size() - 1)] = memo;
  memos_ = std::move(larger);
  unique_.resize(2 * nodes);
  index_nodes();
}

// Finds or makes the one node for this choice. A complement on the high branch moves to the edge that is
// returned, so equal functions always have equal edges.
Edge BddBuilder::decision(std::uint32_t level, Edge high, Edge low) {
  if (high == low) return high;
  const bool flip = is_complement(high);
  const Decision wanted{level, flip_if(high, flip), flip_if(low, flip)};
  LargeVector<Decision>& nodes = diagram_.nodes;
  if (nodes.size() == capacity()) grow();
  const auto mask = static_cast<std::uint32_t>(unique_.size() - 1);
  const std::uint32_t hash = hash_of(wanted);
  std::uint32_t at = hash & mask;
  for (; unique_[at] != 0; at = (at + 1) & mask) {
    if ((unique_[at] ^ hash) > mask) continue;
    const Decision& node = nodes[unique_[at] & mask];
    if (node.high == wanted.high && node.low == wanted.low && node.level == level)
      return flip_if(edge_to(unique_[at] & mask), flip);
  }
  unique_[at] = (hash & ~mask) | static_cast<std::uint32_t>(nodes.size());
  nodes.push_back(wanted);
  return flip_if(edge_to(nodes.size() - 1), flip);
}

void BddBuilder::take_stock() {
  budget_.check_interrupt();
  if (work_ >= work_limit_) throw TooMuchWork();
}

// The conjunction of two functions, by splitting both on the top variable (Bryant's apply, 1986). The
// operands are put in order, so that a & b and b & a share a memo. A memo may be overwritten, which costs
// time but never changes the result.
Edge BddBuilder::conjoin(Edge a, Edge b, unsigned depth) {
  if (a > b) std::swap(a, b);
  if (a == Edge::yes || a == b) return b;
  if (a == Edge::no || a == !b) return Edge::no;
  __builtin_prefetch(&diagram_.nodes[node_of(a)]);
  __builtin_prefetch(&diagram_.nodes[node_of(b)]);
  const std::uint32_t hash = hash_of({0, a, b});
  if (const Memo& memo = memos_[hash & (memos_.size() - 1)]; memo.a == a && memo.b == b) return memo.result;
  if (depth % 1024 == 0) return with_stack([&] { return conjoin(a, b, depth + 1); });
  if (++work_ % 256 == 0) take_stock();
  const std::uint32_t top = std::min(level(a), level(b));
  const std::array highs{diagram_.branch(a, top, true), diagram_.branch(b, top, true)};
  const std::array lows{diagram_.branch(a, top, false), diagram_.branch(b, top, false)};
  __builtin_prefetch(
      &memos_[hash_of({0, std::min(lows[0], lows[1]), std::max(lows[0], lows[1])}) & (memos_.size() - 1)]);
  const Edge high = conjoin(highs[0], highs[1], depth + 1);
  const Edge low = conjoin(lows[0], lows[1], depth + 1);
  // Often one operand is the result, which saves a look into the table.
  const Edge result = high == highs[0] && low == lows[0]   ? a
                      : high == highs[1] && low == lows[1] ? b
                                                           : decision(top, high, low);
  memos_[hash & (memos_.size() - 1)] = {a, b, result};
  return result;
}

// The table of unique nodes is borrowed for the new numbers.
void BddBuilder::compact(std::span<Edge> roots) {
  LargeVector<Decision>& nodes = diagram_.nodes;
  const std::span place(unique_.data(), nodes.size());
  std::ranges::fill(place, 0);
  for (const Edge root : roots) place[node_of(root)] = 1;
  for (std::size_t index = nodes.size() - 1; index > 0; --index) {
    if (place[index] != 0) place[node_of(nodes[index].high)] = place[node_of(nodes[index].low)] = 1;
  }
  place[0] = 0;
  const auto moved = [&](Edge edge) { return flip_if(edge_to(place[node_of(edge)]), is_complement(edge)); };
  std::uint32_t kept = 1;
  for (std::size_t index = 1; index < place.size(); ++index) {
    if (place[index] == 0) continue;
    place[index] = kept;
    nodes[kept++] = {nodes[index].level, moved(nodes[index].high), moved(nodes[index].low)};
  }
  nodes.resize(kept);
  for (Edge& root : roots) root = moved(root);
}

void BddBuilder::keep_only(std::span<Edge> roots) {
  compact(roots);
  std::ranges::fill(unique_, 0);
  std::ranges::fill(memos_, Memo());
  index_nodes();
}

Diagram BddBuilder::finish(Edge root) && {
  compact({&root, 1});
  unique_ = LargeVector<std::uint32_t>();
  memos_ = LargeVector<Memo>();
  diagram_.nodes.shrink_to_fit();
  diagram_.root = root;
  return std::move(diagram_);
}

// Rebuilds the diagram from its leaves up. Since it is monotone, the low branch implies the high one, and "if
// x then high else low" is (x & high) | low.
Edge compose(BddBuilder& builder, const Diagram& diagram, const std::vector<Edge>& inputs) {
  std::vector<Edge> made{Edge::yes};
  const auto find = [&](Edge edge) { return flip_if(made[node_of(edge)], is_complement(edge)); };
  for (const Decision& node : std::span(diagram.nodes).subspan(1)) {
    const Edge input = inputs[node.level];
    const Edge high = find(node.high);
    const Edge low = find(node.low);
    if (is_terminal(input)) {
      made.push_back(input == Edge::yes ? high : low);
    } else if (builder.is_variable(input) &&
               builder.level(input) < std::min(builder.level(high), builder.level(low))) {
      made.push_back(builder.decision(builder.level(input), high, low));
    } else {
      made.push_back(builder.either(builder.both(input, high), low));
    }
  }
  return find(diagram.root);
}

}  // namespace rel::logic
