#include "compiler/sema/declare/components.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/declare/cause_events.h"
#include "compiler/sema/declare/dynamic/stand_ins.h"
#include "compiler/sema/declare/modes.h"
#include "compiler/sema/declare/network.h"
#include "compiler/sema/declare/repair.h"
#include "compiler/sema/eval/calls.h"
#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/blocks.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/support/limits.h"
#include "compiler/support/stack.h"

namespace rel::sema {
namespace {

using model::ComponentId;

[[noreturn]] void refuse_count(Span where) {
  syntax::fail_at_limit(where, fmt::format("a model is limited to {} components", limits::components),
                        "for many equal parts in series, use one component with weakest_link(law, n)");
}

std::string member_name(Declared declared, std::size_t index) {
  return declared.frame->prefix + std::string(declared.statement->name.text) +
         (index == 0 ? "" : fmt::format("[{}]", index));
}

// The members of one declaration, numbered from 1; one that is no array has the single member 0.
class Members {
 public:
  Members(DeclareContext& context, Declared declared)
      : context_(context), declared_(declared), scope_(scope_of(context, declared.frame)) {
    const syntax::Named& extent = declared.statement->extent;
    if (extent.value == nullptr) return;
    const Operand operand = evaluate_operand(context, *extent.value, scope_);
    if (extent.name.text.empty()) {
      if (operand.value.is_list())
        fail_needs(context, "the size of an array", "a number", operand,
                   fmt::format("write {}[i in LIST]", excerpt(declared.statement->name.span)));
      size_ = static_cast<std::size_t>(
          std::max<std::int64_t>(0, force_whole(context, operand, "the size of an array")));
    } else {
      check_range(*extent.value);
      size_ = size_of(context, "an array", operand);
      source_ = operand.value;
    }
    if (size_ == 0) fail(operand.span, "an array needs at least one component");
    if (size_ > limits::components) refuse_count(operand.span);
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool are_alike() const { return !source_; }

  Scope scope(std::size_t index) {
    return source_ ? with_local(context_, scope_, declared_.statement->extent.name.text,
                                element_of(context_, *source_, index - 1))
                   : scope_;
  }
  Operand design(std::size_t index) {
    return evaluate_operand(context_, *declared_.statement->value, scope(index));
  }

 private:
  // x[i in 0..3] would make x[1] the member with i = 0.
  void check_range(const syntax::Expr& source) {
    const auto* range = source.as<syntax::Operation>();
    if (range == nullptr || range->links[0].op != syntax::Operator::range) return;
    const Operand start = evaluate_operand(context_, *range->first, scope_);
    if (force_whole(context_, start, "the start of a range") != 1) {
      fail(start.span, "an array's range must start at 1",
           "its members are numbered from 1; shift the variable in the law instead");
    }
  }

  DeclareContext& context_;
  Declared declared_;
  Scope scope_;
  std::size_t size_ = 0;
  std::optional<Value> source_;
};

Assembly with_arguments(DeclareContext& context, const Operand& design) {
  const Assembly& assembly = expect<Assembly>(context, "an instance", "an assembly", design);
  return assembly.arguments ? assembly : *call_function(context, design, {}, design.span).as<Assembly>();
}

Frame* instance_frame(DeclareContext& context, Declared declared, std::size_t index, const Assembly& assembly,
                      Span where) {
  Frame*& frame = context.instances[{declared.frame, declared.statement, index, assembly.statement}];
  if (frame != nullptr) return frame;
  const Namespace* names = context.assemblies.at(assembly.statement);
  for (const Frame* around = declared.frame; around != nullptr; around = around->owner) {
    if (around->names == names)
      fail(where, fmt::format("assembly {} contains itself, in a cycle", assembly.statement->name.text));
  }
  if (context.instances.size() > limits::components) refuse_count(where);
  frame = &context.frames.emplace_back(
      Frame{names, assembly.frame, member_name(declared, index) + ".", declared.frame});
  context.instance_designs[frame] = [&context, declared, index] {
    return with_arguments(context, Members(context, declared).design(index));
  };
  return frame;
}

Block instantiate(DeclareContext& context, Declared declared, std::size_t index, const Operand& design) {
  const Assembly assembly = with_arguments(context, design);
  Frame* frame = instance_frame(context, declared, index, assembly, design.span);
  context.world->instance_arguments[frame] = assembly.arguments.value_or(nullptr);
  if (context.world->outer == nullptr) check_declarations(context, frame);
  const Statement& requirement =
      *std::ranges::find(assembly.statement->members, syntax::StatementKind::requirement, &Statement::kind);
  try {
    const Operand needed = evaluate_operand(context, *requirement.value, scope_of(context, frame));
    return {expect_block(context, "`requires`", needed).structure, Sense::works, frame};
  } catch (const Poisoned&) {
    // One member has an error. Those of the others show in the same run.
    if (context.world->outer == nullptr) check_declarations(context, frame);
    throw;
  }
}

}  // namespace

ComponentId identity_of(DeclareContext& context, Declared declared, std::size_t index) {
  std::vector<ComponentId>& ids = context.component_ids[declared];
  while (ids.size() < std::max<std::size_t>(index, 1)) {
    if (context.components.size() >= limits::components) refuse_count(declared.statement->name.span);
    ids.push_back(make_id<ComponentId>(context.components.size()));
    context.components.push_back({declared, index == 0 ? 0 : static_cast<std::uint32_t>(ids.size())});
  }
  return ids[index == 0 ? 0 : index - 1];
}

Design design_of(DeclareContext& context, const Operand& law, const std::vector<syntax::Named>& attributes,
                 const Scope& scope) {
  Design design{expect_life_law(context, "a component", law)};
  if (std::optional<Repair> repair = read_repair(context, attributes, scope))
    design.repair = std::make_shared<const Repair>(std::move(*repair));
  if (design.repair) check_repair(context, design.law, *design.repair);
  for (const auto& [name, value] : attributes) {
    if (name.text != "dormant") continue;
    const Operand given = evaluate_operand(context, *value, scope);
    design.dormant = require_domain(context, expect_quantity(context, "dormant", given, DimensionId::none),
                                    model::Domain::not_negative, "dormant", given.span)
                         .node;
  }
  return design;
}

Value declare_components(DeclareContext& context, Declared declared) {
  const std::vector<syntax::Named>& attributes = declared.statement->attributes;
  Members members(context, declared);
  std::vector<std::optional<Design>> designs;
  std::vector<Value> blocks;
  std::optional<Operand> design;
  for (std::size_t index = std::min<std::size_t>(members.size(), 1); index <= members.size(); ++index) {
    if (!design || !members.are_alike()) {
      design = members.design(index);
      if (design->value.is<Assembly>() && !attributes.empty())
        fail(attributes[0].name.span, "an instance of an assembly takes no attributes",
             "put them on the components inside it");
      designs.push_back(design->value.is<Assembly>()
                            ? Design()
                            : design_of(context, *design, attributes, members.scope(index)));
    }
    blocks.emplace_back(design->value.is<Assembly>()
                            ? instantiate(context, declared, index, *design)
                            : Block{context.structures.component(identity_of(context, declared, index))});
  }
  context.designs().of[declared] = std::move(designs);
  return members.size() == 0 ? blocks[0] : list_of(std::move(blocks));
}

const Design& declared_design(DeclareContext& context, ComponentId component) {
  const Component item = context.components[index_of(component)];
  const Value members = value_of(context, item.declared, item.declared.statement->name.span);
  const std::vector<std::optional<Design>>& designs = context.designs().of.at(item.declared);
  const std::size_t size = members.is<List>() ? members.as<List>()->elements->size() : designs.size();
  if (item.index <= size) {
    if (const std::optional<Design>& design = designs.at(designs.size() == 1 ? 0 : item.index - 1))
      return *design;
  }
  fail({}, fmt::format("{} does not exist under these overrides", component_name(context, component)));
}

namespace {

// The law as seen from `world`: its replacement there, or else that of the world around it, varied.
Law law_in(DeclareContext& context, ComponentId component, const World* world, bool is_varied) {
  if (world == nullptr) {
    const auto event = context.cause_events.find(component);
    return event != context.cause_events.end() ? event_design(context, event->second).law
                                               : declared_design(context, component).law;
  }
  if (const auto found = world->replaced_laws.find(component); found != world->replaced_laws.end()) {
    found->second->was_read = true;
    return *found->second->value.as<Law>();
  }
  const Law law = with_stack([&] { return law_in(context, component, world->outer, is_varied); });
  return is_varied && world->variation.law ? world->variation.law(component, law) : law;
}

}  // namespace

bool is_held_fixed(const DeclareContext& context, ComponentId component) {
  for (const World* world = context.world; world != nullptr; world = world->outer) {
    if (const auto found = world->replaced_laws.find(component); found != world->replaced_laws.end())
      return is_timeless(context.graph, found->second->value.as<Law>()->node);
  }
  return false;
}

std::optional<Repair> repair_of(DeclareContext& context, ComponentId component) {
  if (const auto event = context.cause_events.find(component); event != context.cause_events.end()) {
    const std::shared_ptr<const Repair> repair = event_design(context, event->second).repair;
    return repair ? std::optional(*repair) : std::nullopt;
  }
  if (context.stand_ins.contains(component) || is_held_fixed(context, component)) return {};
  const Statement& statement = *context.components[index_of(component)].declared.statement;
  if (statement.attributes.empty() && statement.members.empty()) return {};
  const std::shared_ptr<const Repair>& repair = declared_design(context, component).repair;
  return repair ? std::optional(*repair) : std::nullopt;
}

bool is_inside(const DeclareContext& context, ComponentId component, const Frame* instance) {
  const Frame* frame = context.components[index_of(component)].declared.frame;
  while (frame != nullptr && frame != instance) frame = frame->owner;
  return frame != nullptr;
}

std::vector<Block> members_of(DeclareContext& context, Declared declared) {
  const Value value = value_of(context, declared, declared.statement->name.span);
  if (const auto* block = value.as<Block>()) return {*block};
  if (const auto* network = value.as<Network>()) return network->graph->own_links;
  std::vector<Block> members;
  for (const Value& member : *value.as<List>()->elements) members.push_back(*member.as<Block>());
  return members;
}

Law law_of(DeclareContext& context, ComponentId component) {
  if (const auto mode = context.modes.find(component); mode != context.modes.end())
    return mode_law(context, mode->second);
  if (const auto stand_in = context.stand_ins.find(component); stand_in != context.stand_ins.end())
    return stand_in_law(context, *stand_in->second);
  const Law law = law_in(context, component, context.world, true);
  const std::optional<Repair> repair = repair_of(context, component);
  return repair ? with_repair(context, law, *repair) : law;
}

LawsOnAxis laws_of(DeclareContext& context, const std::vector<ComponentId>& components, Span where) {
  LawsOnAxis found;
  ComponentId example{};
  for (const ComponentId component : components) {
    const Law law = law_of(context, component);
    found.laws.push_back(law.node);
    if (found.axis && law.axis && *law.axis != *found.axis) {
      throw TypeFailure(
          {syntax::Severity::error, where,
           fmt::format("a system has one axis, but the life of {} is {} and that of {} is {}",
                       component_name(context, example), context.dimensions.describe(*found.axis),
                       component_name(context, component), context.dimensions.describe(*law.axis)),
           "is a unit missing? To convert between axes, use accelerated(law, 10 cycle/h)"});
    }
    if (!found.axis && law.axis) {
      found.axis = law.axis;
      example = component;
    }
  }
  return found;
}

Law plain_law_of(DeclareContext& context, ComponentId component) {
  return law_in(context, component, context.world, false);
}

std::string component_name(const DeclareContext& context, ComponentId component) {
  if (const auto mode = context.modes.find(component); mode != context.modes.end())
    return component_name(context, mode->second.owner) + "." + mode->second.name;
  if (const auto event = context.cause_events.find(component); event != context.cause_events.end()) {
    std::string names;
    for (const ComponentId member : event->second.struck)
      names += (names.empty() ? "" : ", ") + component_name(context, member);
    return event->second.struck.size() == 1 ? names : "common(" + names + ")";
  }
  if (const auto stand_in = context.stand_ins.find(component); stand_in != context.stand_ins.end())
    return stand_in_name(context, *stand_in->second);
  const Component& item = context.components[index_of(component)];
  if (const auto links = context.link_names.find(item.declared); links != context.link_names.end())
    return fmt::format("{}[{}]", member_name(item.declared, 0), links->second.names[item.index - 1]);
  return member_name(item.declared, item.index);
}

}  // namespace rel::sema
