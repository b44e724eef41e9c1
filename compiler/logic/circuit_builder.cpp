#include "compiler/logic/circuit_builder.h"

#include <algorithm>
#include <utility>

namespace rel::logic {

using Kind = CircuitNode::Kind;

Edge CircuitBuilder::intern(CircuitNode node) {
  const auto sorted = [](Edges inputs) {
    std::ranges::sort(inputs);
    return inputs;
  };
  std::uint64_t hash = hash_mix(index_of(node.kind), node.detail);
  for (const Edge input : node.inputs) hash += hash_mix(hash_mix(1, index_of(input)), 1);
  const auto fresh = static_cast<std::uint32_t>(circuit_.nodes.size());
  const std::uint32_t found = shared_.find_or_add(hash, fresh, [&](std::uint32_t index) {
    const CircuitNode& other = circuit_.nodes[index];
    return other.kind == node.kind && other.detail == node.detail && other.diagram == node.diagram &&
           (node.diagram ? other.inputs == node.inputs : sorted(other.inputs) == sorted(node.inputs));
  });
  if (found == fresh) circuit_.nodes.push_back(std::move(node));
  return edge_to(found);
}

Edge CircuitBuilder::all(Edges inputs) {
  seen_.resize(2 * circuit_.nodes.size(), 0);
  seen_[index_of(Edge::yes)] = ++calls_;
  std::size_t kept = 0;
  for (const Edge input : inputs) {
    if (seen_[index_of(!input)] == calls_) return Edge::no;
    if (std::exchange(seen_[index_of(input)], calls_) != calls_) inputs[kept++] = input;
  }
  inputs.resize(kept);
  if (inputs.size() <= 1) return inputs.empty() ? Edge::yes : inputs[0];
  return intern({Kind::all, 0, std::move(inputs)});
}

Edge CircuitBuilder::at_least(std::size_t needed, Edges inputs) {
  needed -= std::min(needed, static_cast<std::size_t>(std::ranges::count(inputs, Edge::yes)));
  std::erase_if(inputs, is_terminal);
  if (needed == 0 || needed > inputs.size()) return needed == 0 ? Edge::yes : Edge::no;
  if (needed == inputs.size()) return all(std::move(inputs));
  if (needed > 1) return intern({Kind::at_least, static_cast<std::uint32_t>(needed), std::move(inputs)});
  for (Edge& input : inputs) input = !input;
  return !all(std::move(inputs));
}

Edge CircuitBuilder::exclusive(Edge a, Edge b) {
  if (node_of(a) == node_of(b)) return a == b ? Edge::no : Edge::yes;
  if (is_terminal(a) || is_terminal(b))
    return is_terminal(a) ? flip_if(b, a == Edge::yes) : flip_if(a, b == Edge::yes);
  return intern({Kind::exclusive, 0, {a, b}});
}

Edge CircuitBuilder::decide(std::shared_ptr<const Diagram> diagram, Edges inputs) {
  if (std::ranges::any_of(inputs, is_terminal)) {
    const Budget unlimited;
    BddBuilder builder(unlimited);
    Edges variables = inputs;
    std::uint32_t level = 0;
    for (Edge& variable : variables) variable = is_terminal(variable) ? variable : builder.variable(level++);
    const Edge root = compose(builder, *diagram, variables);
    if (is_terminal(root)) return root;
    diagram = std::make_shared<Diagram>(std::move(builder).finish(root));
    std::erase_if(inputs, is_terminal);
  }
  return intern({Kind::diagram, 0, std::move(inputs), std::move(diagram)});
}

Edge CircuitBuilder::copy(const CircuitNode& node, Edges inputs) {
  switch (node.kind) {
    case Kind::all: return all(std::move(inputs));
    case Kind::at_least: return at_least(node.detail, std::move(inputs));
    case Kind::exclusive: return exclusive(inputs[0], inputs[1]);
    case Kind::diagram: return decide(node.diagram, std::move(inputs));
    case Kind::truth:
    case Kind::leaf: break;
  }
  return intern({node.kind, node.detail, std::move(inputs)});
}

Circuit CircuitBuilder::rebuild(const Circuit& old, const Make& make) {
  const std::vector<std::uint32_t> uses = count_uses(old);
  Edges copies(old.nodes.size(), Edge::yes);
  const auto copy_of = [&](Edge edge) { return flip_if(copies[node_of(edge)], is_complement(edge)); };
  for (std::uint32_t index = 1; index < old.nodes.size(); ++index) {
    if (uses[index] == 0) continue;
    Edges inputs = old.nodes[index].inputs;
    std::ranges::transform(inputs, inputs.begin(), copy_of);
    copies[index] = make(index, std::move(inputs));
  }
  circuit_.root = copy_of(old.root);

  return std::move(circuit_);
}

}  // namespace rel::logic
