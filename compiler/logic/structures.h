// Makes and holds required functions. Equal ones are shared, and constants are folded away.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <span>
#include <unordered_map>

#include "compiler/model/chain.h"
#include "compiler/model/dynamic/tree.h"
#include "compiler/model/structure.h"
#include "compiler/model/topology.h"
#include "compiler/support/index.h"
#include "compiler/support/intern_table.h"

namespace rel::logic {

using model::ComponentId;
using model::Gate;
using model::MissionPlan;
using model::Structure;
using model::StructureId;
using model::Topology;
using model::WrittenChain;

class Structures {
 public:
  using Members = std::vector<StructureId>;

  StructureId component(ComponentId id) { return make(Gate::component, index_of(id), {}); }
  StructureId constant(bool works) { return make(Gate::constant, works ? 1 : 0, {}); }
  StructureId all(const Members& members) { return at_least(members.size(), members); }
  StructureId any(const Members& members) { return at_least(1, members); }
  // Folds constant members away, so that a constant is never part of a static gate.
  StructureId at_least(std::size_t needed, const Members& members);
  StructureId negation(StructureId member);
  StructureId exclusive(StructureId a, StructureId b);
  // Node 0 is a terminal.
  StructureId connection(const Topology& topology, const Members& members);
  [[nodiscard]] const Topology& topology(StructureId connection) const {
    return *topologies_[(*this)[connection].detail];
  }

  StructureId dynamic_gate(Gate gate, bool is_strict, const Members& members) {
    return make(gate, is_strict ? 1 : 0, members);
  }

  // The same gate on other members.
  StructureId remake(StructureId id, const Members& members);
  StructureId replace(StructureId root, const std::unordered_map<ComponentId, StructureId>& replacements);

  // A failure mode counts as a component. The modes of one owner exclude each other.
  void add_mode(ComponentId mode, ComponentId owner) { owners_[mode] = owner; }
  [[nodiscard]] bool has_modes() const { return !owners_.empty(); }
  // Of any other component, itself.
  [[nodiscard]] ComponentId owner(ComponentId id) const { return owners_.contains(id) ? owners_.at(id) : id; }

  std::uint32_t add_chain(WrittenChain chain);
  [[nodiscard]] const WrittenChain& chain(std::uint32_t index) const { return chains_[index]; }

  std::uint32_t add_tree(model::DynamicTree tree);
  [[nodiscard]] const model::DynamicTree& tree(std::uint32_t index) const { return *trees_[index]; }

  std::uint32_t add_mission(MissionPlan plan);
  [[nodiscard]] const MissionPlan& mission(std::uint32_t index) const { return missions_[index]; }

  [[nodiscard]] Structure operator[](StructureId id) const { return structures_[index_of(id)]; }
  // Valid until the next structure is made.
  [[nodiscard]] std::span<const StructureId> members(StructureId id) const {
    return std::span(members_).subspan((*this)[id].first, (*this)[id].count);
  }
  // Each once, in the order of first mention.
  [[nodiscard]] std::vector<ComponentId> components(StructureId root) const;

  // All that the roots reach, each after its members. It does not look into what `is_whole` accepts.
  [[nodiscard]] Members parts(const Members& roots,
                              const std::function<bool(StructureId)>& is_whole = {}) const;

 private:
  StructureId make(Gate gate, std::uint32_t detail, const Members& members);

  std::vector<Structure> structures_;
  Members members_;
  InternTable shared_;
  std::deque<MissionPlan> missions_;
  std::deque<WrittenChain> chains_;
  std::map<model::DynamicTree, std::uint32_t> tree_numbers_;
  std::vector<const model::DynamicTree*> trees_;
  std::map<Topology, std::uint32_t> topology_numbers_;
  std::vector<const Topology*> topologies_;
  std::unordered_map<ComponentId, ComponentId> owners_;
};

}  // namespace rel::logic
