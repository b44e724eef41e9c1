#include "compiler/logic/networks/disjoint_paths.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <tuple>

namespace rel::logic {
namespace {

// Whole numbers keep the reduced costs from going below zero. The second part only breaks ties.
struct Cost {
  std::int64_t length = 0;
  std::int64_t rank = 0;
  auto operator<=>(const Cost&) const = default;
  Cost operator+(Cost other) const { return {length + other.length, rank + other.rank}; }
  Cost operator-() const { return {-length, -rank}; }
};

// Node n is split into 2n and 2n + 1, with room for one path between them.
class Flow {
 public:
  Flow(const Topology& topology, const std::vector<Cost>& costs, std::uint32_t from, std::uint32_t to)
      : leaving_(2 * topology.nodes.size()),
        potentials_(leaving_.size()),
        source_(2 * from + 1),
        sink_(2 * to) {
    for (std::uint32_t node = 0; node < topology.nodes.size(); ++node)
      add(2 * node, 2 * node + 1, {}, no_link);
    for (std::uint32_t index = 0; index < topology.links.size(); ++index) {
      const Topology::Link& link = topology.links[index];
      add(2 * link.from + 1, 2 * link.to, costs[index], index);
      if (!link.is_one_way) add(2 * link.to + 1, 2 * link.from, costs[index], index);
    }
  }

  DisjointPaths run() {
    DisjointPaths found;
    const bool is_pair = augment() && augment();
    for (const std::uint32_t first : leaving_[source_]) {
      if (!is_used(first)) continue;
      Path& path = found.paths.emplace_back(Path{{source_ / 2}, {}});
      for (std::uint32_t at = first;;) {
        const Arc& arc = arcs_[at];
        if (arc.link != no_link) {
          path.links.push_back(arc.link);
          path.nodes.push_back(arc.to / 2);
        }
        if (!is_pair && is_reached_[arcs_[at ^ 1U].to] && !is_reached_[arc.to]) {
          if (arc.link == no_link)
            found.shared_node = arc.to / 2;
          else
            found.shared_link = arc.link;
        }
        if (arc.to == sink_) break;
        at = *std::ranges::find_if(leaving_[arc.to], [&](std::uint32_t next) { return is_used(next); });
      }
    }
    return found;
  }

 private:
  static constexpr std::uint32_t no_link = UINT32_MAX;
  // Each is followed by its reverse.
  struct Arc {
    std::uint32_t to;
    Cost cost;
    std::uint32_t link;
    bool is_free;
  };

  void add(std::uint32_t from, std::uint32_t to, Cost cost, std::uint32_t link) {
    leaving_[from].push_back(static_cast<std::uint32_t>(arcs_.size()));
    arcs_.push_back({to, cost, link, true});
    leaving_[to].push_back(static_cast<std::uint32_t>(arcs_.size()));
    arcs_.push_back({from, -cost, link, false});
  }

  [[nodiscard]] bool is_used(std::uint32_t arc) const { return arc % 2 == 0 && !arcs_[arc].is_free; }

  // Dijkstra's search, on costs that the distances of the search before have made positive.
  bool augment() {
    using Entry = std::tuple<Cost, std::uint32_t, std::uint32_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    std::vector<std::uint32_t> arrivals(leaving_.size());
    std::vector<Cost> distances(leaving_.size());
    is_reached_.assign(leaving_.size(), false);
    for (queue.emplace(Cost(), source_, 0); !queue.empty();) {
      const auto [distance, node, arrival] = queue.top();
      queue.pop();
      if (is_reached_[node]) continue;
      is_reached_[node] = true;
      arrivals[node] = arrival;
      distances[node] = distance + potentials_[node];
      for (const std::uint32_t index : leaving_[node]) {
        const Arc& arc = arcs_[index];
        if (arc.is_free && !is_reached_[arc.to])
          queue.emplace(distances[node] + arc.cost + -potentials_[arc.to], arc.to, index);
      }
    }
    potentials_ = std::move(distances);
    for (std::uint32_t node = sink_; is_reached_[sink_] && node != source_;
         node = arcs_[arrivals[node] ^ 1U].to)
      std::swap(arcs_[arrivals[node]].is_free, arcs_[arrivals[node] ^ 1U].is_free);
    return is_reached_[sink_];
  }

  std::vector<Arc> arcs_;
  std::vector<std::vector<std::uint32_t>> leaving_;
  std::vector<Cost> potentials_;
  std::vector<bool> is_reached_;
  std::uint32_t source_;
  std::uint32_t sink_;
};

std::vector<std::uint32_t> links_of(const DisjointPaths& pair) {
  std::vector<std::uint32_t> links;
  for (const Path& path : pair.paths) links.insert(links.end(), path.links.begin(), path.links.end());
  std::ranges::sort(links);
  return links;
}

}  // namespace

DisjointPaths disjoint_paths(const Topology& topology, const std::vector<double>& lengths, std::uint32_t from,
                             std::uint32_t to) {
  // A power of ten as the step keeps decimal lengths, and so their ties, exact.
  const double total = std::accumulate(lengths.begin(), lengths.end(), 0.0);
  const double step = total > 0 ? std::pow(10, std::ceil(std::log10(total)) - 14) : 1;
  std::vector<Cost> costs;
  costs.reserve(lengths.size());
  for (const double length : lengths) {
    // Squares, because different sets of them seldom have the same sum.
    const auto place = static_cast<std::int64_t>(costs.size() + 1);
    costs.push_back({std::llround(length / step), place * place});
  }
  DisjointPaths found = Flow(topology, costs, from, to).run();
  if (found.paths.size() < 2) return found;
  const auto length_of = [&](const Path& path) {
    return std::accumulate(path.links.begin(), path.links.end(), Cost(),
                           [&](Cost sum, std::uint32_t link) { return sum + costs[link]; });
  };
  std::ranges::sort(found.paths, {}, length_of);
  // With the opposite preference, as far as no cycle may get a cost below zero.
  for (Cost& cost : costs) cost.rank = cost.length > 0 ? -cost.rank : cost.rank;
  found.is_tied = links_of(Flow(topology, costs, from, to).run()) != links_of(found);
  return found;
}

}  // namespace rel::logic
