// Required functions: Boolean formulas over components, true while the item works.
#pragma once

#include <cstdint>
#include <vector>

namespace rel::model {

enum class ComponentId : std::uint32_t {};
enum class StructureId : std::uint32_t {};

// The last three are dynamic. They are no Boolean functions, and become laws before anything is computed.
enum class Gate : std::uint8_t {
  component,
  constant,
  all,
  any,
  at_least,
  negation,
  exclusive,
  connection,
  priority_and,
  priority_or,
  spare,
};

constexpr bool is_dynamic(Gate gate) {
  return gate == Gate::priority_and || gate == Gate::priority_or || gate == Gate::spare;
}

struct Structure {
  Gate gate;
  bool has_negation;  // anywhere in it
  bool has_dynamic_gate;
  std::uint32_t
      detail;  // the component, the constant's value, k, which topology, or 1 if a priority is strict
  std::uint32_t first;
  std::uint32_t count;
};

// How many of a gate's members must work: at least, or for a negation or an exclusive or, exactly.
inline std::uint32_t needed_by(const Structure& gate) {
  if (gate.gate == Gate::all || gate.gate == Gate::at_least)
    return gate.gate == Gate::all ? gate.count : gate.detail;
  return gate.gate == Gate::negation ? 0 : 1;
}

// The logic of a mission.
struct MissionPlan {
  std::vector<StructureId> requirements;  // one for each phase
  std::vector<ComponentId> components;    // of any of them
  bool repeats = false;
  bool operator==(const MissionPlan&) const = default;
};

}  // namespace rel::model
