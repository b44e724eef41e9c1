#include "compiler/logic/phased.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "compiler/logic/diagram_search.h"

namespace rel::logic {
namespace {

using model::ComponentId;
using model::Gate;
using model::StructureId;
using Kind = CircuitNode::Kind;

// From the last checkpoint back.
std::vector<Demand> last_demands(const Structures& structures, const std::vector<StructureId>& requirements) {
  std::vector<Demand> demands;
  std::unordered_set<StructureId> seen;
  for (auto checkpoint = static_cast<std::uint32_t>(requirements.size()); checkpoint-- > 0;) {
    for (std::vector<StructureId> pending{requirements[checkpoint]}; !pending.empty();) {
      const StructureId id = pending.back();
      pending.pop_back();
      if (!seen.insert(id).second) continue;
      if (structures[id].gate == Gate::all) {
        pending.insert(pending.end(), structures.members(id).rbegin(), structures.members(id).rend());
      } else {
        demands.push_back({id, checkpoint});
      }
    }
  }
  return demands;
}

// Groups the demands that are tied, directly or through others, by components with the same bond. It is a
// union-find with path halving, in which each demand joins the first that used the bond.
std::vector<std::vector<Demand>> grouped(const Structures& structures, const std::vector<Demand>& demands,
                                         const std::function<std::uint64_t(ComponentId)>& bond) {
  std::vector<std::size_t> leaders(demands.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader_of = [&](std::size_t demand) {
    while (leaders[demand] != demand) demand = leaders[demand] = leaders[leaders[demand]];
    return demand;
  };
  std::unordered_map<std::uint64_t, std::size_t> first_user;
  for (std::size_t demand = 0; demand < demands.size(); ++demand) {
    for (const ComponentId component : structures.components(demands[demand].structure)) {
      const std::size_t other = leader_of(first_user.try_emplace(bond(component), demand).first->second);
      leaders[leader_of(demand)] = other;
    }
  }
  std::vector<std::vector<Demand>> groups(demands.size());
  for (std::size_t demand = 0; demand < demands.size(); ++demand)
    groups[leader_of(demand)].push_back(demands[demand]);
  std::erase_if(groups, [](const std::vector<Demand>& group) { return group.empty(); });
  return groups;
}

// Joins the circuits of several demands over the stretches of their components.
class Joiner {
 public:
  Joiner(const Structures& structures, const std::vector<Demand>& demands, const Budget& budget) {
    for (const Demand& demand : demands) {
      for (const ComponentId component : structures.components(demand.structure))
        lasted_[component][demand.checkpoint] = {};
    }
    std::vector<ComponentId> components;
    components.reserve(lasted_.size());
    for (const auto& [component, checkpoints] : lasted_) components.push_back(component);
    std::ranges::stable_sort(components, {}, [&](ComponentId id) { return structures.owner(id); });
    std::map<ComponentId, Edge> unstruck;
    for (const ComponentId component : components) {
      Edge before = Edge::yes;
      for (auto& [checkpoint, edge] : lasted_[component]) {
        stretches.push_back({component, checkpoint});
        Edge stretch = add({Kind::leaf, static_cast<std::uint32_t>(stretches.size() - 1), {}});
        if (structures.owner(component) != component) {
          Edge& so_far = unstruck.try_emplace(structures.owner(component), Edge::yes).first->second;
          const Edge strikes = both(so_far, !stretch);
          so_far = both(so_far, std::exchange(stretch, !strikes));
        }
        before = edge = both(before, stretch);
      }
    }
    CircuitNode top{Kind::all, 0, {}};
    for (const Demand& demand : demands)
      top.inputs.push_back(copy(make_circuit(structures, demand.structure, budget),
                                structures.components(demand.structure), demand.checkpoint));
    circuit.root = add(std::move(top));
  }

  Circuit circuit;
  std::vector<Stretch> stretches;

 private:
  Edge add(CircuitNode node) {
    circuit.nodes.push_back(std::move(node));
    return edge_to(circuit.nodes.size() - 1);
  }

  Edge both(Edge a, Edge b) { return a == Edge::yes ? b : add({Kind::all, 0, {a, b}}); }

  Edge copy(const Circuit& part, const std::vector<ComponentId>& components, std::uint32_t checkpoint) {
    std::vector<Edge> copies;
    const auto copy_of = [&](Edge edge) { return flip_if(copies[node_of(edge)], is_complement(edge)); };
    for (CircuitNode node : part.nodes) {
      std::ranges::transform(node.inputs, node.inputs.begin(), copy_of);
      copies.push_back(node.kind == Kind::truth  ? Edge::yes
                       : node.kind == Kind::leaf ? lasted_[components[node.detail]][checkpoint]
                                                 : add(std::move(node)));
    }
    return copy_of(part.root);
  }

  std::map<ComponentId, std::map<std::uint32_t, Edge>> lasted_;
};

}  // namespace

std::vector<StructureId> conjuncts(const Structures& structures, StructureId root) {
  std::vector<StructureId> found;
  for (const Demand& demand : last_demands(structures, {root})) found.push_back(demand.structure);
  return found;
}

std::vector<std::vector<Demand>> independent_demands(const Structures& structures,
                                                     const std::vector<StructureId>& requirements) {
  return grouped(structures, last_demands(structures, requirements),
                 [&](ComponentId id) { return index_of(structures.owner(id)); });
}

std::vector<std::vector<StructureId>> independent_requirements(
    Structures& structures, const std::vector<StructureId>& requirements,
    const std::function<std::uint64_t(ComponentId)>& bond) {
  std::vector<Demand> demands;
  for (std::uint32_t phase = 0; phase < requirements.size(); ++phase) {
    for (const StructureId part : conjuncts(structures, requirements[phase]))
      demands.push_back({part, phase});
  }
  std::vector<std::vector<StructureId>> groups;
  for (const std::vector<Demand>& group : grouped(structures, demands, bond)) {
    std::vector<Structures::Members> parts(requirements.size());
    for (const Demand& demand : group) parts[demand.checkpoint].push_back(demand.structure);
    groups.emplace_back();
    for (const Structures::Members& members : parts) groups.back().push_back(structures.all(members));
  }
  return groups;
}

PhasedDiagram phased_diagram(const Structures& structures, const std::vector<Demand>& demands,
                             const Budget& budget) {
  const Joiner joined(structures, demands, budget);
  std::vector<std::uint32_t> families;
  families.reserve(joined.stretches.size());
  for (const Stretch& stretch : joined.stretches)
    families.push_back(index_of(structures.owner(stretch.component)));
  OrderedDiagram built = build_diagram(joined.circuit, budget, families);
  PhasedDiagram phased{std::move(built.diagram), {}};
  for (const std::uint32_t leaf : built.leaves) phased.stretches.push_back(joined.stretches[leaf]);
  return phased;
}

}  // namespace rel::logic
