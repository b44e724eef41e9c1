#include "compiler/kernel/flags.h"

#include <algorithm>

#include "compiler/model/process.h"
#include "compiler/support/id_map.h"

namespace rel::kernel {
namespace {

// How often a part is used beyond its first time. Without such uses, a structure needs no diagram.
std::size_t repeated_uses(const logic::Structures& structures, model::StructureId root) {
  const logic::Structures::Members parts = structures.parts({root});
  std::size_t uses = 1;
  for (const model::StructureId part : parts) uses += structures[part].count;
  return uses - parts.size();
}

}  // namespace

Flags flags_of(const LawAlgebra& algebra, const ComponentLaws& items) {
  Flags flags;
  for (const auto& [id, laws] : items.laws) {
    const std::optional<bool> works = certain_state(algebra.graph, laws[0]);
    if (works && std::ranges::all_of(
                     laws, [&](model::NodeId law) { return certain_state(algebra.graph, law) == works; }))
      flags.emplace(id, algebra.catalogue.structures().constant(*works));
  }
  return flags;
}

ComponentLaws with_flags_folded(const LawAlgebra& algebra, ComponentLaws items) {
  const Flags flags = flags_of(algebra, items);
  if (flags.empty()) return items;
  logic::Structures& structures = algebra.catalogue.structures();
  ComponentLaws folded{{}, {}, std::move(items.outsiders)};
  for (const model::StructureId requirement : items.requirements) {
    for (const model::ComponentId id :
         structures.components(folded.requirements.emplace_back(structures.replace(requirement, flags))))
      folded.laws.insert(items.laws.extract(id));
  }
  for (const auto& [id, laws] : items.laws) {
    if (crew_of(algebra.graph, laws[0]) != 0) folded.outsiders.push_back(laws);
  }
  return folded;
}

std::vector<KeptFlags> with_flags_kept(logic::Structures& structures, model::StructureId whole,
                                       const Flags& flags, const Budget& budget) {
  constexpr std::size_t most_added_uses = 32;
  const std::size_t allowed = repeated_uses(structures, structures.replace(whole, flags)) + most_added_uses;
  std::vector<std::vector<model::ComponentId>> pending(1);
  std::ranges::copy_if(structures.components(whole), std::back_inserter(pending[0]),
                       [&](model::ComponentId id) { return flags.contains(id); });
  std::vector<KeptFlags> found;
  while (!pending.empty()) {
    budget.check_interrupt();
    std::vector<model::ComponentId> kept = std::move(pending.back());
    pending.pop_back();
    Flags others = flags;
    for (const model::ComponentId id : kept) others.erase(id);
    const model::StructureId structure = structures.replace(whole, others);
    if (kept.size() <= 1 || repeated_uses(structures, structure) <= allowed) {
      found.push_back({structure, std::move(kept)});
      continue;
    }
    const auto middle = kept.begin() + std::ssize(kept) / 2;
    pending.emplace_back(kept.begin(), middle);
    pending.emplace_back(middle, kept.end());
  }
  return found;
}

}  // namespace rel::kernel
