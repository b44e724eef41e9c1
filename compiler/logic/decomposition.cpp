#include "compiler/logic/decomposition.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "compiler/logic/diagram_search.h"
#include "compiler/support/stack.h"

namespace rel::logic {
namespace {

using Kind = CircuitNode::Kind;

class Splitter {
 public:
  Splitter(Circuit circuit, const Budget& budget)
      : circuit_(std::move(circuit)),
        uses_(count_uses(circuit_)),
        is_module_(find_modules(circuit_)),
        budget_(budget) {}

  Decomposition run() {
    if (!is_terminal(circuit_.root))
      result_.root = module_of(circuit_.root);
    else
      result_.root = circuit_.root;
    return std::move(result_);
  }

 private:
  // The part of the circuit between one module and the modules below it, which are its leaves.
  struct Region {
    Circuit circuit;
    std::vector<Edge> leaves;
    std::unordered_map<std::uint32_t, Edge> copies;

    Edge add(CircuitNode node) {
      circuit.nodes.push_back(std::move(node));
      return edge_to(circuit.nodes.size() - 1);
    }
    Edge add_leaf(Edge module) {
      leaves.push_back(module);
      return add({Kind::leaf, static_cast<std::uint32_t>(leaves.size() - 1), {}});
    }
  };

  [[nodiscard]] bool is_independent(Edge edge) const {
    return is_module_[node_of(edge)] && uses_[node_of(edge)] == 1;
  }

  Edge add(Module module) {
    if (module.kind == Module::Kind::all && module.inputs.size() == 1) return module.inputs[0];
    result_.modules.push_back(std::move(module));
    return edge_to(result_.modules.size() - 1);
  }

  std::vector<Edge> modules_of(const std::vector<Edge>& inputs) {
    std::vector<Edge> modules;
    modules.reserve(inputs.size());
    for (const Edge input : inputs) modules.push_back(module_of(input));
    return modules;
  }

  Edge module_of(Edge edge) {
    return flip_if(with_stack([&] { return split(circuit_[edge]); }), is_complement(edge));
  }

  Edge split(const CircuitNode& node) {
    if (node.kind == Kind::leaf) return add({Module::Kind::component, node.detail, {}, {}});
    CircuitNode shared = node;
    std::erase_if(shared.inputs, [&](Edge input) { return is_independent(input); });
    if (node.kind == Kind::at_least && shared.inputs.empty()) {
      return add({Module::Kind::at_least, node.detail, modules_of(node.inputs), {}});
    }
    if (node.kind != Kind::all) return diagram_of(node);
    std::vector<Edge> inputs = modules_of(independent_inputs(node));
    if (!shared.inputs.empty()) inputs.push_back(diagram_of(shared));
    return add({Module::Kind::all, 0, std::move(inputs), {}});
  }

  [[nodiscard]] std::vector<Edge> independent_inputs(const CircuitNode& node) const {
    std::vector<Edge> found;
    std::ranges::copy_if(node.inputs, std::back_inserter(found),
                         [&](Edge input) { return is_independent(input); });
    return found;
  }

  Edge diagram_of(const CircuitNode& top) {
    Region region;
    region.circuit.root = copy_gate(top, region);
    OrderedDiagram built = build_diagram(region.circuit, budget_);
    Module module{Module::Kind::diagram, 0, {}, std::move(built.diagram)};
    for (const std::uint32_t leaf : built.leaves) module.inputs.push_back(region.leaves[leaf]);
    return add(std::move(module));
  }

  // The independent inputs of a conjunction act as one variable.
  Edge copy_gate(const CircuitNode& gate, Region& region) {
    CircuitNode copied{gate.kind, gate.detail, {}};
    bool grouped = false;
    for (const Edge input : gate.inputs) {
      if (gate.kind != Kind::all || !is_independent(input)) {
        copied.inputs.push_back(copy(input, region));
      } else if (!std::exchange(grouped, true)) {
        copied.inputs.push_back(
            region.add_leaf(add({Module::Kind::all, 0, modules_of(independent_inputs(gate)), {}})));
      }
    }
    return region.add(std::move(copied));
  }

  Edge copy(Edge edge, Region& region) {
    const std::uint32_t index = node_of(edge);
    if (!region.copies.contains(index)) {
      const Edge copied = is_module_[index] ? region.add_leaf(module_of(edge_to(index)))
                                            : with_stack([&] { return copy_gate(circuit_[edge], region); });
      region.copies.emplace(index, copied);
    }
    return flip_if(region.copies.at(index), is_complement(edge));
  }

  Circuit circuit_;
  std::vector<std::uint32_t> uses_;
  std::vector<bool> is_module_;
  const Budget& budget_;
  Decomposition result_;
};

// How a module answers when a component is repaired.
enum class Trend : std::uint8_t { always, never, rises, falls, mixed };

Trend reversed_if(Trend trend, bool reverse) {
  return reverse && trend != Trend::mixed ? make_id<Trend>(index_of(trend) ^ 1U) : trend;
}

Trend trend_of_vote(std::size_t needed, const std::vector<Trend>& inputs) {
  const auto count = [&](Trend trend) { return static_cast<std::size_t>(std::ranges::count(inputs, trend)); };
  if (count(Trend::always) >= needed) return Trend::always;
  if (inputs.size() - count(Trend::never) < needed) return Trend::never;
  if (count(Trend::mixed) > 0 || (count(Trend::rises) > 0 && count(Trend::falls) > 0)) return Trend::mixed;
  return count(Trend::rises) > 0 ? Trend::rises : Trend::falls;
}

// Rebuilds the diagram over variables that all rise, with its constant inputs put in.
Trend trend_of_diagram(const Diagram& diagram, const std::vector<Trend>& inputs) {
  const Budget unlimited;
  BddBuilder builder(SIZE_MAX, unlimited);
  std::vector<Edge> rebuilt{Edge::yes};
  const auto find = [&](Edge edge) { return flip_if(rebuilt[node_of(edge)], is_complement(edge)); };
  for (std::size_t index = 1; index < diagram.nodes.size(); ++index) {
    const Decision& node = diagram.nodes[index];
    const Trend input = inputs[node.level];
    const Edge high = find(input == Trend::never || input == Trend::falls ? node.low : node.high);
    const Edge low = find(input == Trend::always || input == Trend::falls ? node.high : node.low);
    rebuilt.push_back(builder.decision(node.level, high, low));
  }
  Diagram rising = builder.finish(find(diagram.root));
  if (is_terminal(rising.root)) return rising.root == Edge::yes ? Trend::always : Trend::never;
  for (std::size_t index = 1; index < rising.nodes.size(); ++index) {
    if (inputs[rising.nodes[index].level] == Trend::mixed) return Trend::mixed;
  }
  if (is_monotone(rising)) return Trend::rises;
  rising.root = !rising.root;
  return is_monotone(rising) ? Trend::falls : Trend::mixed;
}

}  // namespace

Decomposition decompose(const model::Structures& structures, model::StructureId root, const Budget& budget) {
  return Splitter(make_circuit(structures, root), budget).run();
}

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
      case Module::Kind::diagram: trends.push_back(trend_of_diagram(module.diagram, inputs)); break;
    }
  }
  return trend_of(decomposition.root) != Trend::falls && trend_of(decomposition.root) != Trend::mixed;
}

std::string print(const Decomposition& decomposition,
                  const std::function<std::string(std::size_t)>& component_name) {
  const auto name = [&](Edge edge) {
    const Module& module = decomposition.modules[node_of(edge)];
    return (is_complement(edge) ? "!" : "") + (module.kind == Module::Kind::component
                                                   ? component_name(module.detail)
                                               : is_terminal(edge) ? "true"
                                                                   : fmt::format("m{}", node_of(edge)));
  };
  const auto branch = [](Edge edge) {
    if (is_terminal(edge)) return std::string(edge == Edge::yes ? "true" : "false");
    return fmt::format("{}n{}", is_complement(edge) ? "!" : "", node_of(edge));
  };
  std::string text;
  for (std::size_t index = 1; index < decomposition.modules.size(); ++index) {
    const Module& module = decomposition.modules[index];
    if (module.kind == Module::Kind::component) continue;
    std::string inputs;
    for (const Edge input : module.inputs) inputs += (inputs.empty() ? "" : ", ") + name(input);
    const std::string kind = module.kind == Module::Kind::all ? "all"
                             : module.kind == Module::Kind::at_least
                                 ? fmt::format("at least {}", module.detail)
                                 : "diagram " + branch(module.diagram.root);
    text += fmt::format("  m{} = {} of {}\n", index, kind, inputs);
    for (std::size_t at = 1; at < module.diagram.nodes.size(); ++at) {
      const Decision& node = module.diagram.nodes[at];
      text += fmt::format("    n{} = if {} then {} else {}\n", at, name(module.inputs[node.level]),
                          branch(node.high), branch(node.low));
    }
  }
  return text + "  works = " + name(decomposition.root) + '\n';
}

}  // namespace rel::logic
