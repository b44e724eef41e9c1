#include "compiler/sema/declare/dynamic/modules.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/logic/dynamic/activation.h"
#include "compiler/logic/dynamic/clusters.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/dynamic/dependencies.h"
#include "compiler/sema/declare/dynamic/stand_ins.h"
#include "compiler/sema/declare/subject.h"

namespace rel::sema {
namespace {

using model::ComponentId;
using model::DynamicTree;
using model::Gate;
using model::StructureId;
using Index = DynamicTree::Index;
using NodeKind = DynamicTree::Kind;
using Rule = Dependency::Kind;

DynamicTree::Node node_for(const model::Structure& part, StructureId id) {
  switch (part.gate) {
    case Gate::component: return {NodeKind::event, part.detail};
    case Gate::constant: return {NodeKind::vote, part.detail};
    case Gate::all:
    case Gate::any:
    case Gate::at_least: return {NodeKind::vote, part.count + 1 - needed_by(part)};
    case Gate::priority_and: return {NodeKind::priority_and, part.detail};
    case Gate::priority_or: return {NodeKind::priority_or, part.detail};
    case Gate::spare: return {NodeKind::spare};
    case Gate::negation:
    case Gate::exclusive:
    case Gate::connection: break;
  }
  return {NodeKind::other, static_cast<std::uint32_t>(index_of(id))};
}

// The detail of an event is its component, and the coin of a dependency is the position of its rule.
struct WholeTree {
  WholeTree(const DeclareContext& context, const std::vector<StructureId>& outputs,
            const std::vector<Dependency>& rules)
      : parts(context.structures.parts(with_members(outputs, rules))) {
    std::vector<bool> stand_apart;
    for (const StructureId part : parts) {
      DynamicTree::Node& node = tree.nodes.emplace_back(node_for(context.structures[part], part));
      node.inputs = nodes_of(context.structures.members(part));
      stand_apart.push_back(node.kind == NodeKind::event &&
                            !holder_of(context, make_id<ComponentId>(node.detail)));
    }
    for (Index i = 0; i < rules.size(); ++i) {
      const std::span members = rules[i].members;
      if (rules[i].kind == Rule::triggers) {
        tree.dependencies.push_back({node_of(members[0]), nodes_of(members.subspan(1)),
                                     rules[i].coin.empty() ? DynamicTree::none : i});
      } else if (rules[i].kind != Rule::gate) {
        tree.restrictions.push_back({rules[i].kind == Rule::mutually_exclusive, nodes_of(members)});
      }
    }
    tree.outputs = nodes_of(outputs);
    is_outside_spares = logic::dynamic::assign_modules(tree, stand_apart);
  }

  [[nodiscard]] Index node_of(StructureId part) const {
    return static_cast<Index>(std::ranges::lower_bound(parts, part) - parts.begin());
  }
  [[nodiscard]] DynamicTree::Indices nodes_of(std::span<const StructureId> some) const {
    DynamicTree::Indices nodes(some.size());
    std::ranges::transform(some, nodes.begin(), [&](StructureId part) { return node_of(part); });
    return nodes;
  }
  // For each node, whether it lies below one of the given inputs of some gate.
  [[nodiscard]] std::vector<bool> below(
      const std::function<bool(const DynamicTree::Node&, std::size_t)>& is_given) const {
    std::vector<bool> found(tree.size());
    for (Index node = tree.size(); node-- > 0;) {
      const DynamicTree::Node& gate = tree.nodes[node];
      for (std::size_t i = 0; i < gate.inputs.size(); ++i) {
        if (found[node] || is_given(gate, i)) found[gate.inputs[i]] = true;
      }
    }
    return found;
  }

  std::vector<StructureId> parts;
  DynamicTree tree;
  std::vector<bool> is_outside_spares;
};

// For each dependent whose order nothing can notice, the series of itself and its triggers. They leave the
// rules.
std::map<ComponentId, StructureId> take_static_dependents(DeclareContext& context, const WholeTree& whole,
                                                          std::vector<Dependency>& rules) {
  logic::Structures& structures = context.structures;
  const logic::dynamic::Links links(whole.tree);
  const DynamicTree::Indices concerned = influences_on(whole.tree, links, whole.tree.outputs);
  const std::vector<bool> is_watched = whole.below([](const DynamicTree::Node& gate, std::size_t) {
    return gate.kind != NodeKind::vote && gate.kind != NodeKind::other;
  });
  const auto is_concerned = [&](StructureId part) {
    return std::ranges::binary_search(concerned, whole.node_of(part));
  };
  const auto is_plain = [&](StructureId part) {
    return whole.is_outside_spares[whole.node_of(part)] &&
           std::ranges::none_of(structures.components(part),
                                [&](ComponentId id) { return is_repaired(context, law_of(context, id)); });
  };
  const auto stays = [&](StructureId part) {
    return is_concerned(part) && (is_watched[whole.node_of(part)] ||
                                  !links.restrictions[whole.node_of(part)].empty() || !is_plain(part));
  };
  std::map<ComponentId, logic::Structures::Members> causes;
  for (std::size_t i = 0; i < rules.size(); ++i) {
    std::vector<StructureId>& members = rules[i].members;
    if (rules[i].kind != Rule::triggers || std::none_of(members.begin() + 1, members.end(), is_concerned) ||
        !is_plain(members[0]))
      continue;
    const auto taken = std::stable_partition(members.begin() + 1, members.end(), stays);
    if (!rules[i].coin.empty() && taken != members.begin() + 1) continue;
    std::vector<ComponentId> dependents;
    std::transform(taken, members.end(), std::back_inserter(dependents),
                   [&](StructureId part) { return make_id<ComponentId>(structures[part].detail); });
    const StructureId cause =
        rules[i].coin.empty()
            ? members[0]
            : structures.any({members[0], stand_in_for(context, {{}, dependents, rules[i].coin, i})});
    for (const ComponentId id : dependents)
      causes.try_emplace(id, 1, structures.component(id)).first->second.push_back(cause);
    members.erase(taken, members.end());
  }
  std::map<ComponentId, StructureId> series;
  for (const auto& [id, members] : causes) series.emplace(id, structures.all(members));
  return series;
}

// Dependents may be part of triggers, even in a cycle. Those are eliminated one by one, as in a linear
// system; an event that comes round to itself adds nothing, since the gates are coherent.
void fold_static_dependents(logic::Structures& structures, std::map<ComponentId, StructureId> series,
                            const std::vector<StructureId*>& targets) {
  std::set<ComponentId> in_triggers;
  for (const auto& [id, structure] : series) {
    for (const ComponentId other : structures.components(structure)) {
      if (other != id && series.contains(other)) in_triggers.insert(other);
    }
  }
  for (const ComponentId id : in_triggers) {
    const std::unordered_map<ComponentId, StructureId> one{{id, series.extract(id).mapped()}};
    for (auto& [other, structure] : series) structure = structures.replace(structure, one);
    for (StructureId* target : targets) *target = structures.replace(*target, one);
  }
  const std::unordered_map<ComponentId, StructureId> rest(series.begin(), series.end());
  for (StructureId* target : targets) *target = structures.replace(*target, rest);
}

void warn_of_dormancy(DeclareContext& context, const WholeTree& whole) {
  const std::vector<bool> is_spare = whole.below([](const DynamicTree::Node& gate, std::size_t input) {
    return gate.kind == NodeKind::spare && input > 0;
  });
  for (const Index node : influences_on(whole.tree, logic::dynamic::Links(whole.tree), whole.tree.outputs)) {
    const DynamicTree::Node& event = whole.tree.nodes[node];
    if (event.kind != NodeKind::event || (event.is_active && !is_spare[node])) continue;
    const std::optional<ComponentId> id = holder_of(context, make_id<ComponentId>(event.detail));
    if (!id || context.modes.contains(*id)) continue;
    const Design& design = declared_design(context, *id);
    if (!design.law.axis || certain_state(context.graph, design.law.node)) continue;
    const syntax::Name& name = context.components[index_of(*id)].declared.statement->name;
    if (!event.is_active && !design.dormant)
      context.diagnostics.warn(
          name.span,
          fmt::format("{} waits as a spare, and is taken to fail as fast then as in use", name.text),
          name.span.source->is_translated() ? "give it dorm=1, as Storm assumes, or dorm=0, as DFTCalc does"
                                            : "write dormant = 0 for a cold spare, or 1 for a hot one");
    if (event.is_active && whole.is_outside_spares[node] && design.dormant &&
        !context.graph.is_constant(*design.dormant, 1))
      context.diagnostics.warn(
          name.span, fmt::format("{} is never dormant, although it is in a spare", name.text),
          "the spare shares an event with the rest of the tree, which makes all of it active from the start");
  }
}

StructureId module_for(DeclareContext& context, DynamicTree tree, const std::vector<Dependency>& rules,
                       Span where) {
  StandIn module;
  bool has_other_gate = false;
  for (DynamicTree::Node& node : tree.nodes) {
    has_other_gate |= node.kind == NodeKind::other;
    if (node.kind != NodeKind::event) continue;
    module.events.push_back(
        make_id<ComponentId>(std::exchange(node.detail, static_cast<Index>(module.events.size()))));
    if (context.modes.contains(module.events.back()))
      fail(where,
           fmt::format("the failure mode {} is under a dynamic gate or a dependency",
                       component_name(context, module.events.back())),
           "declare each mode as a component, and make them mutually_exclusive in a dependency");
  }
  if (module.events.empty()) fail(where, "a dynamic gate needs a component among its inputs");
  if (has_other_gate || tree.outputs.size() > 1)
    fail(where,
         fmt::format("{} is tied to a dynamic gate or a dependency, and reaches the top {}",
                     component_name(context, module.events[0]),
                     has_other_gate ? "through !, xor or a network" : "in other ways in other phases"),
         "such parts must form one block of &, | and atleast that shares nothing with the rest");
  for (DynamicTree::Dependency& dependency : tree.dependencies) {
    if (dependency.coin == DynamicTree::none) continue;
    const model::Nodes& coin =
        rules[std::exchange(dependency.coin, static_cast<Index>(module.coins.size() / 2))].coin;
    module.coins.insert(module.coins.end(), coin.begin(), coin.end());
  }
  module.tree = context.structures.add_tree(std::move(tree));
  return stand_in_for(context, std::move(module));
}

}  // namespace

std::vector<StructureId> with_dynamic_modules(DeclareContext& context, std::vector<StructureId> structures,
                                              std::vector<Dependency> rules, Span where) {
  logic::Structures& all = context.structures;
  if (rules.empty() &&
      std::ranges::none_of(structures, [&](StructureId id) { return all[id].has_dynamic_gate; }))
    return structures;
  // A dependency fails a member of a common cause by the event that is the member's own.
  for (Dependency& rule : rules) {
    for (std::size_t i = 1; rule.kind == Rule::triggers && i < rule.members.size(); ++i)
      rule.members[i] = all.component(all.components(rule.members[i])[0]);
  }
  const std::map<ComponentId, StructureId> series =
      take_static_dependents(context, {context, structures, rules}, rules);
  std::erase_if(
      rules, [](const Dependency& rule) { return rule.kind == Rule::triggers && rule.members.size() == 1; });
  std::vector<StructureId*> targets;
  targets.reserve(structures.size() + rules.size());
  for (StructureId& structure : structures) targets.push_back(&structure);
  for (Dependency& rule : rules) {
    if (rule.kind == Rule::triggers) targets.push_back(rule.members.data());
  }
  fold_static_dependents(all, series, targets);
  const WholeTree whole(context, structures, rules);
  warn_of_dormancy(context, whole);
  const logic::dynamic::Leaves leaves{
      [&](std::uint32_t event) { return all.component(make_id<ComponentId>(event)); },
      [&](const DynamicTree& cluster) { return std::vector{module_for(context, cluster, rules, where)}; }};
  return logic::dynamic::divide(whole.tree, 1, all, leaves, context.graph.budget());
}

}  // namespace rel::sema
