#include "compiler/logic/attempt.h"

#include <algorithm>

namespace rel::logic {
namespace {

using Kind = CircuitNode::Kind;

// Row j of the table is "at least j of the inputs from here on"; only the rows that can still matter are
// kept.
template <class Step>
Edge count_inputs(std::size_t needed, std::size_t count, Step step) {
  std::vector<Edge> rows(needed + 1, Edge::no);
  rows[0] = Edge::yes;
  for (std::size_t i = count; i-- > 0;) {
    for (std::size_t j = std::min(needed, count - i); j > 0 && j + i >= needed; --j)
      rows[j] = step(i, rows[j - 1], rows[j]);
  }
  return rows[needed];
}

Edge build_gate(BddBuilder& builder, const CircuitNode& gate, std::vector<Edge> inputs) {
  if (gate.kind == Kind::diagram) return compose(builder, *gate.diagram, inputs);
  if (gate.kind == Kind::exclusive) {
    return builder.either(builder.both(inputs[0], !inputs[1]), builder.both(!inputs[0], inputs[1]));
  }
  // Working from the bottom level up, each step adds to the top of the diagram and leaves the rest alone.
  std::ranges::stable_sort(inputs, {}, [&](Edge input) { return builder.level(input); });
  if (gate.kind == Kind::at_least) {
    return count_inputs(gate.detail, inputs.size(), [&](std::size_t i, Edge one_fewer, Edge as_many) {
      return builder.either(builder.both(inputs[i], one_fewer), as_many);
    });
  }
  // In pairs, so that no large result is gone through once for each input.
  for (std::size_t next = 0; next + 1 < inputs.size(); next += 2)
    inputs.push_back(builder.both(inputs[next], inputs[next + 1]));
  return inputs.back();
}

}  // namespace

Attempt::Attempt(const Circuit& circuit, Order order, const Budget& budget)
    : circuit_(circuit),
      order_(std::move(order)),
      builder_(budget),
      uses_(count_uses(circuit)),
      functions_(circuit.nodes.size(), Edge::yes) {
  for (std::uint32_t level = 0; level < order_.size(); ++level)
    functions_[order_[level]] = builder_.variable(level);
}

bool Attempt::advance(std::size_t work, std::size_t nodes, const std::function<void()>& after_gate) {
  builder_.allow(nodes, work);
  try {
    for (; next_ < circuit_.nodes.size(); ++next_) {
      if (uses_[next_] == 0 || circuit_.nodes[next_].inputs.empty()) continue;
      add_gate(next_);
      if (after_gate) after_gate();
    }
  } catch (const TooMuchWork&) {
    return false;
  }
  return true;
}

OrderedDiagram Attempt::finish() {
  for (std::uint32_t& leaf : order_) leaf = circuit_.nodes[leaf].detail;
  return {std::move(builder_).finish(function_of(circuit_.root)), std::move(order_)};
}

void Attempt::collect_garbage() {
  builder_.keep_only(functions_);
  live_ = builder_.size();
}

// Builds a gate's function from those of its inputs, and lets go of each input that no later gate uses. Nodes
// are collected when their number has about doubled, or when the builder runs out of room; then the gate is
// tried once more.
void Attempt::add_gate(std::size_t index) {
  constexpr std::size_t worth_collecting = std::size_t{1} << 18U;
  const CircuitNode& gate = circuit_.nodes[index];
  const auto build = [&] {
    std::vector<Edge> inputs = gate.inputs;
    for (Edge& input : inputs) input = function_of(input);
    return build_gate(builder_, gate, std::move(inputs));
  };
  try {
    functions_[index] = build();
  } catch (const TooManyNodes&) {
    collect_garbage();
    functions_[index] = build();
  }
  for (const Edge input : gate.inputs) {
    if (--uses_[node_of(input)] == 0) functions_[node_of(input)] = Edge::yes;
  }
  ++gates_done_;
  if (builder_.size() > worth_collecting + 2 * live_ && index != node_of(circuit_.root)) collect_garbage();
}

Diagram voting_diagram(std::size_t needed, std::size_t count, const Budget& budget) {
  if (needed * (count - needed + 1) > budget.memory_bytes / BddBuilder::bytes_per_node) {
    budget.exceed_memory("a vote of " + std::to_string(needed) + " out of " + std::to_string(count) +
                         " unequal members");
  }
  BddBuilder builder(budget);
  const Edge root = count_inputs(needed, count, [&](std::size_t i, Edge one_fewer, Edge as_many) {
    return builder.decision(static_cast<std::uint32_t>(i), one_fewer, as_many);
  });
  return std::move(builder).finish(root);
}

}  // namespace rel::logic
