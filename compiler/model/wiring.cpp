#include "compiler/model/wiring.h"

namespace rel::model {

std::uint32_t Wiring::add_switch() {
  gates.emplace_back();
  return static_cast<std::uint32_t>(gates.size() - 1);
}

std::vector<std::uint32_t> Wiring::add(const Structures& structures, const Structures::Members& roots,
                                       const std::function<bool(StructureId)>& is_whole,
                                       const std::function<std::uint32_t(StructureId)>& switch_for) {
  std::unordered_map<StructureId, std::uint32_t> gate_of;
  for (const StructureId id : structures.parts(roots, is_whole)) {
    const Structure part = structures[id];
    if (part.gate == model::Gate::component || (is_whole && is_whole(id))) {
      gate_of[id] = switch_for(id);
      continue;
    }
    const std::uint32_t own = gate_of[id] = add_switch();
    gates[own] = {static_cast<std::int32_t>(needed_by(part)), 0,
                  part.gate == model::Gate::negation || part.gate == model::Gate::exclusive};
    if (part.gate == model::Gate::constant) gates[own].at_start = static_cast<std::int32_t>(part.detail);
    for (const StructureId member : structures.members(id)) {
      Gate& input = gates[gate_of.at(member)];
      input.users.push_back(own);
      gates[own].at_start += input.works_with(input.at_start) ? 1 : 0;
    }
    if (part.gate != model::Gate::connection) continue;
    gates[own].network = networks.size();
    Network& network = networks.emplace_back(Network{structures.topology(id), {}});
    for (const StructureId member : structures.members(id)) network.members.push_back(gate_of.at(member));
    const auto works = [&](std::uint32_t member) {
      const Gate& input = gates[network.members[member]];
      return input.works_with(input.at_start);
    };
    gates[own].at_start = Reach(network.topology).connects(works) ? 1 : 0;
  }
  std::vector<std::uint32_t> found;
  for (const StructureId root : roots) found.push_back(gate_of.at(root));
  return found;
}

Switchboard::Switchboard(const Wiring& wiring) : wiring_(&wiring) {
  for (const Wiring::Gate& gate : wiring.gates) inputs_.push_back(gate.at_start);
  for (const Wiring::Network& network : wiring.networks) reaches_.emplace_back(network.topology);
}

std::int32_t Switchboard::connectedness(std::uint32_t network) {
  const std::vector<std::uint32_t>& members = wiring_->networks[network].members;
  return reaches_[network].connects([&](std::uint32_t member) { return works(members[member]); }) ? 1 : 0;
}

}  // namespace rel::model
