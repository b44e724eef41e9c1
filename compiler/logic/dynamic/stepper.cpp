#include "compiler/logic/dynamic/stepper.h"

#include <algorithm>
#include <map>
#include <set>

namespace rel::logic::dynamic {
namespace {

// A spare gate does not, if it has its inputs to itself and they wake nothing else.
Indices order_watchers(const DynamicTree& tree, const Links& links) {
  DisjointSets linked(tree.size());
  std::vector<bool> notices(tree.size());
  const auto link = [&](Index gate, Index other) {
    notices[gate] = notices[other] = true;
    linked.unite(gate, other);
  };
  for (Index node = 0; node < tree.size(); ++node) {
    const DynamicTree::Node& gate = tree.nodes[node];
    if (gate.kind == Kind::priority_and || gate.kind == Kind::priority_or) notices[node] = true;
    for (const Index input : gate.kind == Kind::spare ? gate.inputs : Indices()) {
      if (links.claimants[input].size() > 1) link(node, links.claimants[input][0]);
      for (const Index member : tree.nodes[input].module) {
        if (tree.nodes[member].kind == Kind::spare) link(node, member);
        if (member != input) notices[node] = true;
      }
    }
  }
  Indices numbers(tree.size(), none);
  for (Index node = 0; node < tree.size(); ++node) {
    if (notices[node]) numbers[node] = linked.find(node);
  }
  return numbers;
}

void add_port(std::map<Index, Index>& ports, Index watcher, Index input) {
  Index& known = ports.try_emplace(watcher, input).first->second;
  if (known != input) known = none;
}

}  // namespace

// Spare gates that are nested equally deep are updated together, so that they can race for a spare.
Stepper::Stepper(DynamicTree given)
    : tree(std::move(given)),
      links(tree),
      failed_in_(tree.size()),
      watcher_of_(order_watchers(tree, links)),
      watchers_(tree.size()) {
  for (const DynamicTree::Node& node : tree.nodes) {
    std::uint64_t level = 0;
    for (const Index input : node.inputs) level = std::max(level, ((ranks_[input] >> 32U) + 1) / 2);
    ranks_.push_back((2 * level + (node.kind == Kind::spare ? 1 : 0)) << 32U | ranks_.size());
  }
}

State Stepper::blank() const {
  State state(tree.nodes.size() + tree.dependencies.size());
  for (Index node = 0; node < tree.size(); ++node) {
    if (tree.nodes[node].is_active) state[node].activate();
    if (tree.nodes[node].kind == Kind::spare) state[tree.nodes[node].inputs[0]].take();
  }
  return state;
}

void Stepper::decide(State& state, Index node, Status status) {
  state[node].set(status);
  if (status == Status::failed) failed_in_[node] = steps_;
  for (const Index user : links.users[node]) {
    if (!state[user].is(Status::working)) continue;
    agenda_.push_back(ranks_[user]);
    std::ranges::push_heap(agenda_, std::greater());
  }
}

Status Stepper::judge(const State& state, const DynamicTree::Node& gate) const {
  std::size_t failed = 0;
  std::size_t safe = 0;
  std::size_t just_failed = 0;
  std::size_t in_order = 0;
  for (std::size_t i = 0; i < gate.inputs.size(); ++i) {
    const Cell input = state[gate.inputs[i]];
    safe += input.is(Status::safe) ? 1 : 0;
    if (!input.is(Status::failed)) continue;
    in_order += failed++ == i ? 1 : 0;
    just_failed += failed_in_[gate.inputs[i]] == steps_ ? 1 : 0;
  }
  const auto verdict = [](bool is_safe, bool has_failed) {
    return is_safe ? Status::safe : has_failed ? Status::failed : Status::working;
  };
  if (gate.kind == Kind::vote) return verdict(gate.inputs.size() - safe < gate.detail, failed >= gate.detail);
  const bool is_tied = gate.detail != 0 && just_failed > 1;
  if (gate.kind == Kind::priority_and)
    return verdict(is_tied || safe > 0 || in_order < failed, failed == gate.inputs.size());
  return verdict(is_tied || state[gate.inputs[0]].is(Status::safe) || (failed > 0 && in_order == 0),
                 failed > 0);
}

std::optional<std::size_t> Stepper::next_spare(const State& state, Index gate) const {
  const Indices& inputs = tree.nodes[gate].inputs;
  for (std::size_t next = state[gate].in_use() + 1; next < inputs.size(); ++next) {
    if (state[inputs[next]].is_available()) return next;
  }
  return {};
}

void Stepper::wake(State& state, Index input) const {
  for (Indices used{input}; !used.empty();) {
    const Index root = used.back();
    used.pop_back();
    if (state[root].is(Status::failed)) continue;
    for (const Index member : tree.nodes[root].module) {
      if (!state[member].is(Status::working) || state[member].is_active()) continue;
      state[member].activate();
      if (tree.nodes[member].kind == Kind::spare)
        used.push_back(tree.nodes[member].inputs[state[member].in_use()]);
    }
  }
}

void Stepper::claim(State& state, Index gate) {
  const Indices& inputs = tree.nodes[gate].inputs;
  if (state[inputs[state[gate].in_use()]].is(Status::failed)) {
    const std::optional<std::size_t> next = next_spare(state, gate);
    if (!next) {
      decide(state, gate, Status::failed);
      return;
    }
    state[gate].use(*next);
    state[inputs[*next]].take();
    if (state[gate].is_active()) wake(state, inputs[*next]);
  }
  if (state[gate].is_active() && state[inputs[state[gate].in_use()]].is(Status::safe))
    decide(state, gate, Status::safe);
}

// Their order is open only where two of them want the same spare.
void Stepper::claim_in_turn(State& state, Indices& gates, const Pick& pick) {
  const auto wanted_by = [&](Index gate) {
    const Indices& inputs = tree.nodes[gate].inputs;
    const std::optional<std::size_t> next = next_spare(state, gate);
    return next && state[inputs[state[gate].in_use()]].is(Status::failed) ? inputs[*next] : none;
  };
  while (!gates.empty()) {
    std::size_t first = 0;
    if (gates.size() > 1) {
      std::map<Index, std::size_t> wishes;
      for (const Index gate : gates) ++wishes[wanted_by(gate)];
      wishes.erase(none);
      if (std::ranges::any_of(wishes, [](const auto& wish) { return wish.second > 1; })) {
        const auto idle =
            std::ranges::stable_partition(gates, [&](Index gate) { return wanted_by(gate) != none; });
        first = pick(gates.size() - idle.size());
      }
    }
    claim(state, gates[first]);
    gates.erase(gates.begin() + static_cast<std::ptrdiff_t>(first));
  }
}

bool Stepper::obeys(const State& state, const DynamicTree::Restriction& restriction) const {
  std::size_t failed = 0;
  bool has_changed = false;
  for (std::size_t i = 0; i < restriction.inputs.size(); ++i) {
    if (!state[restriction.inputs[i]].is(Status::failed)) continue;
    const bool is_new = failed_in_[restriction.inputs[i]] == steps_;
    if (failed++ != i && is_new && !restriction.is_exclusive) return false;
    has_changed |= is_new;
  }
  return !restriction.is_exclusive || !has_changed || failed == 1;
}

bool Stepper::step(State& state, Index event, const Pick& pick) {
  ++steps_;
  if (event != none) decide(state, event, Status::failed);
  for (Index node = 0; event == none && node < tree.size(); ++node) {
    if (tree.nodes[node].kind != Kind::event) agenda_.push_back(ranks_[node]);
  }
  if (event == none) std::ranges::make_heap(agenda_, std::greater());
  for (std::uint64_t last = UINT64_MAX; !agenda_.empty();) {
    std::ranges::pop_heap(agenda_, std::greater());
    const std::uint64_t rank = agenda_.back();
    agenda_.pop_back();
    const auto gate = static_cast<Index>(rank);
    if (std::exchange(last, rank) != rank) {
      if (tree.nodes[gate].kind == Kind::spare) {
        claiming_.push_back(gate);
      } else if (const Status status = judge(state, tree.nodes[gate]); status != Status::working) {
        decide(state, gate, status);
      }
    }
    if (agenda_.empty() || agenda_.front() >> 32U != rank >> 32U) claim_in_turn(state, claiming_, pick);
  }
  return event == none || std::ranges::all_of(links.restrictions[event], [&](Index restriction) {
           return obeys(state, tree.restrictions[restriction]);
         });
}

Stepper::Pending Stepper::pending(const State& state) const {
  Pending found;
  for (Index i = 0; i < tree.dependencies.size(); ++i) {
    const DynamicTree::Dependency& dependency = tree.dependencies[i];
    const Cell own = state[tree.size() + i];
    if (!state[dependency.trigger].is(Status::failed) || own.is(Status::ignored)) continue;
    const bool is_certain = dependency.coin == none || own.is(Status::failed);
    for (const Index dependent : dependency.dependents) {
      if (!state[dependent].is(Status::working)) continue;
      (is_certain ? found.certain : found.possible).push_back(dependent);
      if (!is_certain) found.untossed = std::min(found.untossed, i);
    }
  }
  std::ranges::sort(found.certain);
  found.certain.erase(std::unique(found.certain.begin(), found.certain.end()), found.certain.end());
  return found;
}

// Those that the event's failure can reach at once.
const Stepper::Ports& Stepper::watchers(Index event) {
  std::optional<Ports>& known = watchers_[event];
  if (known) return *known;
  Ports found;
  std::set<Index> seen{event};
  for (Indices open{event}; !open.empty();) {
    const Index node = open.back();
    open.pop_back();
    const auto add = [&](const Indices& nodes) {
      std::ranges::copy_if(nodes, std::back_inserter(open),
                           [&](Index next) { return seen.insert(next).second; });
    };
    for (const Index user : links.users[node]) {
      if (watcher_of_[user] != none) add_port(found, watcher_of_[user], node);
    }
    for (const Index restriction : links.restrictions[node]) add_port(found, tree.size() + restriction, none);
    add(links.users[node]);
    for (const Index dependency : links.triggered[node]) add(tree.dependencies[dependency].dependents);
  }
  return known.emplace(std::move(found));
}

// A gate cannot tell in which order events reach one and the same input.

Indices Stepper::commuting(const Pending& pending) {
  if (pending.certain.size() + pending.possible.size() < 2) return pending.certain;
  std::map<Index, std::size_t> reached;
  Ports ports;
  for (const Indices* events : {&pending.certain, &pending.possible}) {
    for (const Index event : *events) {
      for (const auto& [watcher, input] : watchers(event)) {
        ++reached[watcher];
        add_port(ports, watcher, input);
      }
    }
  }
  Indices found;
  std::ranges::copy_if(pending.certain, std::back_inserter(found), [&](Index event) {
    return std::ranges::all_of(watchers(event), [&](const auto& own) {
      return reached.at(own.first) == 1 || ports.at(own.first) != none;
    });
  });
  return found;
}

}  // namespace rel::logic::dynamic
