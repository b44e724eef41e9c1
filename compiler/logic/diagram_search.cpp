#include "compiler/logic/diagram_search.h"

#include <fmt/core.h>

#include <algorithm>
#include <list>
#include <map>

#include "cmath"
#include "compiler/logic/attempt.h"
#include "compiler/support/index.h"
#include "compiler/support/stack.h"

namespace rel::logic {
namespace {

using Kind = CircuitNode::Kind;

// A family goes where its first member is.
void gather_families(const Circuit& circuit, const std::vector<std::uint32_t>& families, Order& order) {
  std::map<std::uint32_t, std::size_t> ranks;
  const auto family_of = [&](std::uint32_t leaf) { return families[circuit.nodes[leaf].detail]; };
  for (const std::uint32_t leaf : order) ranks.try_emplace(family_of(leaf), ranks.size());
  std::ranges::sort(order, {}, [&](std::uint32_t leaf) {
    return std::pair(ranks[family_of(leaf)], circuit.nodes[leaf].detail);
  });
}

// The same circuit with only a share of its leaves. Its diagram is far smaller, but ranks orders much alike.
Circuit thinned(Circuit circuit, double share) {
  std::vector<bool> is_gone(circuit.nodes.size());
  for (std::size_t index = 1; index < circuit.nodes.size(); ++index) {
    CircuitNode& node = circuit.nodes[index];
    std::erase_if(node.inputs, [&](Edge input) { return is_gone[node_of(input)]; });
    const double lot = static_cast<double>(hash_mix(hash_mix(index, 1), 1) >> 11U) * 0x1p-53;
    is_gone[index] = node.kind == Kind::leaf ? lot > share : node.inputs.empty();
    if (node.kind != Kind::leaf &&
        node.inputs.size() <= std::max(1U, node.kind == Kind::at_least ? node.detail : 0))
      node.kind = Kind::all;
  }
  return circuit;
}

// Orders are ranked in rehearsals on ever more of the circuit. The favourite then gets most of the work,
// and the others enough to overtake it if the rehearsals have misled.
class Search {
 public:
  Search(const Circuit& circuit, const Budget& budget, std::vector<std::uint32_t> families)
      : circuit_(circuit), budget_(budget), families_(std::move(families)) {
    const std::vector<std::uint32_t> uses = count_uses(circuit);
    for (std::size_t index = 0; index < uses.size(); ++index)
      gates_ += uses[index] > 0 && !circuit.nodes[index].inputs.empty() ? 1 : 0;
  }

  std::optional<OrderedDiagram> run(const std::function<bool(std::size_t)>& has_lost) {
    std::optional<OrderedDiagram> found = with_stack([&] { return search(has_lost); }, std::size_t{8} << 20U);
    if (shows_progress_) budget_.progress(1);
    return found;
  }

 private:
  std::optional<OrderedDiagram> search(const std::function<bool(std::size_t)>& has_lost) {
    std::size_t work = 2048;
    for (const CircuitNode& node : circuit_.nodes)
      work += 4 * node.inputs.size() * (node.kind == Kind::at_least ? node.detail : 1) +
              (node.diagram ? 4 * node.diagram->nodes.size() : 0);
    enter(written_order(circuit_));
    if (advance(attempts_.begin(), work)) return attempts_.front().finish();
    for (Order& order : further_orders(circuit_)) enter(std::move(order));
    // A ready-made diagram cannot be thinned.
    const bool has_diagram = std::ranges::count(circuit_.nodes, Kind::diagram, &CircuitNode::kind) > 0;
    for (const auto& [share, entrants] : {std::pair(0.4, 6U), std::pair(0.6, 4U), std::pair(0.75, 3U)}) {
      if (attempts_.size() < 2 || has_diagram || !rehearse(thinned(circuit_, share), entrants, work)) break;
      if (advance(attempts_.begin(), 8 * work)) return attempts_.front().finish();
    }
    bool has_forecast = false;
    for (work *= 16; !attempts_.empty(); work *= 2) {
      std::size_t divisor = 1;
      for (auto next = attempts_.begin(); next != attempts_.end(); divisor = divisor == 1 ? 16 : 64) {
        const auto attempt = next++;
        if (advance(attempt, work / divisor)) return attempt->finish();
      }
      if (work < head_start || attempts_.empty()) continue;
      if (has_lost && has_lost(work)) return {};
      const bool is_large =
          attempts_.front().builder().size() > budget_.memory_bytes / BddBuilder::bytes_per_node / 16;
      if (is_large && !has_diagram && !std::exchange(has_forecast, true)) stop_if_hopeless();
    }
    give_up();
  }

  static constexpr std::size_t longest_rehearsal = 4'000'000;
  static constexpr std::size_t work_worth_showing = 1'000'000;
  // Some seconds, in which nothing but the memory limit ends the search.
  static constexpr std::size_t head_start = std::size_t{1} << 24U;
  // After an attempt of this size has filled the memory, the others are not waited for.
  static constexpr std::size_t long_work = 50'000'000;

  void enter(Order order) {
    if (!families_.empty()) gather_families(circuit_, families_, order);
    if (std::ranges::find(attempts_, order, &Attempt::order) == attempts_.end())
      attempts_.emplace_back(circuit_, std::move(order), budget_);
  }

  // The nodes that one more table may hold.
  [[nodiscard]] std::size_t room(const Attempt* besides = nullptr) const {
    std::size_t nodes = budget_.memory_bytes / BddBuilder::bytes_per_node;
    for (const Attempt& other : attempts_)
      nodes -= &other == besides ? 0 : std::min(nodes, other.builder().capacity());
    return nodes;
  }

  // Ranks the first `entrants` anew, and sets `work` to that of the best. Returns false if none finishes.
  bool rehearse(const Circuit& part, unsigned entrants, std::size_t& work) {
    std::map<const Attempt*, std::size_t> costs;
    std::size_t least = longest_rehearsal;
    for (const Attempt& attempt : attempts_) {
      if (entrants-- == 0) break;
      try {
        Attempt trial(part, attempt.order(), budget_);
        if (trial.advance(std::min(longest_rehearsal, least + least / 2), room()))
          least = std::min(least, costs[&attempt] = trial.builder().work());
      } catch (const TooManyNodes&) {
        continue;
      }
    }
    const auto cost_of = [&](const Attempt& attempt) {
      return costs.contains(&attempt) ? costs.at(&attempt) : SIZE_MAX;
    };
    attempts_.sort([&](const Attempt& a, const Attempt& b) { return cost_of(a) < cost_of(b); });
    if (!costs.empty()) work = std::max(work, least);
    return !costs.empty();
  }

  bool advance(std::list<Attempt>::iterator attempt, std::size_t work) {
    try {
      return attempt->advance(work, room(&*attempt), [&] { note_gate(*attempt); });
    } catch (const TooManyNodes&) {
      if (attempt->builder().work() > long_work) give_up();
      attempts_.erase(attempt);
      return false;
    }
  }

  // A diagram grows about exponentially with the share of the leaves that it has. That forecast is rough, so
  // it
  // must exceed the memory several times over.
  void stop_if_hopeless() const {
    constexpr std::size_t parts = 20;
    constexpr std::size_t span = 4;  // over which the growth is measured
    std::vector<double> sizes;
    std::size_t kept = 1;
    for (; kept < parts; ++kept) {
      const Circuit part = thinned(circuit_, static_cast<double>(kept) / parts);
      try {
        Attempt trial(part, attempts_.front().order(), budget_);
        if (!trial.advance(3 * longest_rehearsal, room())) break;
        sizes.push_back(static_cast<double>(trial.builder().size()));
      } catch (const TooManyNodes&) {
        break;
      }
    }
    if (sizes.size() <= span) return;
    const double growth = sizes.back() / sizes[sizes.size() - 1 - span];
    const double bytes = BddBuilder::bytes_per_node * sizes.back() *
                         std::pow(growth, static_cast<double>(parts + 1 - kept) / span);
    if (bytes > 8 * static_cast<double>(budget_.memory_bytes)) give_up(" and judging by its growth");
  }

  void note_gate(const Attempt& attempt) {
    if (attempt.gates_done() <= furthest_) return;
    furthest_ = attempt.gates_done();
    if (!budget_.progress || attempt.builder().work() < work_worth_showing || furthest_ == gates_) return;
    shows_progress_ = true;
    budget_.progress(static_cast<double>(furthest_) / static_cast<double>(gates_));
  }

  [[noreturn]] void give_up(const std::string& forecast = "") const {
    if (shows_progress_) budget_.progress(1);
    budget_.exceed_memory(
        fmt::format("the decision diagram, with {} of its {} gates built{},", furthest_, gates_, forecast));
  }

  const Circuit& circuit_;
  const Budget& budget_;
  std::vector<std::uint32_t> families_;
  std::list<Attempt> attempts_;
  std::size_t gates_ = 0;
  std::size_t furthest_ = 0;
  bool shows_progress_ = false;
};

}  // namespace

OrderedDiagram build_diagram(const Circuit& circuit, const Budget& budget,
                             const std::vector<std::uint32_t>& families) {
  return *Search(circuit, budget, families).run({});
}

std::optional<OrderedDiagram> race_for_diagram(const Circuit& circuit, const Budget& budget,
                                               const std::function<bool(std::size_t)>& has_lost) {
  return Search(circuit, budget, {}).run(has_lost);
}

}  // namespace rel::logic
