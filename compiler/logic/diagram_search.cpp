#include "compiler/logic/diagram_search.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "compiler/support/index.h"

namespace rel::logic {
namespace {

using Kind = CircuitNode::Kind;
using Order = std::vector<std::uint32_t>;  // leaf nodes, from the top level down

enum class Priority : std::uint8_t { as_written, large_first, small_first, last_first };

// The number of leaves below each node, counting a shared one as often as it is reached.
std::vector<double> weights_of(const Circuit& circuit) {
  std::vector<double> weights(circuit.nodes.size(), 1);
  for (std::size_t index = 0; index < weights.size(); ++index) {
    for (const Edge input : circuit.nodes[index].inputs) weights[index] += weights[node_of(input)];
  }
  return weights;
}

Order depth_first_order(const Circuit& circuit, Priority priority) {
  const std::vector<double> weights = weights_of(circuit);
  Order order;
  std::vector<bool> seen(circuit.nodes.size());
  for (std::vector<Edge> pending{circuit.root}; !pending.empty();) {
    const std::uint32_t index = node_of(pending.back());
    pending.pop_back();
    if (seen[index]) continue;
    seen[index] = true;
    if (circuit.nodes[index].kind == Kind::leaf) order.push_back(index);
    std::vector<Edge> inputs = circuit.nodes[index].inputs;
    if (priority == Priority::large_first || priority == Priority::small_first) {
      const double sign = priority == Priority::large_first ? -1 : 1;
      std::ranges::stable_sort(inputs, {}, [&](Edge input) { return sign * weights[node_of(input)]; });
    }
    if (priority != Priority::last_first) std::ranges::reverse(inputs);
    pending.insert(pending.end(), inputs.begin(), inputs.end());
  }
  return order;
}

// A family goes where its first member is.
void gather_families(const Circuit& circuit, const std::vector<std::uint32_t>& families, Order& order) {
  std::map<std::uint32_t, std::size_t> ranks;
  const auto family_of = [&](std::uint32_t leaf) { return families[circuit.nodes[leaf].detail]; };
  for (const std::uint32_t leaf : order) ranks.try_emplace(family_of(leaf), ranks.size());
  std::ranges::sort(order, {}, [&](std::uint32_t leaf) {
    return std::pair(ranks[family_of(leaf)], circuit.nodes[leaf].detail);
  });
}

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
  return std::accumulate(inputs.rbegin(), inputs.rend(), Edge::yes,
                         [&](Edge all, Edge input) { return builder.both(all, input); });
}

OrderedDiagram build(const Circuit& circuit, const Order& order, BddBuilder builder) {
  OrderedDiagram built;
  std::vector<Edge> functions(circuit.nodes.size(), Edge::yes);
  const auto function_of = [&](Edge edge) { return flip_if(functions[node_of(edge)], is_complement(edge)); };
  for (const std::uint32_t leaf : order) {
    functions[leaf] = builder.variable(static_cast<std::uint32_t>(built.leaves.size()));
    built.leaves.push_back(circuit.nodes[leaf].detail);
  }
  for (std::size_t index = 0; index < circuit.nodes.size(); ++index) {
    std::vector<Edge> inputs = circuit.nodes[index].inputs;
    if (inputs.empty()) continue;
    std::ranges::transform(inputs, inputs.begin(), function_of);
    functions[index] = build_gate(builder, circuit.nodes[index], std::move(inputs));
  }
  built.diagram = builder.finish(function_of(circuit.root));
  return built;
}

}  // namespace

OrderedDiagram build_diagram(const Circuit& circuit, const Budget& budget,
                             const std::vector<std::uint32_t>& families) {
  std::vector<Order> orders;
  for (const Priority priority :
       {Priority::as_written, Priority::large_first, Priority::small_first, Priority::last_first}) {
    Order order = depth_first_order(circuit, priority);
    if (!families.empty()) gather_families(circuit, families, order);
    if (std::ranges::find(orders, order) == orders.end()) orders.push_back(std::move(order));
  }
  const std::size_t most_nodes = budget.memory_bytes / BddBuilder::bytes_per_node;
  for (std::size_t limit = 4096 + 16 * circuit.nodes.size();; limit *= 4) {
    for (const Order& order : orders) {
      try {
        return build(circuit, order, BddBuilder(std::min(limit, most_nodes), budget));
      } catch (const TooManyNodes&) {
        continue;
      }
    }
    if (limit >= most_nodes) budget.exceed_memory("the decision diagram");
  }
}

Diagram voting_diagram(std::size_t needed, std::size_t count, const Budget& budget) {
  if (needed * (count - needed + 1) > budget.memory_bytes / BddBuilder::bytes_per_node) {
    budget.exceed_memory("a vote of " + std::to_string(needed) + " out of " + std::to_string(count) +
                         " unequal members");
  }
  BddBuilder builder(SIZE_MAX, budget);
  return builder.finish(count_inputs(needed, count, [&](std::size_t i, Edge one_fewer, Edge as_many) {
    return builder.decision(static_cast<std::uint32_t>(i), one_fewer, as_many);
  }));
}

}  // namespace rel::logic
