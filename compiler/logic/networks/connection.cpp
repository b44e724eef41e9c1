// Turns what is in series or in parallel in a graph into plain gates. Only the rest becomes a `connection`.

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "compiler/logic/networks/reach.h"
#include "compiler/logic/structures.h"

namespace rel::logic {
namespace {

// The ways in which a link can be passed, as seen from one end.
constexpr unsigned outwards = 1;
constexpr unsigned inwards = 2;
constexpr unsigned both_ways = outwards | inwards;
constexpr unsigned reversed(unsigned ways) { return ways == both_ways ? ways : ways ^ both_ways; }

// Series-parallel reduction, until no rule applies. Parallel links become one `any`. A node that is no
// terminal goes if it has one link, and becomes an `all` with its links if it has two. A terminal with one
// link hands its role to its neighbour. Throughout, the connection works just if all of `series_` works and
// what is left of the graph connects its terminals.
class Reduction {
 public:
  Reduction(Structures& structures, const Topology& topology, const Structures::Members& members)
      : structures_(structures), works_(structures.constant(true)) {
    const StructureId failed = structures.constant(false);
    const auto block_of = [&](std::uint32_t member) {
      return member == Topology::perfect ? works_ : members[member];
    };
    const std::vector<bool> is_reached =
        Reach(topology).nodes([&](std::uint32_t member) { return members[member] != failed; });
    for (const Topology::Node& node : topology.nodes) nodes_.push_back({block_of(node.member)});
    for (std::uint32_t node = 0; node < nodes_.size(); ++node) {
      if (!topology.nodes[node].is_terminal) continue;
      if (!is_reached[node]) series_.push_back(failed);
      make_terminal(node);
    }
    // Perfect nodes with a perfect link between them are one.
    std::vector<std::uint32_t> leaders(nodes_.size());
    std::iota(leaders.begin(), leaders.end(), 0);
    const auto leader = [&](std::uint32_t node) {
      while (leaders[node] != node) node = leaders[node] = leaders[leaders[node]];
      return node;
    };
    for (const Topology::Link& link : topology.links) {
      const auto [kept, gone] = std::pair(std::minmax({leader(link.from), leader(link.to)}));
      if (link.is_one_way || kept == gone || block_of(link.member) != works_ ||
          nodes_[kept].block != works_ || nodes_[gone].block != works_)
        continue;
      leaders[gone] = kept;
      if (std::exchange(nodes_[gone].is_terminal, false)) {
        --terminals_;
        make_terminal(kept);
      }
    }
    for (const Topology::Link& link : topology.links) {
      if (is_reached[link.from] && is_reached[link.to] && block_of(link.member) != failed)
        join(leader(link.from), leader(link.to), link.is_one_way ? outwards : both_ways,
             block_of(link.member));
    }
    while (!pending_.empty() && terminals_ > 1) {
      const std::uint32_t node = pending_.back();
      pending_.pop_back();
      reduce(node);
    }
  }

  // What must work whatever the rest does.
  [[nodiscard]] const Structures::Members& series() const { return series_; }

  // Its members are numbered in the order in which the links come upon them.
  [[nodiscard]] std::pair<Topology, Structures::Members> rest() const {
    Topology topology;
    Structures::Members blocks;
    const auto member_for = [&](StructureId block) {
      if (block != works_) blocks.push_back(block);
      return block == works_ ? Topology::perfect : static_cast<std::uint32_t>(blocks.size() - 1);
    };
    std::map<std::uint32_t, std::uint32_t> numbers;
    const auto number_of = [&](std::uint32_t node) {
      const auto [entry, is_new] = numbers.try_emplace(node, numbers.size());
      if (is_new) topology.nodes.push_back({member_for(nodes_[node].block), nodes_[node].is_terminal});
      return entry->second;
    };
    number_of(source_);
    for (std::uint32_t node = 0; node < nodes_.size() && terminals_ > 1; ++node) {
      for (const auto& [end, block] : nodes_[node].links) {
        if (end.second == outwards || (end.second == both_ways && node < end.first))
          topology.links.push_back(
              {number_of(node), number_of(end.first), member_for(block), end.second == outwards});
      }
    }
    order_for_narrow_frontier(topology);
    Structures::Members members;
    std::vector<bool> is_met(topology.nodes.size());
    const auto renumber = [&](std::uint32_t& member) {
      if (member != Topology::perfect) members.push_back(blocks[std::exchange(member, members.size())]);
    };
    for (Topology::Link& link : topology.links) {
      for (const std::uint32_t end : {link.from, link.to}) {
        if (!is_met[end]) renumber(topology.nodes[end].member);
        is_met[end] = true;
      }
      renumber(link.member);
    }
    return {std::move(topology), std::move(members)};
  }

 private:
  struct Node {
    StructureId block;
    bool is_terminal = false;
    std::map<std::pair<std::uint32_t, unsigned>, StructureId> links =
        {};  // by their other end and their ways
  };

  void make_terminal(std::uint32_t node) {
    if (std::exchange(nodes_[node].is_terminal, true)) return;
    ++terminals_;
    series_.push_back(std::exchange(nodes_[node].block, works_));
  }

  void join(std::uint32_t from, std::uint32_t to, unsigned ways, StructureId block) {
    if (from == to || ways == 0) return;
    const auto [entry, is_new] = nodes_[from].links.try_emplace({to, ways}, block);
    if (!is_new) entry->second = structures_.any({entry->second, block});
    nodes_[to].links[{from, reversed(ways)}] = entry->second;
    pending_.insert(pending_.end(), {to, from});
  }

  void reduce(std::uint32_t node) {
    Node& own = nodes_[node];
    if (own.links.empty() || own.links.size() > (own.is_terminal ? 1U : 2U)) return;
    const auto links = std::exchange(own.links, {});
    for (const auto& [end, block] : links) {
      nodes_[end.first].links.erase({node, reversed(end.second)});
      pending_.push_back(end.first);
    }
    const auto& [first_end, first] = *links.begin();
    const auto& [last_end, last] = *links.rbegin();
    if (own.is_terminal) {
      // All terminals can be reached, so this one link points the right way.
      own.is_terminal = false;
      --terminals_;
      series_.push_back(first);
      make_terminal(first_end.first);
      if (node == source_) source_ = first_end.first;
    } else if (links.size() == 2) {
      join(first_end.first, last_end.first, reversed(first_end.second) & last_end.second,
           structures_.all({first, own.block, last}));
    }
  }

  Structures& structures_;
  StructureId works_;
  std::vector<Node> nodes_;
  std::uint32_t source_ = 0;
  std::size_t terminals_ = 0;
  Structures::Members series_;
  std::vector<std::uint32_t> pending_;
};

}  // namespace

StructureId Structures::connection(const Topology& topology, const Members& members) {
  const Reduction reduction(*this, topology, members);
  Members series = reduction.series();
  if (all(series) == constant(false)) return constant(false);
  auto [rest, inner] = reduction.rest();
  if (!Reach(rest).connects([](std::uint32_t) { return false; })) {
    const auto [entry, is_new] = topology_numbers_.try_emplace(std::move(rest), topologies_.size());
    if (is_new) topologies_.push_back(&entry->first);
    series.push_back(make(Gate::connection, entry->second, inner));
  }
  return all(series);
}

}  // namespace rel::logic
