#include "compiler/logic/simplify.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_map>

#include "compiler/logic/circuit_builder.h"
#include "compiler/support/stack.h"

namespace rel::logic {
namespace {

using Kind = CircuitNode::Kind;

// For each reachable gate, the gates that are reached through it alone, and through no gate below it.
std::vector<std::vector<std::uint32_t>> dominator_tree(const Circuit& circuit) {
  struct Place {
    std::uint32_t parent = 0;
    std::uint32_t jump = 0;  // a further ancestor, which makes each search logarithmic (Myers, 1983)
    std::uint32_t depth = 0;
  };
  const std::uint32_t root = node_of(circuit.root);
  std::vector<Place> places(root + 1);
  std::vector<std::vector<std::uint32_t>> below(root + 1);
  places[root] = {root, root, 0};
  for (std::uint32_t gate = root; gate > 0; --gate) {
    Place& own = places[gate];
    if (own.parent == 0) continue;
    if (gate != root) {
      const Place& parent = places[own.parent];
      const Place& far = places[parent.jump];
      own.depth = parent.depth + 1;
      own.jump = parent.depth - far.depth == far.depth - places[far.jump].depth ? far.jump : own.parent;
      below[own.parent].push_back(gate);
    }
    for (const Edge input : circuit.nodes[gate].inputs) {
      if (circuit[input].inputs.empty()) continue;
      std::uint32_t& common = places[node_of(input)].parent;
      // Ancestors have higher numbers, so the lower of the two moves up.
      for (std::uint32_t other = common == 0 ? common = gate : gate; other != common;) {
        if (other > common) std::swap(other, common);
        other = places[other].jump <= common ? places[other].jump : places[other].parent;
      }
    }
  }
  return below;
}

// In x & f(x), only f(true) matters. That holds for all that is reached through the conjunction alone.
void put_in_known_inputs(Circuit& circuit) {
  const std::vector<std::vector<std::uint32_t>> below = dominator_tree(circuit);
  std::vector<bool> holds(2 * circuit.nodes.size());
  const std::function<void(std::uint32_t)> visit = [&](std::uint32_t index) {
    CircuitNode& gate = circuit.nodes[index];
    for (Edge& input : gate.inputs) {
      if (holds[index_of(input)] || holds[index_of(!input)])
        input = flip_if(Edge::no, holds[index_of(input)]);
    }
    const auto assume = [&](bool value) {
      for (const Edge input : gate.inputs) {
        if (gate.kind == Kind::all && !is_terminal(input)) holds[index_of(input)] = value;
      }
    };
    assume(true);
    for (const std::uint32_t inner : below[index]) with_stack([&] { visit(inner); });
    assume(false);
  };
  visit(node_of(circuit.root));
}

// (x | a) & (x | b) is x | (a & b). Each term is the inputs of a negated conjunction.
Edges factored(CircuitBuilder& builder, const std::vector<Edges>& terms) {
  std::unordered_map<Edge, std::size_t> counts;
  for (const Edges& term : terms) {
    for (const Edge part : term) ++counts[part];
  }
  std::vector<std::vector<const Edges*>> groups;
  std::unordered_map<Edge, std::size_t> group_of;
  for (const Edges& term : terms) {
    if (term.empty()) return {Edge::no};
    const Edge commonest =
        std::ranges::max(term, {}, [&](Edge part) { return std::pair(counts[part], part); });
    const auto [entry, is_new] = group_of.try_emplace(commonest, groups.size());
    if (is_new) groups.emplace_back();
    groups[entry->second].push_back(&term);
  }
  Edges inputs;
  for (const std::vector<const Edges*>& group : groups) {
    std::unordered_map<Edge, std::size_t> members;
    std::vector<Edges> rests;
    for (const Edges* term : group) {
      for (const Edge part : rests.emplace_back(*term)) ++members[part];
    }
    const auto is_common = [&](Edge part) { return members[part] == group.size(); };
    Edges common;
    std::ranges::copy_if(*group[0], std::back_inserter(common), is_common);
    if (group.size() > 1) {
      for (Edges& rest : rests) std::erase_if(rest, is_common);
      common.push_back(!builder.all(with_stack([&] { return factored(builder, rests); })));
    }
    inputs.push_back(!builder.all(std::move(common)));
  }
  return inputs;
}

Circuit with_common_factors_out(const Circuit& circuit) {
  const std::vector<std::uint32_t> uses = count_uses(circuit);
  CircuitBuilder builder;
  Circuit result = builder.rebuild(circuit, [&](std::uint32_t index, Edges inputs) {
    const CircuitNode& gate = circuit.nodes[index];
    if (gate.kind != Kind::all) return builder.copy(gate, std::move(inputs));
    std::vector<Edges> terms;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const bool is_open = is_complement(inputs[i]) && builder[inputs[i]].kind == Kind::all &&
                           uses[node_of(gate.inputs[i])] == 1;
      terms.push_back(is_open ? builder[inputs[i]].inputs : Edges{!inputs[i]});
    }
    return builder.all(factored(builder, terms));
  });
  merge_gates(result);
  return result;
}

// Makes one gate of the inputs of a conjunction that have the same label. Label 0 stays apart.
Circuit grouped(const Circuit& circuit, bool then_merge,
                const std::function<std::vector<std::size_t>(std::uint32_t)>& labels_of) {
  CircuitBuilder builder;
  Circuit result = builder.rebuild(circuit, [&](std::uint32_t index, Edges inputs) {
    if (circuit.nodes[index].kind != Kind::all) return builder.copy(circuit.nodes[index], std::move(inputs));
    const std::vector<std::size_t> labels = labels_of(index);
    std::map<std::size_t, Edges> groups;
    for (std::size_t i = 0; i < inputs.size(); ++i) groups[labels[i]].push_back(inputs[i]);
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      if (labels[i] != 0) inputs[i] = builder.all(std::exchange(groups[labels[i]], {}));
    }
    return builder.all(std::move(inputs));
  });
  if (then_merge) merge_gates(result);
  return result;
}

// Inputs that are always found together become one.
Circuit with_companions_joined(const Circuit& circuit) {
  const std::vector<std::uint32_t> uses = count_uses(circuit);
  std::vector<std::vector<std::uint32_t>> parents(2 * circuit.nodes.size());
  for (std::uint32_t index = 1; index < circuit.nodes.size(); ++index) {
    if (uses[index] == 0 || circuit.nodes[index].kind != Kind::all) continue;
    for (const Edge input : circuit.nodes[index].inputs) parents[index_of(input)].push_back(index);
  }
  std::map<std::vector<std::uint32_t>, std::size_t> known;
  std::vector<std::size_t> label_of(parents.size(), 0);
  for (std::size_t edge = 0; edge < parents.size(); ++edge) {
    if (parents[edge].size() > 1)
      label_of[edge] = known.try_emplace(std::move(parents[edge]), known.size() + 1).first->second;
  }
  return grouped(circuit, true, [&](std::uint32_t index) {
    std::vector<std::size_t> labels;
    for (const Edge input : circuit.nodes[index].inputs) labels.push_back(label_of[index_of(input)]);
    return labels;
  });
}

// Inputs of a conjunction that share events only among themselves become a module. The times at which a
// depth-first walk is below them form a range that no other input's overlaps.
Circuit with_modules_gathered(const Circuit& circuit) {
  const std::vector<Visits> visits = walk(circuit);
  return grouped(circuit, false, [&](std::uint32_t index) {
    const Edges& inputs = circuit.nodes[index].inputs;
    const auto range_of = [&](std::size_t i) { return visits[node_of(inputs[i])]; };
    std::vector<std::size_t> order(inputs.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t i) { return range_of(i).earliest; });
    std::vector<std::size_t> labels(inputs.size(), 0);
    for (std::size_t first = 0, end = 0; first < order.size(); first = end) {
      std::size_t latest = range_of(order[first]).latest;
      for (; end < order.size() && range_of(order[end]).earliest <= latest; ++end)
        latest = std::max(latest, range_of(order[end]).latest);
      if (range_of(order[first]).earliest < visits[index].entered || latest > visits[index].left) continue;
      for (std::size_t i = first; i < end; ++i) labels[order[i]] = end;
    }
    return labels;
  });
}

std::size_t size_of(const Circuit& circuit) {
  const std::vector<std::uint32_t> uses = count_uses(circuit);
  return std::accumulate(uses.begin(), uses.end(), std::size_t{0});
}

}  // namespace

Circuit simplified(Circuit circuit, const Budget& budget) {
  constexpr int most_rounds = 8;
  if (!budget.simplifies || std::ranges::max(count_uses(circuit)) <= 1) return circuit;
  std::size_t size = size_of(circuit);
  for (int round = 0; round < most_rounds && !is_terminal(circuit.root); ++round) {
    budget.check_interrupt();
    put_in_known_inputs(circuit);
    circuit = with_common_factors_out(circuit);
    circuit = with_companions_joined(circuit);
    const std::size_t before = std::exchange(size, size_of(circuit));
    if (size >= before) break;
  }
  return is_terminal(circuit.root) ? circuit : with_modules_gathered(circuit);
}

}  // namespace rel::logic
