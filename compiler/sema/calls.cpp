#include "compiler/sema/calls.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/builtin.h"
#include "compiler/sema/checks.h"
#include "compiler/sema/evaluate.h"
#include "compiler/sema/lists.h"
#include "compiler/sema/names.h"
#include "compiler/support/limits.h"

namespace rel::sema {
namespace {

struct Signature {
  std::string_view name;
  std::span<const Parameter> parameters;
  std::span<const Builtin> overloads = {};
};

[[noreturn]] void fail_call(const Signature& signature, Span where, std::string message,
                            const std::string& hint = {}) {
  std::string usage = signature.overloads.empty() ? format_call(signature.name, signature.parameters) : "";
  for (const Builtin& overload : signature.overloads)
    usage += (usage.empty() ? "" : " or ") + format_call(overload.name, overload.parameters);
  throw TypeFailure({syntax::Severity::error, where, std::move(message),
                     (hint.empty() ? "" : hint + " ") + "write " + usage});
}

std::size_t find_parameter(const Signature& signature, const syntax::Name& name) {
  const auto found = std::ranges::find(signature.parameters, name.text, &Parameter::name);
  if (found != signature.parameters.end())
    return static_cast<std::size_t>(found - signature.parameters.begin());
  std::vector<std::string_view> known;
  for (const Parameter& parameter : signature.parameters) known.push_back(parameter.name);
  for (const Builtin& overload : signature.overloads) {
    for (const Parameter& parameter : overload.parameters) known.push_back(parameter.name);
  }
  if (std::ranges::find(known, name.text) != known.end()) {
    fail_call(signature, name.span,
              fmt::format("{} cannot take {} together with its other arguments", signature.name, name.text));
  }
  fail_call(signature, name.span, fmt::format("{} has no argument {}", signature.name, name.text),
            syntax::suggest(name.text, known));
}

// For each parameter, its argument or null. Further entries are the rest of a variadic call.
std::vector<const Argument*> match(const Signature& signature, const std::vector<Argument>& arguments,
                                   Span where) {
  const std::span<const Parameter> parameters = signature.parameters;
  std::vector<const Argument*> matched(parameters.size(), nullptr);
  const auto rest = static_cast<std::size_t>(
      std::ranges::find_if(parameters, [](const Parameter& own) { return own.is(Parameter::rest); }) -
      parameters.begin());
  for (const Argument& argument : arguments) {
    if (argument.name.text.empty()) continue;
    const Argument*& slot = matched[find_parameter(signature, argument.name)];
    if (slot != nullptr)
      fail_call(signature, argument.name.span,
                fmt::format("the argument {} is given twice", argument.name.text));
    slot = &argument;
  }
  for (std::size_t position = 0; position < arguments.size(); ++position) {
    const Argument& argument = arguments[position];
    const Span span = argument.operand.span;
    if (!argument.name.text.empty()) continue;
    if (position > 0 && !arguments[position - 1].name.text.empty())
      fail_call(signature, span, "an argument by position cannot follow one by name");
    if (position > rest || position >= parameters.size()) {
      if (rest == parameters.size())
        fail_call(signature, span,
                  fmt::format("{} takes no more than {} argument{}", signature.name, parameters.size(),
                              parameters.size() == 1 ? "" : "s"));
      matched.push_back(&argument);
      continue;
    }
    if (matched[position] != nullptr)
      fail_call(signature, span,
                fmt::format("{} is given both by position and by name", parameters[position].name));
    if (parameters[position].is(Parameter::needs_name))
      fail_call(signature, span,
                fmt::format("{} must be told by name what {} is", signature.name, excerpt(span)));
    matched[position] = &argument;
  }
  for (std::size_t position = 0; position < parameters.size(); ++position) {
    if (matched[position] != nullptr || parameters[position].is(Parameter::optional)) continue;
    fail_call(signature, where,
              fmt::format("{} needs the argument {}", signature.name, parameters[position].name));
  }
  return matched;
}

Scope bind_arguments(Context& context, std::string_view name, const std::vector<syntax::Named>& written,
                     Scope scope, const std::vector<Argument>& arguments, Span where) {
  std::vector<Parameter> parameters;
  parameters.reserve(written.size());
  for (const syntax::Named& parameter : written)
    parameters.push_back(
        {parameter.name.text, parameter.value != nullptr ? unsigned{Parameter::optional} : 0U});
  const std::vector<const Argument*> matched = match({name, parameters}, arguments, where);
  for (std::size_t i = 0; i < written.size(); ++i) {
    const std::optional<Written> origin =
        matched[i] != nullptr ? matched[i]->written : Written{written[i].value, scope};
    std::function<Value()> recompute;
    if (origin) recompute = [&context, from = *origin] { return evaluate(context, *from.expr, from.scope); };
    scope = with_local(context, scope, written[i].name.text,
                       matched[i] != nullptr ? matched[i]->operand.value : recompute(), recompute, origin);
  }
  return scope;
}

Operand value_of(Context& context, const Argument& argument) {
  return argument.is_evaluated ? argument.operand
                               : evaluate_operand(context, *argument.written->expr, argument.written->scope);
}

Value call_with_names(Invocation& call, const std::vector<Argument>& arguments) {
  const Signature signature{call.name(), call.function.parameters};
  if (arguments.empty())
    fail_call(signature, call.span, fmt::format("{} needs at least one argument", call.name()));
  for (const Argument& argument : arguments) {
    if (argument.name.text.empty())
      fail_call(signature, argument.operand.span,
                fmt::format("each argument of {} needs a name", call.name()));
    if (std::ranges::count(call.names, argument.name.text) > 0)
      fail_call(signature, argument.name.span,
                fmt::format("the argument {} is given twice", argument.name.text));
    call.names.emplace_back(argument.name.text);
    call.arguments.emplace_back(value_of(call.context, argument));
  }
  return call.function.call(call);
}

Value call_closure(Context& context, const Closure& closure, const std::vector<Argument>& arguments,
                   Span where) {
  if (context.call_depth >= limits::nested_calls) {
    syntax::fail_at_limit(where, fmt::format("calls are limited to a depth of {}", limits::nested_calls),
                          "does this recursion end? For a long series, use a list and sum");
  }
  context.graph.budget().check_interrupt();
  const Setting<std::size_t> deeper(context.call_depth, context.call_depth + 1);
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

Value call_builtin(Context& context, std::string_view name, const std::vector<Argument>& arguments,
                   Span where) {
  const std::span<const Builtin> overloads = builtins_named(name);
  const auto chosen = std::ranges::find_if(overloads, [&](const Builtin& overload) {
    return std::ranges::all_of(arguments, [&](const Argument& argument) {
      return argument.name.text.empty() || std::ranges::find(overload.parameters, argument.name.text,
                                                             &Parameter::name) != overload.parameters.end();
    });
  });
  const Builtin& function = chosen != overloads.end() ? *chosen : overloads[0];
  Invocation invocation{context, function, where, {}};
  if (!function.parameters.empty() && function.parameters[0].is(Parameter::any_names))
    return call_with_names(invocation, arguments);
  std::vector<std::size_t> positions;
  std::vector<Operand> mapped;
  for (const Argument* argument : match({function.name, function.parameters, overloads}, arguments, where)) {
    const std::size_t position = invocation.arguments.size();
    const Parameter& parameter = function.parameters[std::min(position, function.parameters.size() - 1)];
    std::optional<Operand>& operand = invocation.arguments.emplace_back();
    invocation.written.push_back(argument != nullptr ? argument->written : std::nullopt);
    if (argument == nullptr) continue;
    if (parameter.is(Parameter::lazy) && !argument->written)
      fail(where, fmt::format("{} must be called directly", name));
    operand = parameter.is(Parameter::lazy) ? argument->operand : value_of(context, *argument);
    if (!parameter.is(Parameter::each)) continue;
    positions.push_back(position);
    mapped.push_back(*operand);
  }
  return broadcast(context, mapped, [&](const std::vector<Operand>& elements) {
    for (std::size_t i = 0; i < positions.size(); ++i) invocation.arguments[positions[i]] = elements[i];
    return function.call(invocation);
  });
}

Value call_function(Context& context, const Operand& function, const std::vector<Argument>& arguments,
                    Span where) {
  if (const auto* builtin = function.value.as<BuiltinFunction>())
    return call_builtin(context, builtin->name, arguments, where);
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

Value evaluate_call(Context& context, const syntax::Call& call, Span where, const Scope& scope) {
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
