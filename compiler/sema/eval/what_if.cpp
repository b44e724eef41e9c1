#include "compiler/sema/eval/what_if.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/support/stack.h"

namespace rel::sema {
namespace {

using Kind = syntax::StatementKind;

[[noreturn]] void fail_twice(Span target) {
  fail(target, fmt::format("{} is given two values", excerpt(target)), "keep one of them");
}

// `value`, with the dimension and reading of the `old` one that it replaces.
Value conform(EvalContext& context, const std::string& name, const Value& old, const Operand& value) {
  if (const auto* number = old.as<Number>()) {
    if (number->reading == Reading::truth) return expect_truth(context, name, value);
    return expect_quantity(context, name, value, number->dimension, true);
  }
  if (old.index() != value.value.index() && !(old.is_list() && value.value.is_list()))
    fail_needs(context, name, describe(context, old), value);
  if (!old.is_list() || size_of(context, name, {old, value.span}) == 0 || !is_list_of_numbers(old))
    return value.value;
  const Value first = element_of(context, old, 0);
  return broadcast(context, {value},
                   [&](const std::vector<Operand>& one) { return conform(context, name, first, one[0]); });
}

void collect_components(EvalContext& context, const Operand& target, std::vector<model::ComponentId>& found) {
  if (target.value.is<List>()) {
    for (const Operand& member : elements_of(context, "with", target))
      collect_components(context, member, found);
    return;
  }
  const auto* block = target.value.as<Block>();
  if (block == nullptr || block->instance != nullptr || block->sense == Sense::failed ||
      context.structures[block->structure].gate != model::Gate::component) {
    fail(target.span,
         fmt::format("only a param or a component can be replaced, and {} is neither", excerpt(target.span)),
         block != nullptr ? "replace the laws of its components instead"
                          : "declare it with param to make it an input");
  }
  found.push_back(make_id<model::ComponentId>(context.structures[block->structure].detail));
  if (context.structures.owner(found.back()) != found.back())
    fail(target.span, "a mode cannot be replaced on its own",
         "replace the component's whole law, or make the mode's rate a param");
}

bool uses_declarations(const syntax::Expr& expr, const Scope& scope) {
  if (const auto* name = expr.as<syntax::Name>()) {
    const std::optional<Declared> declared = find_declared(scope.frame, name->text);
    return declared && !declared->statement->span.source->is_library();
  }
  return std::ranges::any_of(children(expr), [&](const syntax::Expr* child) {
    return with_stack([&] { return uses_declarations(*child, scope); });
  });
}

}  // namespace

std::optional<Declared> find_param(const syntax::Name& name, const Scope& scope) {
  const std::optional<Declared> declared =
      find_local(scope, name.text) == nullptr ? find_declared(scope.frame, name.text) : std::nullopt;
  if (declared && declared->statement->kind == Kind::broken) throw Poisoned();
  return declared && declared->statement->kind == Kind::param ? declared : std::nullopt;
}

std::optional<Declared> find_param(EvalContext& context, const syntax::Expr& target, const Scope& scope) {
  if (const auto* name = target.as<syntax::Name>()) return find_param(*name, scope);
  const auto* field = target.as<syntax::Field>();
  if (field == nullptr) return {};
  const Value owner = evaluate(context, *field->object, scope);
  return owner.is<Module>() ? find_param(field->name, {owner.as<Module>()->frame}) : std::nullopt;
}

std::optional<Declared> param_behind(EvalContext& context, const Written& written) {
  const auto* name = written.expr->as<syntax::Name>();
  const Local* local = name != nullptr ? find_local(written.scope, name->text) : nullptr;
  if (local == nullptr) return find_param(context, *written.expr, written.scope);
  return local->written ? param_behind(context, *local->written) : std::nullopt;
}

World new_world(EvalContext& context) {
  World world;
  world.outer = context.world;
  world.id = ++context.worlds;
  return world;
}

void override_param(EvalContext& context, World& world, Declared param, Span target, const Operand& value) {
  if (world.params.contains(param.statement)) fail_twice(target);
  // Looking at its kind is no use of an outer override.
  const Value old = [&] {
    const Setting<World*> outside(context.world, &context.nominal);
    return value_of(context, param, target);
  }();
  world.params[param.statement] =
      &world.overrides.emplace_back(Override{conform(context, excerpt(target), old, value), target});
}

void add_replacement(EvalContext& context, World& world, const syntax::Replacement& replacement,
                     const Scope& scope) {
  const Span target = replacement.target->span;
  const Operand value = evaluate_operand(context, *replacement.value, scope);
  if (const std::optional<Declared> param = find_param(context, *replacement.target, scope)) {
    override_param(context, world, *param, target, value);
    return;
  }
  std::vector<model::ComponentId> components;
  collect_components(context, evaluate_operand(context, *replacement.target, scope), components);
  Override& entry =
      world.overrides.emplace_back(Override{expect_life_law(context, excerpt(target), value), target});
  entry.is_frozen = uses_declarations(*replacement.value, scope);
  for (const model::ComponentId component : components) {
    if (world.replaced_laws.try_emplace(component, &entry).first->second != &entry) fail_twice(target);
  }
}

Value evaluate_in(EvalContext& context, World& world, Span where, const std::function<Value()>& work) {
  const Setting<World*> inside(context.world, &world);
  try {
    return work();
  } catch (const TypeFailure&) {
    throw;
  } catch (const syntax::Failure& failure) {
    throw syntax::Failure(failure.diagnostic.seen_from(where));
  }
}

void warn_if_half_replaced(EvalContext& context, const World& world, const syntax::Name& variable,
                           const Scope& scope) {
  const std::optional<Declared> hidden = find_declared(scope.frame, variable.text);
  if (!hidden || hidden->statement->kind != Kind::let || hidden->frame == context.library ||
      !world.values.contains(*hidden))
    return;
  context.diagnostics.warn(
      variable.span,
      fmt::format("{0} is a new variable here; the declarations that use the let {0} keep its old value",
                  variable.text),
      fmt::format("to vary it everywhere, declare it with param {} = ...", excerpt(variable.span)));
}

void fail_unread(const EvalContext& context, Span target, std::string_view reader) {
  const std::string name = excerpt(target);
  std::vector<std::string_view> params;
  for (const Statement* statement : context.model->names->in_order) {
    if (statement->kind == Kind::param) params.push_back(statement->name.text);
  }
  const std::optional<Declared> declared = find_declared(context.model, name);
  std::string hint =
      declared ? "remove it, or check that it is the name you mean" : syntax::suggest(name, params);
  if (name == "mission_time")
    hint =
        "write it in a query, as in R(s, mission_time); a summary, a plot and rel report read it by "
        "themselves";
  if (declared && declared->statement->kind == Kind::let)
    hint = fmt::format("{} is a let, which cannot be overridden; declare it with param", name);
  fail(target, fmt::format("nothing in {} reads {}, so setting it would have no effect", reader, name), hint);
}

void check_all_read(const EvalContext& context, const World& world, std::string_view reader) {
  for (const Override& entry : world.overrides) {
    if (!entry.was_read) fail_unread(context, entry.target, reader);
  }
}

Value evaluate_with(EvalContext& context, const syntax::With& with, Span where, const Scope& scope) {
  World world = new_world(context);
  for (const syntax::Replacement& replacement : with.replacements)
    add_replacement(context, world, replacement, scope);
  const Operand result{
      evaluate_in(context, world, where,
                  [&] { return context.as_record(evaluate(context, *with.body, scope), {}); }),
      with.body->span};
  if (!is_result(result.value) && !result.value.is<Picture>()) {
    fail_needs(context, "with", "a result (a number, list, table or record)", result,
               "put `with` after the measure: mttf(s) with x = 2");
  }
  check_all_read(context, world, excerpt(with.body->span));
  return result.value;
}

}  // namespace rel::sema
