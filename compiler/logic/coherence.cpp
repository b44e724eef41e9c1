#include "compiler/logic/coherence.h"

#include <algorithm>
#include <array>

#include "compiler/support/index.h"

namespace rel::logic {
namespace {

// How a module answers when a component is repaired.
enum class Trend : std::uint8_t { always, never, rises, falls, mixed };

Trend reversed_if(Trend trend, bool reverse) {
  if (!reverse) return trend;
  switch (trend) {
    case Trend::always: return Trend::never;
    case Trend::never: return Trend::always;
    case Trend::rises: return Trend::falls;
    case Trend::falls: return Trend::rises;
    case Trend::mixed: break;
  }
  return trend;
}

Trend trend_of_vote(std::size_t needed, const std::vector<Trend>& inputs) {
  const auto count = [&](Trend trend) { return static_cast<std::size_t>(std::ranges::count(inputs, trend)); };
  if (count(Trend::always) >= needed) return Trend::always;
  if (inputs.size() - count(Trend::never) < needed) return Trend::never;
  if (count(Trend::mixed) > 0 || (count(Trend::rises) > 0 && count(Trend::falls) > 0)) return Trend::mixed;
  return count(Trend::rises) > 0 ? Trend::rises : Trend::falls;
}

// Looks along some arbitrary paths for one repair that helps and one that harms, which settles the matter
// long before a large diagram could be searched.
bool shows_both_trends(const Diagram& diagram, const std::vector<Trend>& inputs) {
  constexpr std::array<std::uint64_t, 7> odds{128, 16, 240, 48,
                                              208, 4,  252};  // in 256, that a variable is true
  std::array<bool, 2> seen{};
  for (std::uint64_t path = 0; path * inputs.size() < diagram.nodes.size() / 8; ++path) {
    const auto step = [&](Edge edge) {
      const std::uint32_t level = diagram.level(edge);
      const Trend input = inputs[level];
      const bool is_true = (hash_mix(hash_mix(path, 1), level) >> 56U) < odds[path % odds.size()];
      return diagram.branch(edge, level, input == Trend::always || (input != Trend::never && is_true));
    };
    const auto end_of = [&](Edge edge) {
      while (!is_terminal(edge)) edge = step(edge);
      return edge;
    };
    for (Edge edge = diagram.root; !is_terminal(edge); edge = step(edge)) {
      const std::uint32_t level = diagram.level(edge);
      if (inputs[level] == Trend::always || inputs[level] == Trend::never) continue;
      const Edge high = end_of(diagram.branch(edge, level, true));
      if (high == end_of(diagram.branch(edge, level, false))) continue;
      seen[(high == Edge::yes) == (inputs[level] == Trend::rises) ? 0 : 1] = true;
      if (inputs[level] == Trend::mixed || (seen[0] && seen[1])) return true;
    }
  }
  return false;
}

// Rebuilds the diagram over variables that all rise, with its constant inputs put in.
Trend trend_of_diagram(const Diagram& diagram, const std::vector<Trend>& inputs) {
  if (shows_both_trends(diagram, inputs)) return Trend::mixed;
  const Budget unlimited;
  BddBuilder builder(unlimited);
  std::vector<Edge> rebuilt{Edge::yes};
  const auto find = [&](Edge edge) { return flip_if(rebuilt[node_of(edge)], is_complement(edge)); };
  for (std::size_t index = 1; index < diagram.nodes.size(); ++index) {
    const Decision& node = diagram.nodes[index];
    const Trend input = inputs[node.level];
    const Edge high = find(input == Trend::never || input == Trend::falls ? node.low : node.high);
    const Edge low = find(input == Trend::always || input == Trend::falls ? node.high : node.low);
    rebuilt.push_back(builder.decision(node.level, high, low));
  }
  Diagram rising = std::move(builder).finish(find(diagram.root));
  if (is_terminal(rising.root)) return rising.root == Edge::yes ? Trend::always : Trend::never;
  for (std::size_t index = 1; index < rising.nodes.size(); ++index) {
    if (inputs[rising.nodes[index].level] == Trend::mixed) return Trend::mixed;
  }
  if (is_monotone(rising)) return Trend::rises;
  rising.root = !rising.root;
  return is_monotone(rising) ? Trend::falls : Trend::mixed;
}

// Without a diagram, only the gates can tell. So an event that counts both ways makes the whole mixed, even
// if one of the ways never matters.
Trend trend_of_circuit(const Circuit& circuit, const std::vector<Trend>& leaves) {
  std::vector<Trend> trends;
  trends.reserve(circuit.nodes.size());
  const auto trend_of = [&](Edge edge) { return reversed_if(trends[node_of(edge)], is_complement(edge)); };
  for (const CircuitNode& node : circuit.nodes) {
    std::vector<Trend> inputs(node.inputs.size());
    std::ranges::transform(node.inputs, inputs.begin(), trend_of);
    switch (node.kind) {
      case CircuitNode::Kind::truth: trends.push_back(Trend::always); break;
      case CircuitNode::Kind::leaf: trends.push_back(leaves[node.detail]); break;
      case CircuitNode::Kind::all: trends.push_back(trend_of_vote(inputs.size(), inputs)); break;
      case CircuitNode::Kind::at_least: trends.push_back(trend_of_vote(node.detail, inputs)); break;
      case CircuitNode::Kind::exclusive: trends.push_back(Trend::mixed); break;
      case CircuitNode::Kind::diagram: trends.push_back(trend_of_diagram(*node.diagram, inputs)); break;
    }
  }
  return trend_of(circuit.root);
}

}  // namespace

bool is_coherent(const Decomposition& decomposition) {
  std::vector<Trend> trends;
  const auto trend_of = [&](Edge edge) { return reversed_if(trends[node_of(edge)], is_complement(edge)); };
  for (const Module& module : decomposition.modules) {
    std::vector<Trend> inputs(module.inputs.size());
    std::ranges::transform(module.inputs, inputs.begin(), trend_of);
    switch (module.kind) {
      case Module::Kind::truth: trends.push_back(Trend::always); break;
      case Module::Kind::component: trends.push_back(Trend::rises); break;
      case Module::Kind::all: trends.push_back(trend_of_vote(inputs.size(), inputs)); break;
      case Module::Kind::at_least: trends.push_back(trend_of_vote(module.detail, inputs)); break;
      case Module::Kind::diagram: trends.push_back(trend_of_diagram(*module.diagram, inputs)); break;
      case Module::Kind::elimination: trends.push_back(trend_of_circuit(*module.circuit, inputs)); break;
    }
  }
  return trend_of(decomposition.root) != Trend::falls && trend_of(decomposition.root) != Trend::mixed;
}

}  // namespace rel::logic
