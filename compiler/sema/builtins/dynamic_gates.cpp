// The gates that depend on the order of failures, and the rules that a `dependency` statement takes.
#include <fmt/core.h>

#include "compiler/logic/dynamic/stepper.h"
#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/declare/components.h"
#include "compiler/sema/values/blocks.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

using model::Gate;

// Lists are opened, so that spare(pump, reserves) takes an array.
void add_inputs(const Invocation& call, const Operand& given, Sense sense,
                logic::Structures::Members& inputs) {
  Context& context = call.context;
  if (given.value.is_list()) {
    for (const Operand& element : elements_of(context, call.name(), given))
      add_inputs(call, element, sense, inputs);
    return;
  }
  const Block block = expect_block(context, call.name(), given, sense);
  if (block.initiator || context.structures[block.structure].has_negation)
    fail(given.span,
         fmt::format(
             "{} needs inputs that fail once and for good, but {} is a sequence, or has ! or xor in it",
             call.name(), excerpt(given.span)),
         call.name() == "priority_and" ? "for one failure before another, use priority_or" : "");
  inputs.push_back(block.structure);
}

Sense written_sense(const Invocation& call) {
  return call.written[0] ? call.written[0]->scope.sense : Sense::works;
}

logic::Structures::Members inputs_of(const Invocation& call) {
  const std::vector<Parameter>& parameters = call.function.parameters;
  logic::Structures::Members inputs;
  for (std::size_t i = 0; i < call.arguments.size(); ++i) {
    if (i >= parameters.size() || !parameters[i].is(Parameter::needs_name))
      add_inputs(call, call[i], written_sense(call), inputs);
  }
  if (inputs.empty())
    fail(call[0].span, fmt::format("{} needs at least one input, but this list is empty", call.name()));
  return inputs;
}

Value priority(const Invocation& call, Gate gate) {
  Context& context = call.context;
  const bool is_strict = call.has(1) && force(context, expect_truth(context, "strict", call[1]), call[1].span,
                                              "a priority gate") != 0;
  const logic::Structures::Members inputs = inputs_of(call);
  return Block{inputs.size() == 1 ? inputs[0] : context.structures.dynamic_gate(gate, is_strict, inputs),
               written_sense(call)};
}

Value spare(const Invocation& call) {
  Context& context = call.context;
  const logic::Structures::Members inputs = inputs_of(call);
  if (inputs.size() > logic::dynamic::most_spares)
    syntax::fail_at_limit(call.span,
                          fmt::format("a spare gate is limited to {} inputs", logic::dynamic::most_spares),
                          "for many equal spares, use the law standby");
  const model::StructureId gate = context.structures.dynamic_gate(Gate::spare, false, inputs);
  if (context.world == &context.base && !context.in_progress.empty())
    context.spare_gates.try_emplace(gate, call.span);
  return Block{gate, written_sense(call)};
}

// Elsewhere a | b would mean that both have failed.
Dependency rule(const Invocation& call, Dependency::Kind kind) {
  if (written_sense(call) != Sense::failed)
    fail(call.span, fmt::format("{} belongs in a dependency statement", call.name()),
         fmt::format("write dependency {}", excerpt(call.span)));
  Dependency made{kind, inputs_of(call)};
  if (made.members.size() < 2) fail(call.span, fmt::format("{} needs at least two operands", call.name()));
  return made;
}

Value triggers(const Invocation& call) {
  Context& context = call.context;
  if (call[0].value.is_list())
    fail_needs(context, "triggers", "one component or block as its trigger", call[0]);
  Dependency made = rule(call, Dependency::Kind::triggers);
  for (const model::StructureId member : std::span(made.members).subspan(1)) {
    const auto id = make_id<model::ComponentId>(context.structures[member].detail);
    if (context.structures[member].gate != Gate::component)
      fail(call.span, "a trigger can fail only components, not a block or a gate",
           "name the block's components, as in p.pump");
    if (context.modes.contains(id) || declared_design(context, id).law.modes)
      fail(call.span, "a trigger cannot fail a component that has failure modes",
           "declare each mode as a component of its own");
  }
  if (!call.has(2)) return made;
  const std::string subject = call.subject(2);
  const Number chance = require_domain(context, expect_quantity(context, subject, call[2], DimensionId::none),
                                       model::Domain::probability, subject, call[2].span);
  if (!context.term(chance).is(1))
    made.coin = {chance.node, complement_of(context, chance).in(context.graph)};
  return made;
}

}  // namespace

void add_dynamic_gates(std::vector<Builtin>& table) {
  using Call = const Invocation&;
  const Parameter inputs{"inputs", Parameter::rest};
  const Parameter strict{"strict", Parameter::optional | Parameter::needs_name};
  table.insert(table.end(),
               {
                   {"priority_and",
                    {inputs, strict},
                    "Fails when all have failed, from left to right; a tie counts, unless strict.",
                    [](Call call) { return priority(call, Gate::priority_and); }},
                   {"priority_or",
                    {inputs, strict},
                    "Fails with the first, unless another has failed before; a tie counts, unless strict.",
                    [](Call call) { return priority(call, Gate::priority_or); }},
                   {"spare",
                    {inputs},
                    "Uses the first input, and then each later one that is still sound and free; fails when "
                    "none is left.",
                    spare},
                   {"triggers",
                    {{"trigger"},
                     {"dependents", Parameter::rest},
                     {"probability", Parameter::optional | Parameter::needs_name}},
                    "For `dependency`: when the trigger fails, so do the dependents, all or none of them.",
                    triggers},
                   {"in_order",
                    {inputs},
                    "For `dependency`: they can fail only from left to right.",
                    [](Call call) -> Value { return rule(call, Dependency::Kind::in_order); }},
                   {"mutually_exclusive",
                    {inputs},
                    "For `dependency`: at most one of them can fail.",
                    [](Call call) -> Value { return rule(call, Dependency::Kind::mutually_exclusive); }},
               });
}

}  // namespace rel::sema
