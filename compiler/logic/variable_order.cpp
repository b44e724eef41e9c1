#include "compiler/logic/variable_order.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>

#include "compiler/support/stack.h"

namespace rel::logic {
namespace {

using Kind = CircuitNode::Kind;
using Scores = std::vector<double>;  // for each node

// Steps that an order may take whose cost grows faster than the circuit.
constexpr double affordable = 5e7;

// Each gate's inputs are visited by falling score.
Order depth_first(const Circuit& circuit, const Scores& scores) {
  Order order;
  std::vector<bool> seen(circuit.nodes.size());
  for (std::vector<Edge> pending{circuit.root}; !pending.empty();) {
    const std::uint32_t index = node_of(pending.back());
    pending.pop_back();
    if (seen[index]) continue;
    seen[index] = true;
    if (circuit.nodes[index].kind == Kind::leaf) order.push_back(index);
    std::vector<Edge> inputs = circuit.nodes[index].inputs;
    std::ranges::stable_sort(inputs, {}, [&](Edge input) { return -scores[node_of(input)]; });
    pending.insert(pending.end(), inputs.rbegin(), inputs.rend());
  }
  return order;
}

Scores heights(const Circuit& circuit) {
  Scores found(circuit.nodes.size(), 0);
  for (std::size_t index = 0; index < found.size(); ++index) {
    for (const Edge input : circuit.nodes[index].inputs)
      found[index] = std::max(found[index], found[node_of(input)] + 1);
  }
  return found;
}

// Depth first, each time into the input that has the smallest share of leaves that are still new.
Order familiar_first(const Circuit& circuit, const Order& leaves) {
  const std::size_t words = leaves.size() / 64 + 1;
  std::vector<std::uint64_t> below(circuit.nodes.size() * words, 0);
  for (std::size_t i = 0; i < leaves.size(); ++i)
    below[leaves[i] * words + i / 64] = std::uint64_t{1} << (i % 64);
  for (std::size_t index = 0; index < circuit.nodes.size(); ++index) {
    for (const Edge input : circuit.nodes[index].inputs) {
      for (std::size_t word = 0; word < words; ++word)
        below[index * words + word] |= below[node_of(input) * words + word];
    }
  }
  Order order;
  std::vector<std::uint64_t> placed(words, 0);
  const auto novelty = [&](Edge input) {
    double all = 0;
    double fresh = 0;
    for (std::size_t word = 0; word < words; ++word) {
      all += std::popcount(below[node_of(input) * words + word]);
      fresh += std::popcount(below[node_of(input) * words + word] & ~placed[word]);
    }
    return std::pair(fresh / all, all);
  };
  const std::function<void(std::uint32_t)> visit = [&](std::uint32_t index) {
    if (circuit.nodes[index].kind == Kind::leaf) {
      order.push_back(index);
      for (std::size_t word = 0; word < words; ++word) placed[word] |= below[index * words + word];
    }
    for (std::vector<Edge> open = circuit.nodes[index].inputs;;) {
      std::erase_if(open, [&](Edge input) { return !(novelty(input).first > 0); });
      if (open.empty()) break;
      with_stack([&] { visit(node_of(std::ranges::min(open, {}, novelty))); });
    }
  };
  visit(node_of(circuit.root));
  return order;
}

// A weight flows down from the root, split evenly at each gate. The leaf that gets most is taken out, and so
// on (Minato, Ishiura and Yajima, 1990).
Order heaviest_first(const Circuit& circuit, Order leaves) {
  std::vector<bool> is_open(circuit.nodes.size(), true);
  Scores open_inputs(circuit.nodes.size());
  Scores weights;
  for (auto next = leaves.begin(); next != leaves.end(); is_open[*next++] = false) {
    for (std::size_t index = 0; index < circuit.nodes.size(); ++index) {
      const std::vector<Edge>& inputs = circuit.nodes[index].inputs;
      open_inputs[index] = static_cast<double>(
          std::ranges::count_if(inputs, [&](Edge input) { return is_open[node_of(input)]; }));
      if (!inputs.empty()) is_open[index] = open_inputs[index] > 0;
    }
    weights.assign(circuit.nodes.size(), 0);
    weights[node_of(circuit.root)] = 1;
    for (std::size_t index = node_of(circuit.root); index > 0; --index) {
      if (!is_open[index]) continue;
      for (const Edge input : circuit.nodes[index].inputs)
        weights[node_of(input)] += weights[index] / open_inputs[index];
    }
    const auto heaviest =
        std::ranges::max_element(next, leaves.end(), {}, [&](std::uint32_t leaf) { return weights[leaf]; });
    std::rotate(next, heaviest, heaviest + 1);
  }
  return leaves;
}

// Moves each node to the mean of the centres of the gates that it is a part of (FORCE; Aloul, Markov and
// Sakallah, 2003).
Order drawn_together(const Circuit& circuit, Order order, int rounds) {
  Scores places(circuit.nodes.size(), 0);
  const auto centre = [&](std::size_t gate, double own_weight) {
    double sum = own_weight * places[gate];
    for (const Edge input : circuit.nodes[gate].inputs) sum += places[node_of(input)];
    return sum / (own_weight + static_cast<double>(circuit.nodes[gate].inputs.size()));
  };
  for (std::size_t level = 0; level < order.size(); ++level)
    places[order[level]] = static_cast<double>(level);
  Order all = order;
  const std::vector<std::uint32_t> uses = count_uses(circuit);
  for (std::uint32_t index = 1; index < circuit.nodes.size(); ++index) {
    if (uses[index] == 0 || circuit.nodes[index].inputs.empty()) continue;
    places[index] = centre(index, 0);
    all.push_back(index);
  }
  const auto place_of = [&](std::uint32_t node) { return places[node]; };
  for (; rounds > 0; --rounds) {
    std::ranges::stable_sort(all, {}, place_of);
    for (std::size_t rank = 0; rank < all.size(); ++rank) places[all[rank]] = static_cast<double>(rank);
    Scores pulls(places.size(), 0);
    for (const std::uint32_t gate : all) {
      if (circuit.nodes[gate].inputs.empty()) continue;
      const double pull = centre(gate, 1);
      pulls[gate] += pull;
      for (const Edge input : circuit.nodes[gate].inputs) pulls[node_of(input)] += pull;
    }
    for (const std::uint32_t node : all) {
      const bool pulls_itself = !circuit.nodes[node].inputs.empty() && node != node_of(circuit.root);
      places[node] = pulls[node] / (uses[node] + (pulls_itself ? 1 : 0));
    }
  }
  std::ranges::stable_sort(order, {}, place_of);
  return order;
}

}  // namespace

Order written_order(const Circuit& circuit) { return depth_first(circuit, Scores(circuit.nodes.size(), 0)); }

std::vector<Order> further_orders(const Circuit& circuit) {
  const std::vector<std::uint32_t> uses = count_uses(circuit);
  const Order deep = depth_first(circuit, heights(circuit));
  const auto leaves = static_cast<double>(deep.size());
  double pairs_of_inputs = 0;
  for (const CircuitNode& node : circuit.nodes)
    pairs_of_inputs += 1 + static_cast<double>(node.inputs.size() * node.inputs.size());
  const double edges = std::accumulate(uses.begin(), uses.end(), 0.0);

  Scores low = heights(circuit);
  for (double& height : low) height = -height;
  std::vector<Order> orders{pairs_of_inputs * leaves / 64 < affordable ? familiar_first(circuit, deep)
                                                                       : depth_first(circuit, low)};
  orders.push_back(depth_first(circuit, {uses.begin(), uses.end()}));
  orders.push_back(deep);
  orders.push_back(
      drawn_together(circuit, orders[0], static_cast<int>(std::min(40.0, affordable / 20 / edges))));
  if (leaves * edges < affordable) orders.push_back(heaviest_first(circuit, deep));
  return orders;
}

}  // namespace rel::logic
