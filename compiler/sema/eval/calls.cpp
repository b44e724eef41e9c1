#include "compiler/sema/eval/calls.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/eval/names.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/support/limits.h"

namespace rel::sema {
namespace {

Scope bind_arguments(EvalContext& context, std::string_view name, const std::vector<syntax::Named>& written,
                     Scope scope, const std::vector<Argument>& arguments, Span where) {
  std::vector<Parameter> parameters;
  parameters.reserve(written.size());
  for (const syntax::Named& parameter : written)
    parameters.push_back(
        {parameter.name.text, parameter.value != nullptr ? unsigned{Parameter::optional} : 0U});
  const std::vector<const Argument*> matched = match({name, parameters}, arguments, where);
  for (std::size_t i = 0; i < written.size(); ++i) {
    if (matched[i] != nullptr) context.note_mention(matched[i]->name.span, written[i].name.span);
    const std::optional<Written> origin =
        matched[i] != nullptr ? matched[i]->written : Written{written[i].value, scope};
    std::function<Value()> recompute;
    if (origin) recompute = [&context, from = *origin] { return evaluate(context, *from.expr, from.scope); };
    scope = with_local(context, scope, written[i].name.text,
                       matched[i] != nullptr ? matched[i]->operand.value : recompute(), recompute, origin);
  }
  return scope;
}

Value call_closure(EvalContext& context, const Closure& closure, const std::vector<Argument>& arguments,
                   Span where) {
  if (context.call_depth >= limits::nested_calls) {
    syntax::fail_at_limit(where, fmt::format("calls are limited to a depth of {}", limits::nested_calls),
                          "does this recursion end? For a long series, use a list and sum");
  }
  context.graph.budget().check_interrupt();
  const Setting<std::size_t> deeper(context.call_depth, context.call_depth + 1);
  const bool is_in_library = where.source == nullptr || where.source->is_library();
  const Setting<Span> called(context.library_call, is_in_library ? context.library_call : where);
  const Scope scope =
      bind_arguments(context, closure.name, closure.lambda->parameters, closure.scope, arguments, where);
  try {
    return evaluate(context, *closure.lambda->body, scope);
  } catch (syntax::Failure& failure) {
    syntax::Diagnostic& found = failure.diagnostic;
    if (found.in_library) {
      found = found.seen_from(where);
    } else if (found.note.empty() && found.line != where.line()) {
      found.note = fmt::format("in the call {} on line {}", excerpt(where), where.line());
    }
    throw;
  }
}

}  // namespace

Value call_function(EvalContext& context, const Operand& function, const std::vector<Argument>& arguments,
                    Span where) {
  if (const auto* builtin = function.value.as<BuiltinFunction>())
    return context.call_builtin(builtin->name, arguments, where);
  if (const auto* closure = function.value.as<Closure>())
    return call_closure(context, *closure, arguments, where);
  const auto* assembly = function.value.as<Assembly>();
  if (assembly == nullptr || assembly->arguments) {
    fail_needs(context, "a call", "a function", function,
               function.value.is<Block, Law>()
                   ? fmt::format("for its reliability, write R({}, t)", excerpt(function.span))
                   : "a product needs its *, and an element its [ ]");
  }
  const Statement& statement = *assembly->statement;
  return Assembly{
      &statement, assembly->frame,
      bind_arguments(context, statement.name.text, statement.parameters, {assembly->frame}, arguments, where)
          .locals};
}

Value evaluate_call(EvalContext& context, const syntax::Call& call, Span where, const Scope& scope) {
  const auto* name = call.callee->as<syntax::Name>();
  const Operand function{
      name != nullptr ? look_up_function(context, *name, scope) : evaluate(context, *call.callee, scope),
      call.callee->span};
  std::vector<Argument> arguments;
  arguments.reserve(call.arguments.size());
  // A built-in function evaluates its arguments once it knows which are lazy.
  const bool now = !function.value.is<BuiltinFunction>();
  for (const auto& [given, expr] : call.arguments) {
    arguments.push_back(
        {{now ? evaluate(context, *expr, scope) : Value(), expr->span}, given, Written{expr, scope}, now});
  }
  return call_function(context, function, arguments, where);
}

}  // namespace rel::sema
