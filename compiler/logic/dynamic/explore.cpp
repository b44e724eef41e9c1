#include "compiler/logic/dynamic/explore.h"

#include <algorithm>
#include <string_view>

#include "compiler/logic/dynamic/dont_care.h"
#include "compiler/logic/dynamic/parts.h"
#include "compiler/support/index.h"
#include "compiler/support/stack.h"

namespace rel::logic::dynamic {
namespace {

std::vector<Pace> paces_of_nodes(const DynamicTree& tree, const std::vector<Pace>& paces) {
  std::vector<Pace> all;
  all.reserve(tree.size());
  for (const DynamicTree::Node& node : tree.nodes)
    all.push_back(node.kind == Kind::event ? paces[node.detail] : Pace());
  return all;
}

// A depth-first search that remembers the future of each state.
class Explorer {
 public:
  using Id = Futures::Id;

  Explorer(const DynamicTree& tree, const std::vector<Pace>& paces, Reach reach, Futures& futures,
           const Budget& budget)
      : stepper_(tree),
        paces_(paces_of_nodes(tree, paces)),
        dont_care_(stepper_),
        symmetry_(stepper_, paces_),
        reach_(reach),
        futures_(futures),
        budget_(budget) {}

  Id run() {
    State state = stepper_.blank();
    for (Index node = 0; node < stepper_.tree.size(); ++node) {
      if (stepper_.tree.nodes[node].kind == Kind::event && paces_[node].active == none &&
          stepper_.links.dependencies[node].empty())
        state[node].set(Status::safe);
    }
    return futures_.choice(after(state, none, reach_.failures));
  }

 private:
  // A future for each way in which the step can go; none if it is forbidden. Races are gone through like the
  // digits of a counter.
  std::vector<Id> after(const State& state, Index event, std::size_t depth) {
    constexpr std::size_t cells_for_state = 600;
    std::vector<Id> options;
    std::vector<std::pair<std::size_t, std::size_t>> picks;  // which, of how many
    do {
      work_ += state.size() + 30;
      if (work_ > cells_for_state * reach_.states) throw TooManyStates();
      std::size_t made = 0;
      State next = state;
      const bool is_allowed = stepper_.step(next, event, [&](std::size_t count) {
        if (made == picks.size()) picks.emplace_back(0, count);
        return picks[made++].first;
      });
      if (is_allowed) options.push_back(future_of(std::move(next), depth));
      while (!picks.empty() && ++picks.back().first == picks.back().second) picks.pop_back();
    } while (!picks.empty());
    return options;
  }

  Id future_of(State state, std::size_t depth) {
    if (budget_.reductions.dont_care) dont_care_.forget(state);
    if (budget_.reductions.symmetry) symmetry_.sort(state);
    const std::string_view bytes(reinterpret_cast<const char*>(state.data()), sizeof(Cell) * state.size());
    const auto fresh = static_cast<std::uint32_t>(known_.size());
    const std::uint32_t found = seen_.find_or_add(
        hash_mix(std::hash<std::string_view>()(bytes), depth), fresh, [&](std::uint32_t other) {
          return known_[other].first == depth &&
                 std::equal(state.begin(), state.end(), &states_[other * state.size()]);
        });
    if (found != fresh) return known_[found].second;
    if (fresh >= reach_.states || 2 * sizeof(Cell) * states_.size() > budget_.memory_bytes)
      throw TooManyStates();
    if (fresh % 1024 == 0) budget_.check_interrupt();
    states_.insert(states_.end(), state.begin(), state.end());
    known_.emplace_back(depth, 0);
    const Id future = with_stack([&] {
      const std::optional<Id> at_once = instant_future(state, depth);
      return at_once ? *at_once : timed_future(state, depth);
    });
    return known_[found].second = future;
  }

  // Nothing if no dependency can fire.
  std::optional<Id> instant_future(const State& state, std::size_t depth) {
    const Stepper::Pending pending = stepper_.pending(state);
    for (const Index event : budget_.reductions.commuting ? stepper_.commuting(pending) : Indices()) {
      if (const std::vector<Id> options = after(state, event, depth); !options.empty())
        return futures_.choice(options);
    }
    if (pending.untossed != none) {
      const auto given = [&](Status side) {
        State next = state;
        next[stepper_.tree.size() + pending.untossed].set(side);
        return future_of(std::move(next), depth);
      };
      const Id hit = given(Status::failed);
      return futures_.coin(stepper_.tree.dependencies[pending.untossed].coin, hit, given(Status::ignored));
    }
    std::vector<Id> options;
    for (const Index event : pending.certain)
      std::ranges::copy(after(state, event, depth), std::back_inserter(options));
    return options.empty() ? std::nullopt : std::optional(futures_.choice(options));
  }

  Id timed_future(const State& state, std::size_t depth) {
    std::uint32_t failed = 0;
    bool is_over = true;
    for (std::size_t i = 0; i < stepper_.tree.outputs.size(); ++i) {
      const Cell output = state[stepper_.tree.outputs[i]];
      failed |= output.is(Status::failed) ? 1U << i : 0;
      is_over &= !output.is(Status::working);
    }
    if (!is_over && depth == 0) return futures_.unknown();
    std::vector<Unfolding::Arc> arcs;
    for (Index event = 0; !is_over && event < stepper_.tree.size(); ++event) {
      const std::uint32_t rate = state[event].is_active() ? paces_[event].active : paces_[event].dormant;
      if (rate == none || !state[event].is(Status::working)) continue;
      const std::vector<Id> options = after(state, event, depth == SIZE_MAX ? depth : depth - 1);
      if (!options.empty()) arcs.push_back({futures_.choice(options), rate});
    }
    return futures_.timed(failed, std::move(arcs));
  }

  Stepper stepper_;
  std::vector<Pace> paces_;
  DontCare dont_care_;
  Symmetry symmetry_;
  Reach reach_;
  Futures& futures_;
  const Budget& budget_;
  InternTable seen_;
  State states_;                                   // one after the other
  std::vector<std::pair<std::size_t, Id>> known_;  // for each: the depth that was left, and its future
  std::size_t work_ = 0;
};

}  // namespace

Futures::Id explore(const DynamicTree& tree, const std::vector<Pace>& paces, Reach reach, Futures& futures,
                    const Budget& budget) {
  return Explorer(tree, paces, reach, futures, budget).run();
}

std::optional<Unfolding> unfold(const PacedTree& paced, const Budget& budget) {
  try {
    if (std::optional<Unfolding> found =
            budget.reductions.parts ? product_of_parts(paced, budget) : std::nullopt)
      return found;
    Futures futures;
    return futures.from(explore(paced.tree, paced.paces, {}, futures, budget));
  } catch (const TooManyStates&) {
    return {};
  }
}

Unfolding unfold_partly(const PacedTree& paced, std::size_t states, const Budget& budget) {
  Unfolding deepest{{{Unfolding::Kind::unknown, 0, 0, 0}}, {}};
  try {
    for (std::size_t depth = 1;
         std::ranges::count(deepest.nodes, Unfolding::Kind::unknown, &Unfolding::Node::kind) > 0;
         depth += 1 + depth / 8) {
      Futures futures;
      deepest = futures.from(explore(paced.tree, paced.paces, {states, depth}, futures, budget));
    }
  } catch (const TooManyStates&) {
    return deepest;
  }
  return deepest;
}

}  // namespace rel::logic::dynamic
