// Each part is explored alone, with the shared events as labels in place of rates. Equal parts then have the
// same nodes, so a state of the whole is a sorted list of nodes. Shared events can change places too, if that
// maps the parts onto each other.
#include "compiler/logic/dynamic/parts.h"

#include <algorithm>
#include <set>

#include "compiler/support/index.h"

namespace rel::logic::dynamic {
namespace {

constexpr std::size_t most_shared = 8;
constexpr std::uint32_t first_label = 1U << 30U;

// Those that fail in the same way whatever else happens, so that each part can have its own copy.
std::vector<bool> autonomous_nodes(const DynamicTree& tree, const Links& links) {
  std::vector<bool> found(tree.size());
  for (Index node = 0; node < tree.size(); ++node) {
    const DynamicTree::Node& own = tree.nodes[node];
    found[node] = own.kind != Kind::spare && own.is_active && links.dependencies[node].empty() &&
                  links.restrictions[node].empty() &&
                  std::ranges::all_of(own.inputs, [&](Index input) { return found[input]; });
  }
  return found;
}

struct Parts {
  std::vector<Outlet> outlets;
  std::size_t failures;  // of those, that fail the whole
  Indices shared;        // events
};

std::optional<Parts> find_parts(const DynamicTree& tree, const Links& links) {
  const DynamicTree::Node& top = tree.nodes[tree.outputs[0]];
  if (tree.outputs.size() > 1 || top.kind != Kind::vote) return {};
  const std::vector<bool> is_autonomous = autonomous_nodes(tree, links);
  DisjointSets joined(top.inputs.size());
  std::vector<Indices> reached_by(tree.size());
  for (Index i = 0; i < top.inputs.size(); ++i) {
    for (const Index node : influences_on(tree, links, {top.inputs[i]})) {
      reached_by[node].push_back(i);
      if (!is_autonomous[node]) joined.unite(i, reached_by[node][0]);
    }
  }
  std::map<Index, Indices> groups;
  for (Index i = 0; i < top.inputs.size(); ++i) groups[joined.find(i)].push_back(top.inputs[i]);
  const bool is_and = top.detail == top.inputs.size();
  if (groups.size() < 2 || (groups.size() < top.inputs.size() && top.detail != 1 && !is_and)) return {};
  Parts parts{{}, is_and ? groups.size() : top.detail, {}};
  for (const auto& [leader, inputs] : groups)
    parts.outlets.push_back({is_and ? static_cast<std::uint32_t>(inputs.size()) : 1, inputs});
  for (Index node = 0; node < tree.size(); ++node) {
    const auto is_elsewhere = [&](Index i) { return joined.find(i) != joined.find(reached_by[node][0]); };
    if (tree.nodes[node].kind == Kind::event && std::ranges::any_of(reached_by[node], is_elsewhere))
      parts.shared.push_back(node);
  }
  return parts;
}

class Product {
 public:
  using Id = Futures::Id;

  Product(Futures& futures, Indices starts, std::size_t failures, Indices shared_rates, const Budget& budget)
      : futures_(futures),
        starts_(std::move(starts)),
        failures_(failures),
        rates_(std::move(shared_rates)),
        budget_(budget),
        failed_(futures.timed(1, {})),
        safe_(futures.timed(0, {})) {
    std::ranges::sort(starts_);
    if (budget.reductions.symmetry) find_symmetries();
  }

  Unfolding run() {
    Unfolding whole;
    place_of(starts_);
    std::vector<Unfolding::Arc> arcs;
    Indices now;
    for (std::size_t next = 0; next < states_.size(); next += starts_.size()) {
      if (whole.nodes.size() % 1024 == 0) budget_.check_interrupt();
      now.assign(&states_[next], &states_[next] + starts_.size());
      arcs.clear();
      add_own_arcs(now, arcs);
      add_shared_arcs(now, arcs);
      merge_arcs(arcs);
      whole.nodes.push_back(
          {Unfolding::Kind::timed, std::ranges::count(now, failed_) == std::ssize(now) ? 1U : 0U,
           static_cast<std::uint32_t>(whole.arcs.size()), static_cast<std::uint32_t>(arcs.size())});
      whole.arcs.insert(whole.arcs.end(), arcs.begin(), arcs.end());
      if (whole.arcs.size() > limits::transitions) throw TooManyStates();
    }
    return whole;
  }

 private:
  // What becomes of each node if each shared event takes the place that `order` gives it.
  Indices relabelled(const Indices& nodes, const Indices& order) {
    Indices images(nodes.back() + 1);
    for (const Id node : nodes) {
      const std::span old = futures_.all().arcs_of(node);
      std::vector arcs(old.begin(), old.end());
      for (Unfolding::Arc& arc : arcs) {
        arc.to = images[arc.to];
        if (arc.rate >= first_label) arc.rate = first_label + order[arc.rate - first_label];
      }
      images[node] = futures_.timed(futures_.all().nodes[node].detail, std::move(arcs));
    }
    return images;
  }

  // Those that swaps of two events generate. Leaving some out only costs states.
  void find_symmetries() {
    constexpr std::size_t most = 120;
    const Indices nodes = futures_.reached_from(starts_);
    std::vector<Indices> orders(1, Indices(rates_.size()));
    std::iota(orders[0].begin(), orders[0].end(), 0);
    std::vector<std::pair<std::size_t, std::size_t>> swaps;
    for (std::size_t i = 0; i < rates_.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        if (rates_[i] != rates_[j]) continue;
        Indices order = orders[0];
        std::swap(order[i], order[j]);
        const Indices images = relabelled(nodes, order);
        if (std::ranges::is_permutation(starts_, starts_, {}, {}, [&](Id start) { return images[start]; }))
          swaps.emplace_back(i, j);
      }
    }
    std::set<Indices> seen{orders[0]};
    for (std::size_t next = 0; next < orders.size(); ++next) {
      for (const auto& [i, j] : swaps) {
        Indices order = orders[next];
        std::swap(order[i], order[j]);
        if (orders.size() == most || !seen.insert(order).second) continue;
        images_.push_back(relabelled(nodes, order));
        orders.push_back(std::move(order));
      }
    }
  }

  Id place_of(const Indices& parts) {
    const auto count = [&](Id node) { return static_cast<std::size_t>(std::ranges::count(parts, node)); };
    least_ = parts;
    if (count(failed_) >= failures_ || parts.size() - count(safe_) < failures_) {
      std::ranges::fill(least_, count(failed_) >= failures_ ? failed_ : safe_);
    } else {
      std::ranges::sort(least_);
      other_.resize(parts.size());
      for (const Indices& images : images_) {
        std::ranges::transform(parts, other_.begin(), [&](Id node) { return images[node]; });
        if (std::ranges::min(other_) > least_[0]) continue;
        std::ranges::sort(other_);
        if (other_ < least_) least_.swap(other_);
      }
    }
    const auto fresh = static_cast<Id>(states_.size() / parts.size());
    const Id found = seen_.find_or_add(
        std::accumulate(least_.begin(), least_.end(), std::uint64_t{1},
                        [](std::uint64_t hash, Id node) { return hash_mix(hash, node); }),
        fresh,
        [&](Id known) { return std::equal(least_.begin(), least_.end(), &states_[known * parts.size()]); });
    if (found != fresh) return found;
    if (fresh >= limits::states || 2 * sizeof(Id) * states_.size() > budget_.memory_bytes)
      throw TooManyStates();
    states_.insert(states_.end(), least_.begin(), least_.end());
    return fresh;
  }

  void add_own_arcs(Indices& now, std::vector<Unfolding::Arc>& arcs) {
    for (auto part = now.begin(); part != now.end();) {
      const Id node = *part;
      const auto end = std::upper_bound(part, now.end(), node);
      for (const Unfolding::Arc& arc : futures_.all().arcs_of(node)) {
        if (arc.rate >= first_label) continue;
        *part = arc.to;
        arcs.push_back({place_of(now), arc.rate, arc.count * static_cast<std::uint32_t>(end - part)});
      }
      *std::exchange(part, end) = node;
    }
  }

  // A part has no arc for an event that has occurred, or that it does not care about.
  void add_shared_arcs(const Indices& now, std::vector<Unfolding::Arc>& arcs) {
    for (std::uint32_t event = 0; event < rates_.size(); ++event) {
      next_ = now;
      for (Id& node : next_) {
        const std::span own = futures_.all().arcs_of(node);
        const auto arc = std::ranges::find(own, first_label + event, &Unfolding::Arc::rate);
        if (arc != own.end()) node = arc->to;
      }
      if (next_ != now) arcs.push_back({place_of(next_), rates_[event]});
    }
  }

  Futures& futures_;
  Indices starts_;
  std::size_t failures_;
  Indices rates_;  // of the shared events
  const Budget& budget_;
  Id failed_;
  Id safe_;
  std::vector<Indices> images_;
  InternTable seen_;
  Indices states_;  // one after the other
  Indices least_;
  Indices other_;
  Indices next_;
};

}  // namespace

std::optional<Unfolding> product_of_parts(const PacedTree& paced, const Budget& budget) {
  const Links links(paced.tree);
  const std::optional<Parts> parts = find_parts(paced.tree, links);
  if (!parts) return {};
  std::vector<Pace> paces = paced.paces;
  Indices shared_rates;
  for (const Index event : parts->shared) {
    Pace& pace = paces[paced.tree.nodes[event].detail];
    if (pace.active == none) continue;
    shared_rates.push_back(pace.active);
    pace.active = pace.dormant = first_label + static_cast<std::uint32_t>(shared_rates.size() - 1);
  }
  if (shared_rates.size() > most_shared) return {};
  Futures futures;
  Indices starts;
  for (const Outlet& outlet : parts->outlets) {
    starts.push_back(explore(slice(paced.tree, links, {outlet}), paces, {}, futures, budget));
  }
  if (std::ranges::any_of(futures.reached_from(starts), [&](Index node) {
        return futures.all().nodes[node].kind != Unfolding::Kind::timed;
      }))
    return {};
  return Product(futures, std::move(starts), parts->failures, std::move(shared_rates), budget).run();
}

}  // namespace rel::logic::dynamic
