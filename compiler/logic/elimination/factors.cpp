#include "compiler/logic/elimination/factors.h"

#include <algorithm>
#include <bit>

#include "compiler/logic/attempt.h"

namespace rel::logic {
namespace {

// Bits are named by edges here: the node is the bit, and bit 0 is "true", which no table has.
class FactorMaker {
 public:
  explicit FactorMaker(const Budget& budget) : budget_(budget) { new_bit(); }

  Factors run(const Circuit& circuit) {
    const std::vector<std::uint32_t> uses = count_uses(circuit);
    std::vector<Edge> values(circuit.nodes.size(), Edge::yes);
    const auto value_of = [&](Edge edge) { return flip_if(values[node_of(edge)], is_complement(edge)); };
    for (std::size_t index = 1; index < circuit.nodes.size(); ++index) {
      if (uses[index] == 0) continue;
      std::vector<Edge> inputs = circuit.nodes[index].inputs;
      for (Edge& input : inputs) input = value_of(input);
      values[index] = add_node(circuit.nodes[index], inputs);
    }
    factors_.result = node_of(define({value_of(circuit.root)}, is_true));
    return std::move(factors_);
  }

 private:
  static constexpr std::size_t widest_vote_in_a_table = 5;

  static bool is_true(unsigned inputs) { return inputs == 1; }

  Edge new_bit() {
    factors_.value_table.push_back(Factors::none);
    return edge_to(factors_.value_table.size() - 1);
  }

  // A table that is 1 where `value` is `function` of the inputs, which it gets as the digits of a number.
  void tie(Edge value, const std::vector<Edge>& inputs, const std::function<bool(unsigned)>& function) {
    Table table{{node_of(value)}};
    for (const Edge input : inputs) {
      if (!is_terminal(input) && std::ranges::count(table.bits, node_of(input)) == 0)
        table.bits.push_back(node_of(input));
    }
    table.entries.resize(std::size_t{1} << table.bits.size());
    for (std::size_t entry = 0; entry < table.entries.size(); ++entry) {
      unsigned digits = 0;
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        const auto place = std::ranges::find(table.bits, node_of(inputs[i])) - table.bits.begin();
        const bool is_set = is_terminal(inputs[i]) || (entry >> place & 1U) != 0;
        digits |= (is_set != is_complement(inputs[i]) ? 1U : 0U) << i;
      }
      table.entries[entry] = function(digits) == (entry % 2 == 1) ? 1 : 0;
    }
    factors_.tables.push_back(std::move(table));
  }

  Edge define(const std::vector<Edge>& inputs, const std::function<bool(unsigned)>& function) {
    const Edge value = new_bit();
    tie(value, inputs, function);
    return value;
  }

  Edge add_node(const CircuitNode& node, const std::vector<Edge>& inputs) {
    switch (node.kind) {
      case CircuitNode::Kind::truth: return Edge::yes;
      case CircuitNode::Kind::leaf: {
        const Edge value = new_bit();
        factors_.tables.push_back({{node_of(value)}, node.detail});
        return value;
      }
      case CircuitNode::Kind::all: {
        const Edge running = new_bit();
        for (const Edge input : inputs) tie(running, {input}, is_true);
        factors_.value_table[node_of(running)] = static_cast<std::uint32_t>(factors_.tables.size());
        return define({running}, is_true);
      }
      case CircuitNode::Kind::exclusive:
        return define(inputs, [](unsigned digits) { return std::popcount(digits) == 1; });
      case CircuitNode::Kind::at_least:
        if (inputs.size() > widest_vote_in_a_table)
          return add_diagram(voting_diagram(node.detail, inputs.size(), budget_), inputs);
        return define(inputs, [&](unsigned digits) {
          return std::cmp_greater_equal(std::popcount(digits), node.detail);
        });
      case CircuitNode::Kind::diagram: return add_diagram(*node.diagram, inputs);
    }
    __builtin_unreachable();
  }

  Edge add_diagram(const Diagram& diagram, const std::vector<Edge>& inputs) {
    std::vector<Edge> values(diagram.nodes.size(), Edge::yes);
    const auto value_of = [&](Edge edge) { return flip_if(values[node_of(edge)], is_complement(edge)); };
    for (std::size_t index = 1; index < diagram.nodes.size(); ++index) {
      const Decision& node = diagram.nodes[index];
      values[index] = define({inputs[node.level], value_of(node.high), value_of(node.low)},
                             [](unsigned digits) { return (digits & (digits % 2 == 1 ? 2U : 4U)) != 0; });
    }
    return value_of(diagram.root);
  }

  const Budget& budget_;
  Factors factors_;
};

}  // namespace

Factors factors_of(const Circuit& circuit, const Budget& budget) { return FactorMaker(budget).run(circuit); }

}  // namespace rel::logic
