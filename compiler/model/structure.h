// Required functions: Boolean formulas over components, true while the item works. Equal ones are shared.
#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "compiler/support/index.h"
#include "compiler/support/intern_table.h"

namespace rel::model {

enum class ComponentId : std::uint32_t {};
enum class StructureId : std::uint32_t {};

enum class Gate : std::uint8_t { component, constant, all, any, at_least, negation, exclusive };

struct Structure {
  Gate gate;
  bool has_negation;     // anywhere in it
  std::uint32_t detail;  // the component, the constant's value, or k
  std::uint32_t first;
  std::uint32_t count;
};

// The logic of a mission.
struct MissionPlan {
  std::vector<StructureId> requirements;  // one for each phase
  std::vector<ComponentId> components;    // of any of them
  bool repeats = false;
  bool operator==(const MissionPlan&) const = default;
};

class Structures {
 public:
  using Members = std::vector<StructureId>;

  StructureId component(ComponentId id) { return make(Gate::component, index_of(id), {}); }
  StructureId constant(bool works) { return make(Gate::constant, works ? 1 : 0, {}); }
  StructureId all(const Members& members) { return at_least(members.size(), members); }
  StructureId any(const Members& members) { return at_least(1, members); }
  // Folds constant members away, so that a constant is never part of another structure.
  StructureId at_least(std::size_t needed, const Members& members);
  StructureId negation(StructureId member);
  StructureId exclusive(StructureId a, StructureId b);

  // No replacement is a constant, or a negation.
  StructureId replace(StructureId root, const std::unordered_map<ComponentId, StructureId>& replacements);

  std::uint32_t add_mission(MissionPlan plan);
  [[nodiscard]] const MissionPlan& mission(std::uint32_t index) const { return missions_[index]; }

  [[nodiscard]] Structure operator[](StructureId id) const { return structures_[index_of(id)]; }
  // Valid until the next structure is made.
  [[nodiscard]] std::span<const StructureId> members(StructureId id) const {
    return std::span(members_).subspan((*this)[id].first, (*this)[id].count);
  }
  // Each once, in the order of first mention.
  [[nodiscard]] std::vector<ComponentId> components(StructureId root) const;

 private:
  StructureId make(Gate gate, std::uint32_t detail, const Members& members);

  std::vector<Structure> structures_;
  Members members_;
  InternTable shared_;
  std::vector<MissionPlan> missions_;
};

}  // namespace rel::model
