#include "compiler/logic/decomposition.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "compiler/logic/diagram_search.h"
#include "compiler/logic/elimination/planner.h"
#include "compiler/logic/simplify.h"
#include "compiler/support/stack.h"

namespace rel::logic {
namespace {

using Kind = CircuitNode::Kind;

// A diagram serves more questions, and each further point costs little. So it gets a head start of some
// seconds. Then the search for a plan gets a share of the time, and elimination wins once its known cost is
// no more than a few times what the diagram has taken without an end.
std::variant<OrderedDiagram, model::EliminationPlan> diagram_or_plan(const Circuit& circuit,
                                                                     const Budget& budget) {
  constexpr double cost_of_diagram_step = 1500;
  std::optional<Planner> planner;
  const auto started = [&]() -> Planner& { return planner ? *planner : planner.emplace(circuit, budget); };
  const auto has_lost = [&](std::size_t work) {
    const double spent = cost_of_diagram_step * static_cast<double>(work);
    started().search(spent / 8);
    return started().cost() < 4 * spent;
  };
  LimitReached limit("this structure needs more than the memory limit", "raise the limit with --memory");
  try {
    if (!budget.always_eliminates) {
      if (std::optional<OrderedDiagram> built = race_for_diagram(circuit, budget, has_lost))
        return std::move(*built);
    }
  } catch (const LimitReached& reached) {
    limit = reached;
  }
  if (std::optional<model::EliminationPlan> plan = started().finish()) return std::move(*plan);
  throw NoExactMethod(limit.message + ", and variable elimination would take too long", limit.hint);
}

// Cuts a circuit at its modules. An input is independent if it is a module that nothing else uses. A
// conjunction or vote of independent inputs keeps its closed form; where inputs share events, the gates down
// to the next modules become one decision diagram, with those modules as its variables.
class Splitter {
 public:
  Splitter(Circuit circuit, const Budget& budget)
      : circuit_(std::move(circuit)), uses_(count_uses(circuit_)), visits_(walk(circuit_)), budget_(budget) {}

  Decomposition run() {
    result_.modules.reserve(circuit_.nodes.size());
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
    return visits_[node_of(edge)].is_module && uses_[node_of(edge)] == 1;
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
    if (node.kind == Kind::diagram && shared.inputs.empty())
      return add({Module::Kind::diagram, 0, modules_of(node.inputs), node.diagram});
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
    auto solved = diagram_or_plan(region.circuit, budget_);
    if (auto* plan = std::get_if<model::EliminationPlan>(&solved)) {
      return add({Module::Kind::elimination, 0, std::move(region.leaves), nullptr,
                  std::make_shared<const Circuit>(std::move(region.circuit)),
                  std::make_shared<const model::Plan>(std::move(*plan))});
    }
    auto& built = std::get<OrderedDiagram>(solved);
    Module module{Module::Kind::diagram, 0, {}, std::make_shared<const Diagram>(std::move(built.diagram))};
    for (const std::uint32_t leaf : built.leaves) module.inputs.push_back(region.leaves[leaf]);
    return add(std::move(module));
  }

  // The independent inputs of a conjunction act as one variable.
  Edge copy_gate(const CircuitNode& gate, Region& region) {
    CircuitNode copied{gate.kind, gate.detail, {}, gate.diagram};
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
      const Edge copied = visits_[index].is_module
                              ? region.add_leaf(module_of(edge_to(index)))
                              : with_stack([&] { return copy_gate(circuit_[edge], region); });
      region.copies.emplace(index, copied);
    }
    return flip_if(region.copies.at(index), is_complement(edge));
  }

  Circuit circuit_;
  std::vector<std::uint32_t> uses_;
  std::vector<Visits> visits_;
  const Budget& budget_;
  Decomposition result_;
};

}  // namespace

Decomposition decompose(const Structures& structures, model::StructureId root, const Budget& budget) {
  return Splitter(simplified(make_circuit(structures, root, budget), budget), budget).run();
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
    const std::string kind = module.kind == Module::Kind::all           ? "all"
                             : module.kind == Module::Kind::elimination ? "elimination"
                             : module.kind == Module::Kind::at_least
                                 ? fmt::format("at least {}", module.detail)
                                 : "diagram " + branch(module.diagram->root);
    text += fmt::format("  m{} = {} of {}\n", index, kind, inputs);
    for (std::size_t at = 1; module.diagram && at < module.diagram->nodes.size(); ++at) {
      const Decision& node = module.diagram->nodes[at];
      text += fmt::format("    n{} = if {} then {} else {}\n", at, name(module.inputs[node.level]),
                          branch(node.high), branch(node.low));
    }
  }
  return text + "  works = " + name(decomposition.root) + '\n';
}

}  // namespace rel::logic
