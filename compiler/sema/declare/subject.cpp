#include "compiler/sema/declare/subject.h"

#include <algorithm>

#include <fmt/core.h>

#include "compiler/sema/declare/common_cause.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/declare/dynamic/dependencies.h"
#include "compiler/sema/declare/dynamic/modules.h"
#include "compiler/sema/declare/dynamic/stand_ins.h"
#include "compiler/sema/declare/modes.h"
#include "compiler/sema/declare/repair.h"
#include "compiler/sema/values/checks.h"

namespace rel::sema {

namespace {

// Flags are folded first. With repair they are not, since R would then change its meaning with their values.
bool is_coherent(DeclareContext& context, model::StructureId structure, const Law& life) {
  if (!context.structures[structure].has_negation) return true;
  std::unordered_map<model::ComponentId, model::StructureId> flags;
  std::size_t position = 0;
  for (const model::ComponentId id : context.structures.components(structure)) {
    if (const auto works = certain_state(context.graph, context.graph.operand(life.node, position++)))
      flags.emplace(id, context.structures.constant(*works));
  }
  return context.oracle.is_coherent(context.structures.replace(structure, flags)) &&
         (!is_repaired(context, life) || context.oracle.is_coherent(structure));
}

Subject find_subject(DeclareContext& context, std::string_view who, const Operand& operand,
                     bool splits_modes) {
  if (const auto* law = operand.value.as<Law>()) return {*law};
  if (const auto* mission = operand.value.as<Mission>()) return {mission->law};
  if (operand.value.is<Record>() && operand.value.as<Record>()->fields->fit)
    return {expect_life_law(context, who, operand)};
  const Block& block = expect<Block>(context, who, "a block, component, law or mission", operand);
  const std::vector structure = as_events(context, {block.structure}, operand.span, splits_modes);
  const Law life = life_of(context, structure[0], block.ignores_repair, operand.span);
  return {life, !block.initiator && is_coherent(context, structure[0], life), block.initiator != nullptr};
}

}  // namespace

std::vector<model::StructureId> as_events(DeclareContext& context, std::vector<model::StructureId> structures,
                                          Span where, bool splits_modes) {
  const std::size_t count = structures.size();
  std::vector<Dependency> dependencies = dependencies_around(context, structures);
  warn_of_absent_rivals(context, structures, dependencies, where);
  structures = with_members(std::move(structures), dependencies);
  for (model::StructureId& structure : structures) structure = with_common_causes(context, structure);
  split_into_modes(context, structures, splits_modes);
  std::size_t next = count;
  for (Dependency& dependency : dependencies) {
    for (model::StructureId& member : dependency.members) member = structures[next++];
  }
  structures.resize(count);
  return with_dynamic_modules(context, std::move(structures), std::move(dependencies), where);
}

Law life_of(DeclareContext& context, model::StructureId structure, bool ignores_repair, Span where) {
  std::vector<model::ComponentId> components = context.structures.components(structure);
  if (!ignores_repair) {
    refuse_repair_in_modules(context, components, where);
    std::ranges::copy(crew_mates(context, components), std::back_inserter(components));
  }
  const auto [laws, axis] = laws_of(context, components, where);
  const NodeId life = context.graph.make(model::Op::life, laws, index_of(structure));
  return {ignores_repair ? without_repair(context, life, where) : life, axis};
}

bool is_repaired(DeclareContext& context, const Law& law) {
  return context.graph.has(law.node, model::has_process) &&
         properties_of(context.graph, law.node).is_repaired;
}

Subject expect_subject(DeclareContext& context, std::string_view who, const Operand& operand,
                       bool splits_modes) {
  const Subject subject = find_subject(context, who, operand, splits_modes);
  if (context.on_subject) context.on_subject(operand.span, subject.law);
  return subject;
}

NodeId measure(DeclareContext& context, model::Measure kind, const Law& law,
               std::initializer_list<Term> arguments) {
  model::Nodes operands{law.node};
  for (const Term argument : arguments) operands.push_back(argument.in(context.graph));
  return context.graph.make(model::Op::measure, operands, index_of(kind));
}

DimensionId axis_of(const Law& law) { return law.axis.value_or(DimensionId::time); }

Law expect_coherent(DeclareContext& context, std::string_view who, const Operand& operand) {
  const Subject subject = expect_subject(context, who, operand);
  if (subject.is_sequence)
    fail(operand.span,
         fmt::format("{} needs a time of failure, but {} is a sequence, which follows a demand", who,
                     excerpt(operand.span)),
         "a sequence has F, frequency, cut_sets and importance");
  if (!subject.is_coherent) {
    fail(operand.span,
         fmt::format("{} needs a coherent structure, but in {} a failure can make it work again", who,
                     excerpt(operand.span)),
         "with ! or xor there is no single time of failure; R and F still give its state at a time");
  }
  return subject.law;
}

}  // namespace rel::sema
