// The table of components, which is the same in all worlds.
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

struct Component {
  Declared declared;
  std::uint32_t index;  // in its array or among its network's links, from 1; else 0
};

// A cause that fails just these members of a group. It counts as a component.
struct CauseEvent {
  const Statement* statement;
  std::size_t group_size;
  std::vector<model::ComponentId> struck;
};

// One way in which a component can fail. It counts as a component too.
struct ModeEvent {
  model::ComponentId owner;
  std::string name;

  auto operator<=>(const ModeEvent&) const = default;
};

// A link is known by its ends, so that it keeps its identity when an override changes the network.
struct LinkNames {
  std::unordered_map<std::string, std::size_t> indices;
  std::vector<std::string> names;
};

// What the attributes of a component say.
struct Repair {
  std::optional<Law> time;
  std::optional<Number> test_interval;
  std::optional<Crew> crew;
  Span span;
};

// A component's law, and how it is mended if it is.
struct Design {
  Law law;
  std::shared_ptr<const Repair> repair = nullptr;
};

// What the components come to in one world.
struct Designs {
  DeclaredMap<std::vector<std::optional<Design>>> of;  // one for all members of an array, or one for each
  std::optional<std::map<std::size_t, std::vector<model::ComponentId>>> crews;  // their members, by number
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
  std::map<std::tuple<const Statement*, std::size_t, std::vector<model::ComponentId>>, model::ComponentId>
      cause_event_ids;
  std::map<ModeEvent, model::ComponentId> mode_ids;
  std::unordered_map<model::ComponentId, ModeEvent> modes;
  DeclaredMap<std::size_t> crew_numbers;
  DeclaredMap<LinkNames> link_names;
  std::map<std::tuple<const Frame*, const Statement*, std::size_t, const Statement*>, Frame*> instances;
  // Hears of each block or law that is measured, for `--emit`.
  std::function<void(Span, const Law&)> on_subject;
};

}  // namespace rel::sema
