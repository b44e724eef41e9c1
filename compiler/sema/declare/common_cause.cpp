#include "compiler/sema/declare/common_cause.h"

#include <algorithm>

#include "compiler/sema/declare/components.h"

#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"

#include "compiler/sema/declare/cause_events.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

using model::ComponentId;
using model::StructureId;

[[noreturn]] void refuse_modes(Span where) {
  fail(where, "a common cause cannot tell the failure modes of its members apart",
       "declare the shared mode as components of its own");
}

const CauseGroup& group_of(DeclareContext& context, Declared group) {
  if (context.broken.contains(group.statement)) throw Poisoned();
  const Operand list =
      evaluate_operand(context, *group.statement->extent.value, scope_of(context, group.frame));
  std::vector<ComponentId> members;
  for (const Operand& member : elements_of(context, "common_cause", list)) {
    const auto* block = member.value.as<Block>();
    if (block == nullptr || block->sense != Sense::works ||
        context.structures[block->structure].gate != model::Gate::component) {
      fail(list.span, "the members of a common cause must be components",
           "name the parts of an assembly: [p.pump, q.pump]");
    }
    members.push_back(make_id<ComponentId>(context.structures[block->structure].detail));
    if (context.modes.contains(members.back())) refuse_modes(list.span);
    if (group.frame != context.model && !is_inside(context, members.back(), group.frame))
      fail(list.span, "a common cause in an assembly takes only that assembly's own components",
           "move it outside, and name the inner parts there, as in p.pump");
  }
  if (members.empty()) fail(list.span, "a common cause needs members, but this list is empty");
  return context.cause_groups.try_emplace({group.frame, group.statement, members}, CauseGroup{group, members})
      .first->second;
}

// Those of the model, and of each instance that one of these components is in.
std::vector<Declared> groups_around(DeclareContext& context, const std::vector<ComponentId>& components) {
  std::vector<Declared> groups;
  std::unordered_set<const Frame*> seen;
  const auto add = [&](Frame* frame) {
    for (; frame != nullptr && seen.insert(frame).second; frame = frame->owner) {
      for (const Statement* statement : frame->names->common_causes) groups.push_back({frame, statement});
    }
  };
  add(context.model);
  for (const ComponentId id : components)
    add(context.components[index_of(context.structures.owner(id))].declared.frame);
  return groups;
}

StructureId event_of(DeclareContext& context, const CauseGroup& group, std::vector<ComponentId> struck) {
  const auto [entry, is_new] =
      context.cause_event_ids.try_emplace({&group, struck}, make_id<ComponentId>(context.components.size()));
  if (is_new) {
    context.components.push_back({group.declared, 0});
    context.cause_events.emplace(entry->second, CauseEvent{&group, std::move(struck)});
  }
  return context.structures.component(entry->second);
}

// The subsets of 2 to `largest` members, in the order of binary counting.
std::vector<std::vector<ComponentId>> shared_sets(const std::vector<ComponentId>& members,
                                                  std::size_t largest) {
  std::vector<std::vector<ComponentId>> sets(1);
  for (const ComponentId member : members) {
    const std::size_t known = sets.size();
    for (std::size_t i = 0; i < known; ++i) {
      if (sets[i].size() >= largest) continue;
      std::vector<ComponentId> grown = sets[i];
      grown.push_back(member);
      sets.push_back(std::move(grown));
    }
  }
  std::erase_if(sets, [](const std::vector<ComponentId>& set) { return set.size() < 2; });
  return sets;
}

// For each member, the events that fail it.
std::unordered_map<ComponentId, StructureId> series_of_events(DeclareContext& context,
                                                              const CauseGroup& group) {
  const std::vector<ComponentId>& members = group.members;
  const CauseFactors& factors = factors_of(context, group);
  if (members.size() == 1) return {{members[0], context.structures.component(members[0])}};
  std::vector<std::vector<ComponentId>> sets;
  sets.reserve(members.size());
  for (const ComponentId member : members) sets.push_back({member});
  if (factors.has_all_orders()) {
    std::ranges::move(shared_sets(members, factors.highest_order()), std::back_inserter(sets));
  } else {
    sets.push_back(members);
  }
  std::unordered_map<ComponentId, logic::Structures::Members> events;
  for (const std::vector<ComponentId>& set : sets) {
    const StructureId event = event_of(context, group, set);
    for (const ComponentId member : set) events[member].push_back(event);
  }
  std::unordered_map<ComponentId, StructureId> series;
  for (const ComponentId member : members)
    series[member] = is_taken_out(context, member) ? context.structures.component(member)
                                                   : context.structures.all(events[member]);
  return series;
}

}  // namespace

std::optional<SplitGroup> split_by_probability(DeclareContext& context, const Statement& statement) {
  std::vector<ComponentId> members = group_of(context, {context.model, &statement}).members;
  const CauseFactors group(context, {context.model, &statement}, members.size());
  if (members.size() == 1 || (!group.splits_probability() && plain_law_of(context, members[0]).axis))
    return {};
  return SplitGroup{std::move(members), group.model()};
}

StructureId with_common_causes(DeclareContext& context, StructureId structure, bool hazard_splits_only) {
  const auto has_groups = [](const auto& assembly) { return !assembly.second->common_causes.empty(); };
  if (context.model->names->common_causes.empty() && std::ranges::none_of(context.assemblies, has_groups))
    return structure;
  const std::vector<ComponentId> listed = context.structures.components(structure);
  std::unordered_map<ComponentId, bool> used;  // whether by one of its modes
  for (const ComponentId id : listed) used[context.structures.owner(id)] |= context.modes.contains(id);
  std::unordered_map<ComponentId, StructureId> replacements;
  for (const Declared declared : groups_around(context, listed)) {
    const Statement* statement = declared.statement;
    const CauseGroup& group = group_of(context, declared);
    const std::vector<ComponentId>& members = group.members;
    if (std::ranges::none_of(members, [&](ComponentId member) { return used.contains(member); })) continue;
    if (hazard_splits_only && declared.frame == context.model && split_by_probability(context, *statement))
      continue;
    if (std::ranges::any_of(members,
                            [&](ComponentId member) { return used.contains(member) && used.at(member); }))
      refuse_modes(statement->extent.value->span);
    std::unordered_map<ComponentId, StructureId> series = series_of_events(context, group);
    const std::size_t expected = replacements.size() + members.size();
    replacements.merge(series);
    if (replacements.size() != expected)
      fail(statement->extent.value->span, "a component can be a member of one common cause, once");
  }
  return context.structures.replace(structure, replacements);
}

void check_common_causes(DeclareContext& context) {
  std::vector<ComponentId> all(context.components.size());
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = make_id<ComponentId>(i);
  for (const Declared declared : groups_around(context, all)) {
    const Statement* statement = declared.statement;
    const bool is_sound = attempt(context, statement->span, [&] {
      logic::Structures::Members members;
      for (const ComponentId member : group_of(context, declared).members)
        members.push_back(context.structures.component(member));
      with_common_causes(context, context.structures.all(members));
    });
    if (!is_sound) context.broken.insert(statement);
  }
}

}  // namespace rel::sema
