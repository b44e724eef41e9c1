#include "compiler/logic/networks/frontier.h"

#include <algorithm>
#include <array>
#include <string_view>

#include "compiler/logic/networks/frontier_states.h"
#include "compiler/support/index.h"
#include "compiler/support/intern_table.h"

namespace rel::logic {
namespace {

using model::Topology;

[[noreturn]] void refuse(const std::string& reason) {
  throw LimitReached("the diagram of this network " + reason,
                     "estimate it with simulate(...), which needs no diagram");
}

// The steps up to the first member, and then those from each member to the next.
struct Schedule {
  Schedule(const Topology& topology, std::size_t most_slots) {
    std::vector<std::size_t> links_left(topology.nodes.size());
    for (const Topology::Link& link : topology.links) {
      ++links_left[link.from];
      ++links_left[link.to];
    }
    auto terminals_left = std::ranges::count_if(topology.nodes, &Topology::Node::is_terminal);
    bool has_met_source = false;
    const auto add = [&](std::uint32_t member, FrontierStep step) {
      if (member != Topology::perfect) runs.emplace_back();
      step.has_met_source = has_met_source |= step.is_source;
      step.has_met_all = (terminals_left -= step.is_terminal ? 1 : 0) == 0;
      runs.back().push_back(step);
    };
    constexpr std::uint32_t vacant = UINT32_MAX;
    std::vector<std::uint32_t> holders;
    const auto slot_of = [&](std::uint32_t node) {
      return static_cast<std::uint8_t>(std::ranges::find(holders, node) - holders.begin());
    };
    for (const Topology::Link& link : topology.links) {
      for (const std::uint32_t end : {link.from, link.to}) {
        if (slot_of(end) < holders.size()) continue;
        if (slot_of(vacant) == holders.size()) holders.push_back(vacant);
        if (holders.size() > most_slots)
          refuse("would have more than the limit of " + std::to_string(most_slots) +
                 " nodes on its frontier");
        holders[slot_of(vacant)] = end;
        add(topology.nodes[end].member,
            {FrontierStep::Kind::enter, slot_of(end), 0, false, topology.nodes[end].is_terminal, end == 0});
      }
      add(link.member, {FrontierStep::Kind::link, slot_of(link.from), slot_of(link.to), link.is_one_way});
      for (const std::uint32_t end : {link.from, link.to}) {
        if (--links_left[end] > 0) continue;
        add(Topology::perfect, {FrontierStep::Kind::leave, slot_of(end)});
        holders[slot_of(end)] = vacant;
      }
    }
    slots = holders.size();
  }

  std::vector<std::vector<FrontierStep>> runs{1};
  std::size_t slots = 0;
};

// The states before one level, each once.
class Layer {
 public:
  std::uint32_t add(std::string_view state) {
    const std::uint32_t found =
        known_.find_or_add(std::hash<std::string_view>()(state), size(),
                           [&](std::uint32_t other) { return (*this)[other] == state; });
    if (found == size()) ends_.push_back(bytes_.append(state).size());
    return found;
  }
  std::string_view operator[](std::size_t index) const {
    return {bytes_.data() + ends_[index], ends_[index + 1] - ends_[index]};
  }
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(ends_.size() - 1); }
  [[nodiscard]] std::size_t bytes() const { return bytes_.capacity() + 32 * ends_.size(); }

 private:
  std::string bytes_;
  std::vector<std::size_t> ends_{0};
  InternTable known_;
};

// For each state of a level, what follows if its member fails and if it works: 0 for connected, 1 for cut,
// or 2 more than the number of a state of the next level.
using Branches = std::vector<std::array<std::uint32_t, 2>>;

// Decides the members one at a time, in the order of the links. The frontier is the nodes that have links
// both behind and ahead. All that the past means for the future is how those are connected, so histories with
// the same state of the frontier share one node of the diagram.
std::vector<Branches> search(const Topology& topology, const Budget& budget) {
  const FrontierStates states =
      std::ranges::any_of(topology.links, &Topology::Link::is_one_way) ? reachabilities() : partitions();
  const Schedule schedule(topology, states.most_slots);
  std::string state = states.start(schedule.slots);
  states.advance(state, schedule.slots, schedule.runs[0], true);
  Layer layer;
  layer.add(state);
  std::vector<Branches> levels;
  std::size_t nodes = 0;
  for (const std::vector<FrontierStep>& steps : std::span(schedule.runs).subspan(1)) {
    Layer next;
    Branches& branches = levels.emplace_back(layer.size());
    for (std::size_t index = 0; index < layer.size(); ++index) {
      for (const bool works : {false, true}) {
        const Verdict verdict = states.advance(state.assign(layer[index]), schedule.slots, steps, works);
        branches[index][works ? 1 : 0] = verdict == Verdict::open  ? 2 + next.add(state)
                                         : verdict == Verdict::cut ? 1
                                                                   : 0;
      }
      if (++nodes % 1024 != 0) continue;
      budget.check_interrupt();
      if (nodes > INT32_MAX / 2 ||
          nodes * BddBuilder::bytes_per_node + layer.bytes() + next.bytes() > budget.memory_bytes)
        refuse("needs more than the memory limit of " + std::to_string(budget.memory_bytes >> 20U) + " MiB");
    }
    layer = std::move(next);
  }
  return levels;
}

}  // namespace

// The function is monotone, so no edge but `no` is a complement, and each level can be reduced on its own.
Diagram connection_diagram(const Topology& topology, const Budget& budget) {
  std::vector<Branches> levels = search(topology, budget);
  Diagram diagram;
  std::vector<Edge> below{Edge::yes, Edge::no, Edge::no};
  for (; !levels.empty(); levels.pop_back()) {
    budget.check_interrupt();
    InternTable known;
    std::vector<Edge> own{Edge::yes, Edge::no};
    for (const auto& [if_failed, if_works] : levels.back()) {
      const Decision node{static_cast<std::uint32_t>(levels.size() - 1), below[if_works], below[if_failed]};
      if (node.high == node.low) {
        own.push_back(node.high);
        continue;
      }
      const auto fresh = static_cast<std::uint32_t>(diagram.nodes.size());
      const std::uint32_t found = known.find_or_add(
          hash_mix(hash_mix(1, index_of(node.high)), index_of(node.low)), fresh, [&](std::uint32_t other) {
            return diagram.nodes[other].high == node.high && diagram.nodes[other].low == node.low;
          });
      if (found == fresh) diagram.nodes.push_back(node);
      own.push_back(edge_to(found));
    }
    below = std::move(own);
  }
  diagram.root = below[2];
  return diagram;
}

}  // namespace rel::logic
