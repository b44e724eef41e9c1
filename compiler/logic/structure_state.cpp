#include "compiler/logic/structure_state.h"

namespace rel::logic {

std::uint32_t add_leaf(CountingGates& counting) {
  counting.gates.emplace_back();
  return static_cast<std::uint32_t>(counting.gates.size() - 1);
}

// Each gate counts its inputs that work, and lists the gates that use it, so that a change need only travel
// upwards while it turns a gate. Members come before their gates, so the counts at the start take one pass. A
// network cannot be counted, and is searched instead.
std::vector<std::uint32_t> add_gates(CountingGates& counting, const Structures& structures,
                                     const Structures::Members& roots,
                                     const std::function<bool(StructureId)>& is_whole,
                                     const std::function<std::uint32_t(StructureId)>& leaf_for) {
  auto& [gates, networks] = counting;
  std::unordered_map<StructureId, std::uint32_t> gate_of;
  for (const StructureId id : structures.parts(roots, is_whole)) {
    const Structure part = structures[id];
    if (part.gate == model::Gate::component || (is_whole && is_whole(id))) {
      gate_of[id] = leaf_for(id);
      continue;
    }
    const std::uint32_t own = gate_of[id] = add_leaf(counting);
    gates[own] = {static_cast<std::int32_t>(needed_by(part)), 0,
                  part.gate == model::Gate::negation || part.gate == model::Gate::exclusive};
    if (part.gate == model::Gate::constant) gates[own].at_start = static_cast<std::int32_t>(part.detail);
    for (const StructureId member : structures.members(id)) {
      CountingGates::Gate& input = gates[gate_of.at(member)];
      input.users.push_back(own);
      gates[own].at_start += input.works_with(input.at_start) ? 1 : 0;
    }
    if (part.gate != model::Gate::connection) continue;
    gates[own].network = networks.size();
    CountingGates::Network& network =
        networks.emplace_back(CountingGates::Network{structures.topology(id), {}});
    for (const StructureId member : structures.members(id)) network.members.push_back(gate_of.at(member));
    const auto works = [&](std::uint32_t member) {
      const CountingGates::Gate& input = counting.gates[network.members[member]];
      return input.works_with(input.at_start);
    };
    gates[own].at_start = Reach(network.topology).connects(works) ? 1 : 0;
  }
  std::vector<std::uint32_t> found;
  for (const StructureId root : roots) found.push_back(gate_of.at(root));
  return found;
}

StructureState::StructureState(const CountingGates& counting) : counting_(&counting) {
  for (const CountingGates::Gate& gate : counting.gates) inputs_.push_back(gate.at_start);
  for (const CountingGates::Network& network : counting.networks) reaches_.emplace_back(network.topology);
}

std::int32_t StructureState::connectedness(std::uint32_t network) {
  const std::vector<std::uint32_t>& members = counting_->networks[network].members;
  return reaches_[network].connects([&](std::uint32_t member) { return works(members[member]); }) ? 1 : 0;
}

}  // namespace rel::logic
