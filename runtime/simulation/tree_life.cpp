#include "runtime/simulation/tree_life.h"

#include <algorithm>

#include "runtime/simulation/draws.h"

namespace rel::simulation {

using logic::dynamic::Status;

TreeLife::TreeLife(const model::SimulationPlan::Tree& plan, std::span<const double> arguments)
    : plan_(plan), arguments_(arguments), stepper_(plan.tree), blank_(stepper_.blank()) {
  for (Index node = 0; node < plan.tree.size(); ++node) {
    if (plan.tree.nodes[node].kind == logic::dynamic::Kind::event)
      clocks_.push_back({node, plan.tree.nodes[node].is_active && stepper_.links.restrictions[node].empty()});
  }
}

// Returns false, and changes nothing, if a restriction forbids it.
bool TreeLife::fail(Index event) {
  if (stepper_.links.restrictions[event].empty()) return stepper_.step(state_, event, pick_);
  trial_ = state_;
  if (!stepper_.step(trial_, event, pick_)) return false;
  state_.swap(trial_);
  return true;
}

// Returns whether a dependency has tossed its coin, or failed an event.
bool TreeLife::fire_one(Draws& draws) {
  logic::dynamic::Stepper::Pending pending = stepper_.pending(state_);
  if (pending.untossed != logic::dynamic::none) {
    const double chance = arguments_[plan_.coins[plan_.tree.dependencies[pending.untossed].coin]];
    state_[plan_.tree.size() + pending.untossed].set(draws.uniform() < chance ? Status::failed
                                                                              : Status::ignored);
    return true;
  }
  std::ranges::copy_if(struck_at_start_, std::back_inserter(pending.certain), [&](Index event) {
    return state_[event].is(Status::working) && std::ranges::count(pending.certain, event) == 0;
  });
  if (std::ranges::any_of(stepper_.commuting(pending), [&](Index event) { return fail(event); })) return true;
  for (logic::dynamic::Indices& open = pending.certain; !open.empty(); open.pop_back()) {
    std::swap(open[static_cast<std::size_t>(draws.uniform() * static_cast<double>(open.size()))],
              open.back());
    if (!fail(open.back())) continue;
    has_met_open_order_ |= open.size() > 1;
    return true;
  }
  return false;
}

void TreeLife::set_pace(Clock& clock, double now) {
  double pace = state_[clock.event].is_active()
                    ? 1
                    : arguments_[plan_.events[plan_.tree.nodes[clock.event].detail].dormant];
  if (pace > 0 && !stepper_.links.restrictions[clock.event].empty()) {
    trial_ = state_;
    if (!stepper_.step(trial_, clock.event, [](std::size_t) { return 0; })) pace = 0;
  }
  if (pace == clock.pace) return;
  if (clock.pace > 0) clock.left = (clock.due - now) * clock.pace;
  clock.pace = pace;
  clock.due = pace > 0 ? now + clock.left / pace : model::infinity;
}

double TreeLife::draw(Draws& draws) {
  pick_ = [&](std::size_t count) {
    has_met_open_order_ = true;
    return static_cast<std::size_t>(draws.uniform() * static_cast<double>(count));
  };
  state_ = blank_;
  stepper_.step(state_, logic::dynamic::none, pick_);
  struck_at_start_.clear();
  for (Clock& clock : clocks_) {
    clock.left = model::infinity;
    for (const model::Timer& cause : plan_.events[plan_.tree.nodes[clock.event].detail].causes) {
      const double age = draws.age(cause);
      clock.left = std::min(clock.left, age == 0 ? 0 : age / arguments_[cause.paces[0]]);
    }
    if (clock.left == 0) struck_at_start_.push_back(clock.event);
    if (clock.left == 0) clock.left = model::infinity;
    clock.pace = clock.is_steady ? 1 : 0;
    clock.due = clock.is_steady ? clock.left : model::infinity;
  }
  const auto top = [&] { return state_[plan_.tree.outputs[0]]; };
  for (double now = 0;;) {
    while (top().is(Status::working) && (!plan_.tree.dependencies.empty() || !struck_at_start_.empty()) &&
           fire_one(draws)) {
    }
    if (!top().is(Status::working)) return top().is(Status::failed) ? now : model::infinity;
    Clock* next = nullptr;
    for (Clock& clock : clocks_) {
      if (!state_[clock.event].is(Status::working)) continue;
      if (!clock.is_steady) set_pace(clock, now);
      if (next == nullptr || clock.due < next->due) next = &clock;
    }
    if (next == nullptr || std::isinf(next->due)) return model::infinity;
    now = next->due;
    // A race for a spare can go in a way that a restriction forbids; then it is run again.
    while (!fail(next->event)) {
    }
  }
}

}  // namespace rel::simulation
