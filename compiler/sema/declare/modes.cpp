#include "compiler/sema/declare/modes.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "compiler/model/law.h"
#include "compiler/sema/declare/components.h"

namespace rel::sema {
namespace {

using model::ComponentId;

std::size_t position_in(DeclareContext& context, const Law& law, const ModeEvent& mode, Span where) {
  const std::vector<std::string> names = law.modes ? *law.modes : std::vector<std::string>();
  const auto found = std::ranges::find(names, mode.name);
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  std::string hint = syntax::suggest(mode.name, {names.begin(), names.end()});
  for (std::size_t i = hint.empty() ? 0 : names.size(); i < names.size(); ++i)
    hint += (i == 0 ? "it has " : ", ") + names[i];
  fail(where, fmt::format("{} has no failure mode {}", component_name(context, mode.owner), mode.name),
       hint.empty() ? "give it a law such as modes(open = exponential(200 FIT), short = exponential(100 FIT))"
                    : hint);
}

model::StructureId event_of(DeclareContext& context, const ModeEvent& mode) {
  const auto [entry, is_new] =
      context.mode_ids.try_emplace(mode, make_id<ComponentId>(context.components.size()));
  if (is_new) {
    context.components.push_back(context.components[index_of(mode.owner)]);
    context.modes.emplace(entry->second, mode);
    context.structures.add_mode(entry->second, mode.owner);
  }
  return context.structures.component(entry->second);
}

}  // namespace

Block mode_of(DeclareContext& context, ComponentId owner, const syntax::Name& name) {
  const ModeEvent mode{owner, std::string(name.text)};
  position_in(context, context.modes.contains(owner) ? Law() : plain_law_of(context, owner), mode, name.span);
  return {event_of(context, mode)};
}

Law mode_law(DeclareContext& context, const ModeEvent& mode) {
  const Law whole = law_of(context, mode.owner);
  const auto position = static_cast<double>(position_in(context, whole, mode, {}));
  return {make_law(context.graph, model::Family::mode, {whole.node, context.graph.constant(position)}),
          whole.axis, whole.reading};
}

void split_into_modes(DeclareContext& context, std::vector<model::StructureId>& structures, bool everywhere) {
  if (context.modes.empty() && !everywhere) return;
  std::vector<ComponentId> used;
  for (const model::StructureId structure : structures)
    std::ranges::copy(context.structures.components(structure), std::back_inserter(used));
  std::set<ComponentId> owners;
  for (const ComponentId id : used) {
    if (context.modes.contains(id)) owners.insert(context.structures.owner(id));
  }
  std::unordered_map<ComponentId, model::StructureId> replacements;
  for (const ComponentId id : used) {
    const bool is_split = !context.modes.contains(id) && (everywhere || owners.contains(id));
    const auto names = is_split ? plain_law_of(context, id).modes : nullptr;
    if (!names) continue;
    logic::Structures::Members modes;
    for (const std::string& name : *names) modes.push_back(event_of(context, {id, name}));
    replacements[id] = context.structures.all(modes);
  }
  for (model::StructureId& structure : structures)
    structure = context.structures.replace(structure, replacements);
}

}  // namespace rel::sema
