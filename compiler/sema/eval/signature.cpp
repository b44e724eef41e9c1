#include "compiler/sema/eval/signature.h"

#include <fmt/core.h>
#include <algorithm>

#include "compiler/sema/load/vocabulary.h"

namespace rel::sema {

std::string format_call(std::string_view name, std::span<const Parameter> parameters) {
  std::string text;
  for (const Parameter& parameter : parameters) {
    text += fmt::format("{}{}{}", text.empty() ? "" : ", ", parameter.name,
                        parameter.is(Parameter::any_names)    ? " = ..., ..."
                        : parameter.is(Parameter::needs_name) ? " = ..."
                        : parameter.is(Parameter::rest)       ? "..."
                                                              : "");
  }
  return fmt::format("{}({})", name, text);
}

void fail_call(const Signature& signature, Span where, std::string message, const std::string& hint) {
  std::string usage = signature.overloads.empty() ? format_call(signature.name, signature.parameters) : "";
  for (const auto& overload : signature.overloads)
    usage += (usage.empty() ? "" : " or ") + format_call(signature.name, overload);
  throw TypeFailure({syntax::Severity::error, where, std::move(message),
                     (hint.empty() ? "" : hint + " ") + "write " + usage});
}

static std::size_t find_parameter(const Signature& signature, const syntax::Name& name) {
  const auto found = std::ranges::find(signature.parameters, name.text, &Parameter::name);
  if (found != signature.parameters.end())
    return static_cast<std::size_t>(found - signature.parameters.begin());
  std::vector<std::string_view> known;
  for (const Parameter& parameter : signature.parameters) known.push_back(parameter.name);
  for (const auto& overload : signature.overloads) {
    for (const Parameter& parameter : overload) known.push_back(parameter.name);
  }
  if (std::ranges::find(known, name.text) != known.end()) {
    fail_call(signature, name.span,
              fmt::format("{} cannot take {} together with its other arguments", signature.name, name.text));
  }
  const std::string meant = argument_hint(signature.name, name.text);
  fail_call(signature, name.span, fmt::format("{} has no argument {}", signature.name, name.text),
            meant.empty() ? syntax::suggest(name.text, known) : meant);
}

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

}  // namespace rel::sema
