#include "compiler/logic/circuit.h"

#include <algorithm>
#include <unordered_map>

#include "compiler/logic/networks/frontier.h"
#include "compiler/support/id_map.h"
#include "compiler/support/stack.h"

namespace rel::logic {
namespace {

using Kind = CircuitNode::Kind;
using model::Gate;
using model::StructureId;

class Copier {
 public:
  Copier(const Structures& structures, const Budget& budget) : structures_(structures), budget_(budget) {}

  Circuit run(StructureId root) {
    circuit_.root = copy(root);
    return std::move(circuit_);
  }

 private:
  Edge copy(StructureId id) {
    if (const Edge* found = done_.find(id)) return *found;
    const model::Structure structure = structures_[id];
    std::vector<Edge> inputs;
    for (const StructureId member : structures_.members(id)) {
      inputs.push_back(flip_if(with_stack([&] { return copy(member); }), structure.gate == Gate::any));
    }
    const auto add = [&](Kind kind, std::uint32_t detail, std::shared_ptr<const Diagram> diagram = nullptr) {
      circuit_.nodes.push_back({kind, detail, std::move(inputs), std::move(diagram)});
      return edge_to(circuit_.nodes.size() - 1);
    };
    switch (structure.gate) {
      case Gate::component: return done_[id] = add(Kind::leaf, leaves_++);
      case Gate::constant: return structure.detail != 0 ? Edge::yes : Edge::no;
      case Gate::negation: return !inputs[0];
      case Gate::all: return done_[id] = add(Kind::all, 0);
      case Gate::any: return done_[id] = !add(Kind::all, 0);
      case Gate::at_least: return done_[id] = add(Kind::at_least, structure.detail);
      case Gate::connection:
        return done_[id] =
                   add(Kind::diagram, 0,
                       std::make_shared<Diagram>(connection_diagram(structures_.topology(id), budget_)));
      case Gate::exclusive: return done_[id] = add(Kind::exclusive, 0);
      case Gate::priority_and:
      case Gate::priority_or:
      case Gate::spare: break;
    }
    throw std::logic_error("a dynamic gate is no Boolean function");
  }

  const Structures& structures_;
  const Budget& budget_;
  Circuit circuit_;
  IdMap<StructureId, Edge> done_;
  std::uint32_t leaves_ = 0;
};

}  // namespace

// From the top down, so that a long chain of gates is merged in linear time.
void merge_gates(Circuit& circuit) {
  const std::vector<std::uint32_t> uses = count_uses(circuit);
  std::vector<std::size_t> last_parent(2 * circuit.nodes.size(), 0);
  for (std::size_t index = circuit.nodes.size() - 1; index > 0; --index) {
    CircuitNode& gate = circuit.nodes[index];
    if (gate.kind != Kind::all || uses[index] == 0) continue;
    std::vector<Edge> pending(gate.inputs.rbegin(), gate.inputs.rend());
    gate.inputs.clear();
    while (!pending.empty()) {
      const Edge input = pending.back();
      pending.pop_back();
      CircuitNode& inner = circuit.nodes[node_of(input)];
      if (inner.kind == Kind::all && !is_complement(input) && uses[node_of(input)] == 1) {
        pending.insert(pending.end(), inner.inputs.rbegin(), inner.inputs.rend());
        inner = {};
      } else if (std::exchange(last_parent[index_of(input)], index) != index) {
        gate.inputs.push_back(input);
      }
    }
  }
}

Circuit make_circuit(const Structures& structures, StructureId root, const Budget& budget) {
  Circuit circuit = Copier(structures, budget).run(root);
  merge_gates(circuit);
  return circuit;
}

std::vector<std::uint32_t> count_uses(const Circuit& circuit) {
  std::vector<std::uint32_t> uses(circuit.nodes.size(), 0);
  uses[node_of(circuit.root)] = 1;
  for (std::size_t index = node_of(circuit.root); index > 0; --index) {
    if (uses[index] == 0) continue;
    for (const Edge input : circuit.nodes[index].inputs) ++uses[node_of(input)];
  }
  return uses;
}

// Finds the modules in linear time (Dutuit and Rauzy, 1996). A depth-first walk stamps each node when it is
// entered, left and last met. A gate is a module if all that lies below it is met only between the times at
// which the gate itself is entered and left.
std::vector<Visits> walk(const Circuit& circuit) {
  std::vector<Visits> visits(circuit.nodes.size());
  std::size_t clock = 0;
  std::vector<std::pair<std::uint32_t, std::size_t>> path{{node_of(circuit.root), 0}};
  visits[node_of(circuit.root)].entered = ++clock;
  while (!path.empty()) {
    auto& [index, next] = path.back();
    if (next == circuit.nodes[index].inputs.size()) {
      visits[index].left = visits[index].latest = ++clock;
      path.pop_back();
      continue;
    }
    const std::uint32_t input = node_of(circuit.nodes[index].inputs[next++]);
    visits[input].latest = ++clock;
    if (visits[input].entered != 0) continue;
    visits[input].entered = clock;
    path.emplace_back(input, 0);
  }
  for (std::size_t index = 0; index < circuit.nodes.size(); ++index) {
    Visits& own = visits[index];
    std::size_t earliest = SIZE_MAX;
    std::size_t latest = 0;
    for (const Edge input : circuit.nodes[index].inputs) {
      earliest = std::min(earliest, visits[node_of(input)].earliest);
      latest = std::max(latest, visits[node_of(input)].latest);
    }
    own.is_module = earliest > own.entered && latest < own.left;
    own.earliest = std::min(own.entered, earliest);
    own.latest = std::max(own.latest, latest);
  }
  return visits;
}

}  // namespace rel::logic
