#include "compiler/logic/dynamic/dont_care.h"

#include <algorithm>

namespace rel::logic::dynamic {

void DontCare::need(Index node) {
  if (std::exchange(is_needed_[node], 1) == 0) open_.push_back(node);
}

// The gates that use it, or may yet.
void DontCare::need_claimants(const State& state, Index input) {
  for (const Index gate : links_.claimants[input]) {
    if (is_needed_[gate] != 0 || !state[gate].is(Status::working)) continue;
    const Indices& inputs = tree_.nodes[gate].inputs;
    const auto in_use = inputs.begin() + static_cast<std::ptrdiff_t>(state[gate].in_use());
    if (*in_use == input ||
        (state[input].is_available() && std::find(in_use, inputs.end(), input) != inputs.end()))
      need(gate);
  }
}

void DontCare::need_causes(const State& state, Index node) {
  const DynamicTree::Node& own = tree_.nodes[node];
  if (!state[node].is_active()) {
    for (const Index activator : links_.activators[node]) need_claimants(state, activator);
  }
  if (own.kind == Kind::spare) {
    need(own.inputs[state[node].in_use()]);
    for (std::size_t i = state[node].in_use() + 1; i < own.inputs.size(); ++i) {
      if (!state[own.inputs[i]].is_available()) continue;
      need(own.inputs[i]);
      need_claimants(state, own.inputs[i]);
    }
    return;
  }
  for (const Index input : own.inputs) need(input);
  if (own.kind != Kind::event) return;
  for (const Index dependency : links_.dependencies[node]) {
    const Index trigger = tree_.dependencies[dependency].trigger;
    if (state[tree_.size() + dependency].is(Status::ignored) || state[trigger].is(Status::safe)) continue;
    is_needed_[tree_.size() + dependency] = 1;
    need(trigger);
  }
  for (const Index restriction : links_.restrictions[node]) {
    for (const Index input : tree_.restrictions[restriction].inputs) need(input);
  }
}

// A search from the outputs, which stops at whatever is decided. What it misses once, it misses for good.
void DontCare::forget(State& state) {
  is_needed_.assign(state.size(), 0);
  for (const Index output : tree_.outputs) need(output);
  while (!open_.empty()) {
    const Index node = open_.back();
    open_.pop_back();
    if (state[node].is(Status::working)) need_causes(state, node);
  }
  for (std::size_t cell = 0; cell < state.size(); ++cell) {
    if (is_needed_[cell] == 0) state[cell].set(Status::ignored);
  }
}

}  // namespace rel::logic::dynamic
