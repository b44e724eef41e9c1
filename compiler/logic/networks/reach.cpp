#include "compiler/logic/networks/reach.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

namespace rel::logic {
namespace {

using Neighbours = std::vector<std::vector<std::uint32_t>>;

// Takes the nodes one by one, each next to one that is taken. The frontier is those with neighbours left.
class Sweep {
 public:
  Sweep(const Topology& topology, const Neighbours& neighbours)
      : places(neighbours.size(), untaken),
        topology_(topology),
        neighbours_(neighbours),
        is_met_(neighbours.size()) {
    for (const std::vector<std::uint32_t>& around : neighbours) open_.push_back(around.size());
  }

  // Breadth first, or else always the node that widens the frontier least. Gives up at a cost of `bound`.
  void run(std::uint32_t start, bool is_greedy, double bound) {
    constexpr std::size_t most_compared = 256;
    std::vector<std::uint32_t> met{start};
    is_met_[start] = true;
    for (std::size_t taken = 0; taken < met.size() && cost < bound; ++taken) {
      const auto first = met.begin() + static_cast<std::ptrdiff_t>(taken);
      const auto last =
          first + static_cast<std::ptrdiff_t>(is_greedy ? std::min(most_compared, met.size() - taken) : 1);
      const auto best =
          std::ranges::min_element(first, last, {}, [&](std::uint32_t node) { return widening(node); });
      std::rotate(first, best, best + 1);
      const std::uint32_t node = *first;
      take(node, taken);
      for (const std::uint32_t other : neighbours_[node]) {
        if (!is_met_[other]) met.push_back(other);
        is_met_[other] = true;
      }
    }
  }

  std::vector<std::size_t> places;
  double cost = 0;  // roughly, the size of the diagram

 private:
  static constexpr std::size_t untaken = SIZE_MAX;

  [[nodiscard]] std::pair<int, std::size_t> widening(std::uint32_t node) const {
    const auto closed = std::ranges::count_if(neighbours_[node], [&](std::uint32_t other) {
      return places[other] != untaken && open_[other] == 1;
    });
    return {(open_[node] > 0 ? 1 : 0) - static_cast<int>(closed), open_[node]};
  }

  void take(std::uint32_t node, std::size_t place) {
    width_ += widening(node).first;
    places[node] = place;
    for (const std::uint32_t other : neighbours_[node]) --open_[other];
    terminals_ += topology_.nodes[node].is_terminal ? 1 : 0;
    cost += std::pow(3, std::min(width_, 300)) * (1 + 2 * std::min(terminals_, 2));
  }

  const Topology& topology_;
  const Neighbours& neighbours_;
  std::vector<bool> is_met_;
  std::vector<std::size_t> open_;  // neighbours that are not taken
  int width_ = 0;
  int terminals_ = 0;
};

}  // namespace

Reach::Reach(const Topology& topology) : topology_(&topology), ways_(topology.nodes.size()) {
  for (const Topology::Link& link : topology.links) {
    ways_[link.from].push_back({link.to, link.member});
    if (!link.is_one_way) ways_[link.to].push_back({link.from, link.member});
  }
}

const std::vector<bool>& Reach::nodes(const std::function<bool(std::uint32_t)>& works) {
  const auto is_up = [&](std::uint32_t member) { return member == Topology::perfect || works(member); };
  is_reached_.assign(ways_.size(), false);
  const auto visit = [&](Way way) {
    if (is_reached_[way.to] || !is_up(way.member) || !is_up(topology_->nodes[way.to].member)) return;
    is_reached_[way.to] = true;
    pending_.push_back(way.to);
  };
  for (visit({0, Topology::perfect}); !pending_.empty();) {
    const std::uint32_t node = pending_.back();
    pending_.pop_back();
    for (const Way way : ways_[node]) visit(way);
  }
  return is_reached_;
}

bool Reach::connects(const std::function<bool(std::uint32_t)>& works) {
  nodes(works);
  for (std::size_t node = 0; node < ways_.size(); ++node) {
    if (topology_->nodes[node].is_terminal && !is_reached_[node]) return false;
  }
  return true;
}

void order_for_narrow_frontier(Topology& topology) {
  Neighbours neighbours(topology.nodes.size());
  for (const Topology::Link& link : topology.links) {
    neighbours[link.from].push_back(link.to);
    neighbours[link.to].push_back(link.from);
  }
  for (std::vector<std::uint32_t>& around : neighbours) {
    std::ranges::sort(around);
    around.erase(std::unique(around.begin(), around.end()), around.end());
  }
  // Further starts are tried while the search costs little beside the diagram.
  constexpr double longest_search = 2e6;
  std::vector<std::size_t> places;
  double least = std::numeric_limits<double>::infinity();
  const auto effort = static_cast<double>(topology.links.size());
  for (std::uint32_t start = 0;
       start < neighbours.size() && start * effort < std::min(least / 8, longest_search); ++start) {
    for (const bool is_greedy : {false, true}) {
      if (neighbours[start].empty()) continue;
      Sweep sweep(topology, neighbours);
      sweep.run(start, is_greedy, least);
      if (sweep.cost < least) std::tie(least, places) = std::pair(sweep.cost, std::move(sweep.places));
    }
  }
  std::ranges::stable_sort(topology.links, {}, [&](const Topology::Link& link) {
    return std::pair(std::max(places[link.from], places[link.to]),
                     std::min(places[link.from], places[link.to]));
  });
}

}  // namespace rel::logic
