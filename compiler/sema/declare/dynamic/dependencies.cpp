#include "compiler/sema/declare/dynamic/dependencies.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/declare/components.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

using model::StructureId;

void add_rules(DeclareContext& context, const Operand& given, std::vector<Dependency>& found) {
  if (given.value.is<List>()) {
    for (const Operand& element : elements_of(context, "dependency", given))
      add_rules(context, element, found);
    return;
  }
  const auto* block = given.value.as<Block>();
  if (block != nullptr && context.structures[block->structure].has_dynamic_gate) {
    found.push_back({Dependency::Kind::gate, {block->structure}});
    return;
  }
  if (!given.value.is<Dependency>())
    fail_needs(context, "dependency", "a rule", given,
               "it takes triggers, in_order, mutually_exclusive, or a spare gate");
  found.push_back(*given.value.as<Dependency>());
}

// A subject finds the rules of an instance through the instance's components, so they must act on those
// alone.
void add_statement(DeclareContext& context, Declared declared, std::vector<Dependency>& found) {
  if (context.broken.contains(declared.statement)) throw Poisoned();
  Scope scope = scope_of(context, declared.frame);
  scope.sense = Sense::failed;
  std::size_t next = found.size();
  add_rules(context, evaluate_operand(context, *declared.statement->value, scope), found);
  for (; declared.frame != context.model && next < found.size(); ++next) {
    const Dependency& rule = found[next];
    for (const StructureId member :
         std::span(rule.members).subspan(rule.kind == Dependency::Kind::triggers ? 1 : 0)) {
      if (std::ranges::all_of(context.structures.components(member),
                              [&](model::ComponentId id) { return is_inside(context, id, declared.frame); }))
        continue;
      fail(declared.statement->value->span,
           "a dependency in an assembly acts only on that assembly's own components",
           "move it outside, and name the inner parts there, as in p.pump");
    }
  }
}

}  // namespace

std::vector<Dependency> dependencies_around(DeclareContext& context,
                                            const std::vector<StructureId>& structures) {
  std::vector<Dependency> found;
  for (const Statement* statement : context.model->names->dependencies)
    add_statement(context, {context.model, statement}, found);
  if (std::ranges::all_of(context.assemblies,
                          [](const auto& entry) { return entry.second->dependencies.empty(); }))
    return found;
  std::unordered_set<const Frame*> seen{context.model};
  const auto add_instances = [&](const std::vector<StructureId>& roots) {
    for (const StructureId part : context.structures.parts(roots)) {
      if (context.structures[part].gate != model::Gate::component) continue;
      for (Frame* frame = context.components[context.structures[part].detail].declared.frame;
           frame != nullptr && seen.insert(frame).second; frame = frame->owner) {
        for (const Statement* statement : frame->names->dependencies)
          add_statement(context, {frame, statement}, found);
      }
    }
  };
  add_instances(structures);
  for (std::size_t next = 0; next < found.size();) add_instances(std::vector(found[next++].members));
  return found;
}

std::vector<StructureId> with_members(std::vector<StructureId> structures,
                                      const std::vector<Dependency>& rules) {
  for (const Dependency& rule : rules)
    structures.insert(structures.end(), rule.members.begin(), rule.members.end());
  return structures;
}

void warn_of_absent_rivals(DeclareContext& context, const std::vector<StructureId>& structures,
                           const std::vector<Dependency>& dependencies, Span where) {
  if (context.spare_gates.size() < 2) return;
  const logic::Structures& all = context.structures;
  std::set<StructureId> spares;
  for (const StructureId part : all.parts(structures)) {
    if (all[part].gate == model::Gate::spare)
      spares.insert(all.members(part).begin() + 1, all.members(part).end());
  }

  // A gate on the same primary is another design for the same place.
  std::set<StructureId> primaries;
  for (const StructureId part : all.parts(with_members(structures, dependencies))) {
    if (all[part].gate == model::Gate::spare) primaries.insert(all.members(part)[0]);
  }
  for (const auto& [gate, place] : context.spare_gates) {
    if (primaries.contains(all.members(gate)[0]) ||
        std::ranges::none_of(all.members(gate).subspan(1),
                             [&](StructureId spare) { return spares.contains(spare); }))
      continue;
    context.diagnostics.warn(
        where,
        fmt::format("{} shares a spare with {}, but is no part of it, so it claims none here", excerpt(place),
                    excerpt(where)),
        fmt::format("to let it claim, add the statement dependency {}", excerpt(place)));
    return;
  }
}

void check_dependencies(DeclareContext& context) {
  std::vector<Frame*> frames{context.model};
  for (const auto& [key, frame] : context.instances) frames.push_back(frame);
  for (Frame* frame : frames) {
    for (const Statement* statement : frame->names->dependencies) {
      std::vector<Dependency> rules;
      if (!attempt(context, statement->span, [&] { add_statement(context, {frame, statement}, rules); }))
        context.broken.insert(statement);
    }
  }
}

}  // namespace rel::sema
