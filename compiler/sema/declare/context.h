// The table of components, which is the same in all worlds.
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

struct Component {
  Declared declared;
  std::uint32_t index;  // in its array or among its network's links, from 1; else 0
};

// A `common_cause` statement, in the model or in one instance, with the members that it comes to.
struct CauseGroup {
  Declared declared;
  std::vector<model::ComponentId> members;
};
struct CauseShares;

// A cause that fails just these members of a group. It counts as a component.
struct CauseEvent {
  const CauseGroup* group;
  std::vector<model::ComponentId> struck;
};

// One way in which a component can fail. It counts as a component too.
struct ModeEvent {
  model::ComponentId owner;
  std::string name;

  auto operator<=>(const ModeEvent&) const = default;
};

// A dynamic module, or the coin of a dependency. It counts as a component too.
struct StandIn {
  std::optional<std::uint32_t> tree;
  std::vector<model::ComponentId> events;  // of that tree, or else those that the dependency fails
  model::Nodes coins;                      // for each, its chance and the complement
  std::size_t dependency = 0;              // tells equal coins apart

  auto operator<=>(const StandIn&) const = default;
};

// A link is known by its ends, so that it keeps its identity when an override changes the network.
struct LinkNames {
  std::unordered_map<std::string, std::size_t> indices;
  std::vector<std::string> names;
};

struct ProofTest {
  NodeId first;
  NodeId interval;
  NodeId coverage;  // the share of the hidden failures that it finds

  bool operator==(const ProofTest&) const = default;
};

// What the attributes of a component say.
struct Repair {
  std::optional<Law> time;       // without one, a repair takes no time
  std::vector<ProofTest> tests;  // each finds all that those before it find
  std::optional<NodeId> diagnosed;
  std::optional<Crew> crew;
  Span span;
  std::optional<DimensionId> test_axis = std::nullopt;
  std::optional<Number> replace_at = std::nullopt;

  [[nodiscard]] bool mends() const { return time || !tests.empty() || diagnosed; }
};

// A component's law, and how it is mended if it is.
struct Design {
  Law law;
  std::shared_ptr<const Repair> repair = nullptr;
  std::optional<NodeId> dormant = std::nullopt;  // its pace while it waits as a spare
};

// What the components come to in one world.
struct Designs {
  DeclaredMap<std::vector<std::optional<Design>>> of;  // one for all members of an array, or one for each
  std::optional<std::map<std::size_t, std::vector<model::ComponentId>>> crews;  // their members, by number
  std::map<const CauseGroup*, std::shared_ptr<const CauseShares>> causes;
};

struct DeclareContext : EvalContext {
  using EvalContext::EvalContext;

  Value declare(Declared declared) final;
  Block mode_named(model::ComponentId owner, const syntax::Name& name) final;

  // In the current world.
  Designs& designs() {
    if (!world->designs) world->designs = std::make_shared<Designs>();
    return *world->designs;
  }

  std::vector<Component> components;
  DeclaredMap<std::vector<model::ComponentId>> component_ids;
  std::unordered_map<model::ComponentId, CauseEvent> cause_events;
  std::map<std::tuple<const Frame*, const Statement*, std::vector<model::ComponentId>>, CauseGroup>
      cause_groups;
  std::map<std::pair<const CauseGroup*, std::vector<model::ComponentId>>, model::ComponentId> cause_event_ids;
  std::map<ModeEvent, model::ComponentId> mode_ids;
  std::unordered_map<model::ComponentId, ModeEvent> modes;
  std::map<StandIn, model::ComponentId> stand_in_ids;
  std::unordered_map<model::ComponentId, const StandIn*> stand_ins;
  std::map<model::StructureId, Span> spare_gates;  // those in the model's declarations
  DeclaredMap<std::size_t> crew_numbers;
  DeclaredMap<LinkNames> link_names;
  std::map<std::tuple<const Frame*, const Statement*, std::size_t, const Statement*>, Frame*> instances;
  // Hears of each block or law that is measured, for `--emit`.
  std::function<void(Span, const Law&)> on_subject;
};

}  // namespace rel::sema
