#include "compiler/sema/declare/dynamic/stand_ins.h"

#include <fmt/core.h>

#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/subject.h"

namespace rel::sema {

using model::ComponentId;

model::StructureId stand_in_for(DeclareContext& context, StandIn what) {
  const auto [entry, is_new] =
      context.stand_in_ids.try_emplace(std::move(what), make_id<ComponentId>(context.components.size()));
  if (is_new) {
    context.components.push_back(context.components[index_of(entry->first.events[0])]);
    context.stand_ins.emplace(entry->second, &entry->first);
  }
  return context.structures.component(entry->second);
}

std::optional<ComponentId> holder_of(const DeclareContext& context, ComponentId event) {
  if (context.stand_ins.contains(event)) return {};
  const auto cause = context.cause_events.find(event);
  if (cause == context.cause_events.end()) return event;
  return cause->second.struck.size() == 1 ? std::optional(cause->second.struck[0]) : std::nullopt;
}

Law stand_in_law(DeclareContext& context, const StandIn& what) {
  model::Graph& graph = context.graph;
  if (!what.tree) return {make_law(graph, model::Family::fixed, {what.coins[1], what.coins[0]}), {}};
  const auto [laws, axis] = laws_of(context, what.events, {});
  model::Nodes operands{graph.constant(*what.tree)};
  for (std::size_t event = 0; event < laws.size(); ++event) {
    const std::optional<ComponentId> holder = holder_of(context, what.events[event]);
    const NodeId hot = graph.constant(1);
    operands.insert(operands.end(),
                    {laws[event], holder ? declared_design(context, *holder).dormant.value_or(hot) : hot});
  }
  operands.insert(operands.end(), what.coins.begin(), what.coins.end());
  return {make_law(graph, model::Family::dynamic, operands), axis};
}

std::string stand_in_name(const DeclareContext& context, const StandIn& what) {
  constexpr std::size_t most_named = 4;
  std::string names;
  for (std::size_t i = 0; i < std::min(what.events.size(), most_named + 1); ++i)
    names += (i == 0 ? "" : ", ") + (i < most_named ? component_name(context, what.events[i]) : "…");
  return fmt::format("{}({})", what.tree ? "dynamic" : "triggered", names);
}

void refuse_repair_in_modules(DeclareContext& context, const std::vector<ComponentId>& components,
                              Span where) {
  if (context.stand_ins.empty()) return;
  for (const ComponentId id : components) {
    if (!context.stand_ins.contains(id) || !context.stand_ins.at(id)->tree) continue;
    for (const ComponentId event : context.stand_ins.at(id)->events) {
      if (!is_repaired(context, law_of(context, event))) continue;
      const std::optional<Repair> repair = repair_of(context, context.structures.owner(event));
      fail(repair ? repair->span : where,
           fmt::format(
               "{} has repair, but it is under a dynamic gate or a dependency, where failures are for good",
               component_name(context, event)),
           "for spares that are repaired, use the law standby or a markov chain; or ask about the block "
           "without_repair");
    }
  }
}

}  // namespace rel::sema
