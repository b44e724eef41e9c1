#include "compiler/sema/builtins/builtin.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/eval/evaluate.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

std::span<const Builtin> builtins_named(const Context& context, std::string_view name) {
  return std::ranges::equal_range(context.builtins, name, {}, &Builtin::name);
}

Operand value_of(Context& context, const Argument& argument) {
  return argument.is_evaluated ? argument.operand
                               : evaluate_operand(context, *argument.written->expr, argument.written->scope);
}

Value call_with_names(Invocation& call, const std::vector<Argument>& arguments) {
  const Signature signature{call.name(), call.function.parameters};
  const std::span<const Parameter> leading = signature.parameters.first(signature.parameters.size() - 1);
  if (arguments.size() <= leading.size())
    fail_call(
        signature, call.span,
        fmt::format("{} needs at least one argument{}", call.name(), leading.empty() ? "" : " with a name"));
  for (const Argument& argument : std::span(arguments).first(leading.size())) {
    const Parameter& parameter = leading[call.arguments.size()];
    if (!argument.name.text.empty() && argument.name.text != parameter.name)
      fail_call(signature, argument.name.span,
                fmt::format("{} needs its {} first", call.name(), parameter.name));
    call.written.push_back(argument.written);
    call.arguments.emplace_back(parameter.is(Parameter::lazy) ? argument.operand
                                                              : value_of(call.context, argument));
  }
  for (const Argument& argument : std::span(arguments).subspan(leading.size())) {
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

}  // namespace

std::string_view Invocation::name() const { return function.name; }

const Operand& Invocation::operator[](std::size_t position) const {
  const std::optional<Operand>& argument = arguments.at(position);
  if (!argument)
    fail(span, fmt::format("{} needs the argument {}", name(), function.parameters[position].name));
  return *argument;
}

std::vector<Operand> Invocation::spread(std::size_t first) const {
  if (arguments.size() == first + 1 && (*this)[first].value.is_list())
    return elements_of(context, name(), (*this)[first]);
  std::vector<Operand> operands;
  for (std::size_t position = first; position < arguments.size(); ++position)
    operands.push_back((*this)[position]);
  return operands;
}

std::string Invocation::subject(std::size_t position) const {
  return fmt::format("the {} of {}", function.parameters[position].name, name());
}

Value call_builtin(Context& context, std::string_view name, const std::vector<Argument>& arguments,
                   Span where) {
  const std::span<const Builtin> overloads = builtins_named(context, name);
  const auto chosen = std::ranges::find_if(overloads, [&](const Builtin& overload) {
    return std::ranges::all_of(arguments, [&](const Argument& argument) {
      return argument.name.text.empty() ||
             (!overload.parameters.empty() && overload.parameters.back().is(Parameter::any_names)) ||
             std::ranges::find(overload.parameters, argument.name.text, &Parameter::name) !=
                 overload.parameters.end();
    });
  });
  const Builtin& function = chosen != overloads.end() ? *chosen : overloads[0];
  Invocation invocation{context, function, where, {}};
  if (!function.parameters.empty() && function.parameters.back().is(Parameter::any_names))
    return call_with_names(invocation, arguments);
  Signature signature{function.name, function.parameters};
  for (const Builtin& overload : overloads) signature.overloads.emplace_back(overload.parameters);
  std::vector<std::size_t> positions;
  std::vector<Operand> mapped;
  for (const Argument* argument : match(signature, arguments, where)) {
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

bool Context::is_builtin(std::string_view name) const { return !builtins_named(*this, name).empty(); }

std::vector<std::string_view> Context::builtin_names() const {
  std::vector<std::string_view> names;
  names.reserve(builtins.size());
  for (const Builtin& builtin : builtins) names.push_back(builtin.name);
  return names;
}

Value Context::call_builtin(std::string_view name, const std::vector<Argument>& arguments, Span where) {
  return sema::call_builtin(*this, name, arguments, where);
}

}  // namespace rel::sema
