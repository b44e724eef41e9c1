#include "compiler/kernel/repair/dependence.h"

#include <algorithm>
#include <set>

#include "compiler/kernel/repair/product.h"
#include "compiler/model/process.h"
#include "compiler/support/stack.h"

namespace rel::kernel {
namespace {

using model::ComponentId;
using model::NodeId;
using model::Nodes;
using model::StructureId;
using model::Survival;
using model::Term;

// A group whose law changes with the phases keeps its state too, if that is a chain's.
bool needs_chain(const LawAlgebra& algebra, const Nodes& laws) {
  if (std::ranges::any_of(laws, [&](NodeId law) { return algebra.is_repaired(law); })) return true;
  if (!algebra.graph.has(laws[0], model::has_process) || !algebra.properties.of(laws[0]).is_process)
    return false;
  return !on_one_law(algebra, regimes_of(laws));
}

// A component that is needed all the time is never repaired before the first failure.
std::set<ComponentId> essential_components(const LawAlgebra& algebra, const ComponentLaws& items) {
  const logic::Structures& structures = algebra.catalogue.structures();
  std::map<ComponentId, std::size_t> phases;
  for (const StructureId requirement : items.requirements) {
    for (const StructureId part : logic::conjuncts(structures, requirement)) {
      if (structures[part].gate == model::Gate::component)
        ++phases[make_id<ComponentId>(structures[part].detail)];
    }
  }
  std::set<ComponentId> found;
  for (const auto& [id, count] : phases) {
    const Nodes& laws = items.laws.at(id);
    const auto is_item = [&](NodeId law) {
      return is_family(algebra.graph, law, model::Family::repaired) &&
             algebra.graph.is_constant(operand(algebra.graph, law, model::Repaired::initially_failed), 0);
    };
    if (count == laws.size() && needs_chain(algebra, laws) &&
        (count == 1 || std::ranges::all_of(laws, is_item)))
      found.insert(id);
  }
  return found;
}

}  // namespace

// A component that is needed all the time ends the system's life with its own first failure, so its repair
// never matters: it goes into the plain part, and counts as working in the rest. The rest falls into groups
// that share no component and no crew. Only a group with repair or states gets a chain, which also follows
// the other members of its crews, since those keep the crews busy.
Split split_by_repair(const LawAlgebra& algebra, const ComponentLaws& items) {
  model::Graph& graph = algebra.graph;
  logic::Structures& structures = algebra.catalogue.structures();
  const std::set<ComponentId> essential = essential_components(algebra, items);
  Split split{{{}, items.laws, {}}, {}};
  std::unordered_map<ComponentId, StructureId> working;
  std::vector<logic::Structures::Members> plain(items.requirements.size());
  for (const ComponentId id : essential) {
    working[id] = structures.constant(true);
    for (logic::Structures::Members& parts : plain) parts.push_back(structures.component(id));
    for (NodeId& law : split.plain.laws.at(id)) law = plain.size() > 1 ? graph.operand(law, 0) : law;
  }
  std::vector<StructureId> rest = items.requirements;
  for (StructureId& requirement : rest) requirement = structures.replace(requirement, working);
  const auto bond = [&](ComponentId id) {
    const std::size_t crew = crew_of(graph, items.laws.at(id)[0]);
    return crew != 0 ? std::uint64_t{crew} << 32U : index_of(structures.owner(id));
  };
  for (std::vector<StructureId>& requirements : logic::independent_requirements(structures, rest, bond)) {
    ComponentLaws group{std::move(requirements), {}, {}};
    std::set<std::size_t> crews;
    for (const StructureId requirement : group.requirements) {
      for (const ComponentId id : structures.components(requirement))
        crews.insert(crew_of(graph, (group.laws[id] = items.laws.at(id))[0]));
    }
    if (std::ranges::none_of(group.laws,
                             [&](const auto& entry) { return needs_chain(algebra, entry.second); })) {
      for (std::size_t phase = 0; phase < plain.size(); ++phase)
        plain[phase].push_back(group.requirements[phase]);
      continue;
    }
    crews.erase(0);
    const auto competes = [&](const Nodes& laws) { return crews.contains(crew_of(graph, laws[0])); };
    std::ranges::copy_if(items.outsiders, std::back_inserter(group.outsiders), competes);
    for (auto other = items.laws.begin(); !crews.empty() && other != items.laws.end(); ++other) {
      if (competes(other->second) && !group.laws.contains(other->first) && !essential.contains(other->first))
        group.outsiders.push_back(other->second);
    }
    split.chains.push_back(std::move(group));
  }
  for (const logic::Structures::Members& parts : plain)
    split.plain.requirements.push_back(structures.all(parts));
  return split;
}

// The law of total probability, one crew at a time, since the chains of different crews are independent. Each
// set of failed members is put into the structure as constants. Sets that leave the same structure are taken
// together, and each structure that is left is worked out once.
Survival over_crews(const LawAlgebra& algebra, const ComponentLaws& items, ChainFormula::Question question,
                    Term t, const std::function<Survival(StructureId)>& plain) {
  logic::Structures& structures = algebra.catalogue.structures();
  std::map<std::size_t, ComponentLaws> by_crew;
  for (const auto& [id, laws] : items.laws) {
    if (const std::size_t crew = crew_of(algebra.graph, laws[0]); crew != 0)
      by_crew[crew].laws.emplace(id, laws);
  }
  for (const Nodes& laws : items.outsiders)
    by_crew[crew_of(algebra.graph, laws[0])].outsiders.push_back(laws);
  struct Crew {
    std::unordered_map<ComponentId, StructureId> working;
    std::vector<std::vector<ComponentId>> failed;
    std::vector<Term> chances;
  };
  std::vector<Crew> crews;
  for (auto& [number, members] : by_crew) {
    if (members.laws.empty()) continue;
    members.requirements = items.requirements;
    Automata automata(algebra);
    CrewChain chain = crew_chain(automata, members);
    Crew& crew = crews.emplace_back(
        Crew{{},
             std::move(chain.failed),
             ChainFormula(automata, std::move(chain.automaton), question).of_classes({0, 0, t})});
    for (const auto& [id, laws] : members.laws) crew.working[id] = structures.constant(true);
  }
  std::map<std::pair<std::size_t, StructureId>, Survival> done;
  const std::function<Survival(std::size_t, StructureId)> given = [&](std::size_t next,
                                                                      StructureId structure) {
    if (structures[structure].gate == model::Gate::constant) next = crews.size();
    if (const auto found = done.find({next, structure}); found != done.end()) return found->second;
    if (next == crews.size()) return done[{next, structure}] = plain(structure);
    algebra.graph.budget().check_interrupt();
    std::map<StructureId, std::vector<Term>> leftovers;
    for (std::size_t own = 0; own < crews[next].failed.size(); ++own) {
      std::unordered_map<ComponentId, StructureId> states = crews[next].working;
      for (const ComponentId id : crews[next].failed[own]) states[id] = structures.constant(false);
      leftovers[structures.replace(structure, states)].push_back(crews[next].chances[own]);
    }
    Survival mean{0, 0};
    for (const auto& [left, chances] : leftovers) {
      const Survival inner = with_stack([&, left = left] { return given(next + 1, left); });
      const Term chance = leftovers.size() == 1 ? 1 : sum_of(chances);
      mean = {mean.works + times(chance, inner.works), mean.failed + times(chance, inner.failed)};
    }
    return done[{next, structure}] = mean;
  };
  return from_small_side(given(0, items.requirements[0]));
}

}  // namespace rel::kernel
