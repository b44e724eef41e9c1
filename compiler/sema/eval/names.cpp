#include "compiler/sema/eval/names.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/spread.h"
#include "compiler/sema/values/blocks.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/units.h"
#include "compiler/support/stack.h"

namespace rel::sema {
namespace {

using Kind = syntax::StatementKind;
using syntax::Expr;

[[noreturn]] void fail_cycle(const EvalContext& context, Declared declared, Span use) {
  constexpr std::ptrdiff_t longest_shown = 8;
  const auto start = std::ranges::find(context.in_progress, declared);
  std::string path;
  for (auto step = start; step != context.in_progress.end() && step - start <= longest_shown; ++step) {
    path += fmt::format("{} -> ", step - start < longest_shown ? step->statement->name.text : "...");
  }
  const std::string_view name = declared.statement->name.text;
  throw TypeFailure({syntax::Severity::error, use,
                     fmt::format("{0} is defined in a cycle, in terms of itself: {1}{0}", name, path),
                     "a name has one value for the whole model; give the new value a new name"});
}

class InProgress {
 public:
  InProgress(EvalContext& context, Declared declared, Span use) : context_(context) {
    if (!context.in_progress_set.insert(declared).second) fail_cycle(context, declared, use);
    context.in_progress.push_back(declared);
  }
  InProgress(const InProgress&) = delete;
  InProgress& operator=(const InProgress&) = delete;
  ~InProgress() {
    context_.in_progress_set.erase(context_.in_progress.back());
    context_.in_progress.pop_back();
  }

 private:
  EvalContext& context_;
};

// From `world` outwards, the first that overrides the param or else, if `or_varies`, varies it.
const World* deciding_world(const World* world, Declared param, bool or_varies) {
  while (world != nullptr && !world->params.contains(param.statement) &&
         !(or_varies && world->variation.param))
    world = world->outer;
  return world;
}

// The value as seen from `world`: its override there, or else that of the world around it, varied.
Value param_value(EvalContext& context, Declared param, const World* world) {
  world = deciding_world(world, param, true);
  if (world == nullptr) return nominal_value(context, param);
  if (const auto found = world->params.find(param.statement); found != world->params.end()) {
    found->second->was_read = true;
    return found->second->value;
  }
  return world->variation.param(
      param, [&] { return with_stack([&] { return param_value(context, param, world->outer); }); });
}

// An override that nothing varies needs no evaluation, and so can be no part of a cycle.
bool is_plainly_overridden(const EvalContext& context, Declared param) {
  const World* world = deciding_world(context.world, param, true);
  return world != nullptr && world->params.contains(param.statement);
}

Value evaluate_declaration(EvalContext& context, Declared declared) {
  const Statement& statement = *declared.statement;
  switch (statement.kind) {
    case Kind::param: return param_value(context, declared, context.world);

    case Kind::fault: {
      Scope scope = scope_of(context, declared.frame);
      scope.sense = Sense::failed;
      return expect_block(context, fmt::format("fault {}", statement.name.text),
                          evaluate_operand(context, *statement.value, scope), Sense::failed);
    }
    case Kind::assembly: return Assembly{&statement, declared.frame};
    case Kind::import_module: return Module{context.modules.find(statement.name.text)->second};
    case Kind::function:
      return Closure{statement.value->as<syntax::Lambda>(), scope_of(context, declared.frame),
                     statement.name.text};
    case Kind::let: return evaluate(context, *statement.value, scope_of(context, declared.frame));
    case Kind::block:
    case Kind::system:
      return expect_block(
          context,
          fmt::format("{} {}", statement.kind == Kind::system ? "system" : "block", statement.name.text),
          evaluate_operand(context, *statement.value, scope_of(context, declared.frame)));
    default: return context.declare(declared);
  }
}

// Judges by the text alone, so that `let R = 2 * x` need not be evaluated for the call in `let x = R(s, t)`.
bool may_be_function(Frame* frame, const Expr& expr, int depth = 0) {
  if (expr.as<syntax::Lambda>() != nullptr || expr.as<syntax::Field>() != nullptr ||
      expr.as<syntax::Index>() != nullptr)
    return true;
  if (const auto* choice = expr.as<syntax::Conditional>()) {
    return may_be_function(frame, *choice->if_true, depth) ||
           may_be_function(frame, *choice->if_false, depth);
  }
  const auto* call = expr.as<syntax::Call>();
  const auto* name = (call != nullptr ? *call->callee : expr).as<syntax::Name>();
  if (name == nullptr || depth > 8) return call != nullptr;
  const std::optional<Declared> declared = find_declared(frame, name->text);
  if (!declared) return call == nullptr;
  const Statement& statement = *declared->statement;
  if (statement.kind == Kind::function)
    return call == nullptr ||
           may_be_function(declared->frame, *statement.value->as<syntax::Lambda>()->body, depth + 1);
  return (statement.kind == Kind::let || statement.kind == Kind::param) &&
         may_be_function(declared->frame, *statement.value, depth + 1);
}

bool is_logic(const Expr& expr) {
  const auto* chain = expr.as<syntax::Operation>();
  return chain != nullptr && is_logical(chain->links[0].op);
}

}  // namespace

Scope with_local(const EvalContext& context, const Scope& scope, std::string_view name, Value value,
                 std::function<Value()> recompute, std::optional<Written> written) {
  return {scope.frame,
          std::make_shared<const Local>(Local{name, std::move(value), context.world->id, std::move(recompute),
                                              scope.locals, std::move(written)}),
          scope.sense};
}

const Local* find_local(const Scope& scope, std::string_view name) {
  const Local* local = scope.locals.get();
  while (local != nullptr && local->name != name) local = local->outer.get();
  return local;
}

std::optional<Declared> find_declared(Frame* frame, std::string_view name) {
  for (; frame != nullptr; frame = frame->outer) {
    if (const auto found = frame->names->declarations.find(name); found != frame->names->declarations.end())
      return Declared{frame, found->second};
  }
  return {};
}

Scope scope_of(EvalContext& context, Frame* frame) {
  if (frame->owner == nullptr) return {frame};
  auto& known = context.world->instance_arguments;
  if (!known.contains(frame)) {
    std::shared_ptr<const Local> arguments = context.instance_designs.at(frame)().arguments.value_or(nullptr);
    known[frame] = std::move(arguments);
  }
  return {frame, known.at(frame)};
}

// A block or law follows the overrides inside a function, as a named one does. A number keeps the value that
// was passed, but is differentiated and sampled as the expression that it came from.
Value value_of(EvalContext& context, const Local& local) {
  local.was_read = true;
  if (local.world == context.world->id || !local.recompute) return local.value;
  const World* world = context.world;
  while (world != nullptr && world->id != local.world && world->variation.param) world = world->outer;
  const bool is_only_varied = world != nullptr && world->id == local.world;
  return is_only_varied || !is_result(local.value) ? local.recompute() : local.value;
}

Value value_of(EvalContext& context, Declared declared, Span use) {
  World& world = *context.world;
  if (declared.statement->kind == Kind::param && is_plainly_overridden(context, declared))
    return param_value(context, declared, &world);
  if (const auto found = world.values.find(declared); found != world.values.end()) {
    if (const std::optional<Value>& known = found->second) return *known;
    throw Poisoned();
  }
  if (declared.statement->kind == Kind::broken || context.broken.contains(declared.statement))
    throw Poisoned();
  std::optional<Value> value;
  std::optional<syntax::Failure> failure;
  {
    const InProgress marker(context, declared, use);
    const Setting<std::size_t> outside_calls(context.call_depth, 0);
    if (world.outer == nullptr) {
      attempt(context, declared.statement->span, [&] { value = evaluate_declaration(context, declared); });
    } else {
      try {
        value = evaluate_declaration(context, declared);
      } catch (const syntax::Failure& caught) {
        failure = caught;
      }
    }
  }
  if (failure) {
    // The overrides are to blame only if the declaration is sound without them.
    const Setting<World*> plain(context.world, &context.base);
    value_of(context, declared, use);
    throw syntax::Failure(*failure);
  }
  world.values[declared] = value;
  if (!value) throw Poisoned();
  return *value;
}

Value nominal_value(EvalContext& context, Declared param) {
  const Statement& statement = *param.statement;
  Operand operand = evaluate_operand(context, *statement.value, scope_of(context, param.frame));
  if (!is_result(operand.value) && !operand.value.is<Law>()) {
    fail_needs(context, "a param", "a number, list, text or law", operand, "name it with let, block or fn");
  }
  if (auto* number = std::get_if<Number>(&operand.value);
      number != nullptr && number->reading == Reading::zero)
    number->reading = Reading::plain;
  return operand.value;
}

bool is_overridden(const EvalContext& context, Declared param) {
  return deciding_world(context.world, param, false) != nullptr;
}

Value look_up(EvalContext& context, const syntax::Name& name, const Scope& scope) {
  if (const Local* local = find_local(scope, name.text)) return value_of(context, *local);
  if (const std::optional<Declared> declared = find_declared(scope.frame, name.text))
    return value_of(context, *declared, name.span);
  if (!context.is_builtin(name.text)) fail(name.span, fmt::format("{} is not declared", name.text));
  return BuiltinFunction{name.text};
}

Value look_up_function(EvalContext& context, const syntax::Name& name, const Scope& scope) {
  for (const Local* local = scope.locals.get(); local != nullptr; local = local->outer.get()) {
    if (local->name == name.text && local->value.is_function()) return value_of(context, *local);
  }
  const bool is_builtin = context.is_builtin(name.text);
  for (auto declared = find_declared(scope.frame, name.text); declared;
       declared = find_declared(declared->frame->outer, name.text)) {
    const Kind kind = declared->statement->kind;
    if (kind == Kind::function || kind == Kind::assembly || (kind == Kind::broken && !is_builtin))
      return value_of(context, *declared, name.span);
    if (kind != Kind::let || context.in_progress_set.contains(*declared) ||
        !may_be_function(declared->frame, *declared->statement->value))
      continue;
    if (Value value = value_of(context, *declared, name.span); value.is_function()) return value;
  }
  return is_builtin ? Value(BuiltinFunction{name.text}) : look_up(context, name, scope);
}

bool names_a_number(EvalContext& context, const syntax::Name& name, const Scope& scope) {
  const auto is_numeric = [&](const Value& value) {
    if (const auto* number = value.as<Number>()) return number->reading != Reading::truth;
    return value.is<Series>() || (value.is<List>() && is_list_of_numbers(value));
  };
  if (const Local* local = find_local(scope, name.text)) return is_numeric(local->value);
  const std::optional<Declared> declared = find_declared(scope.frame, name.text);
  if (!declared || (!context.in_progress.empty() && context.in_progress.back() == *declared)) return false;
  const Statement& statement = *declared->statement;
  return (statement.kind == Kind::let || statement.kind == Kind::param) && !is_logic(*statement.value) &&
         is_numeric(value_of(context, *declared, name.span));
}

bool attempt(EvalContext& context, Span where, const std::function<void()>& work) {
  try {
    work();
    return true;
  } catch (const syntax::Failure& failure) {
    const syntax::Diagnostic& found = failure.diagnostic;
    context.diagnostics.add(found.line == 0 || found.in_library ? found.seen_from(where) : found);
  } catch (const NeedsValue& need) {
    context.diagnostics.add(need.reason);
  } catch (const LimitReached& limit) {
    context.diagnostics.add({syntax::Severity::limit, where, limit.message, limit.hint});
  } catch (const Poisoned&) {
    // Reported where it arose.
  }
  return false;
}

// Inside `with`, the caller decides what is to blame, so there the first error ends the work.
void check_each(EvalContext& context, std::size_t lines, const std::function<void(std::size_t)>& work) {
  std::exception_ptr first;
  for (std::size_t line = 0; line < lines && !(first && context.diagnostics.is_full()); ++line) {
    try {
      work(line);
    } catch (const syntax::Failure& failure) {
      if (context.world->outer != nullptr || failure.diagnostic.severity == syntax::Severity::limit) throw;
      if (!first) {
        first = std::current_exception();
      } else if (failure.diagnostic.line != 0 && !failure.diagnostic.in_library) {
        context.diagnostics.add(failure.diagnostic);
      }
    } catch (const Poisoned&) {
      if (!first) first = std::current_exception();
    }
  }
  if (first) std::rethrow_exception(first);
}

void check_declarations(EvalContext& context, Frame* frame) {
  for (const Statement* statement : frame->names->in_order) {
    context.graph.budget().check_interrupt();
    attempt(context, statement->span, [&] {
      if (statement->kind == Kind::unit) {
        find_unit(context, frame, statement->name);
      } else if (statement->spread != nullptr && !context.broken.contains(statement)) {
        const Setting<World*> as_written(context.world, &context.nominal);
        evaluate_spread(context, {frame, statement},
                        value_of(context, {frame, statement}, statement->name.span));
      } else if (!context.world->params.contains(statement)) {  // this is no use of an override
        value_of(context, {frame, statement}, statement->name.span);
      }
    });
  }
}

}  // namespace rel::sema
