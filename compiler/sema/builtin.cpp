#include "compiler/sema/builtin.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/sema/lists.h"

namespace rel::sema {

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

std::span<const Builtin> builtins() {
  static const std::vector<Builtin> table = [] {
    std::vector<Builtin> all;
    for (const auto add :
         {add_mathematics,  add_list_functions, add_gates,       add_laws,          add_measures,
          add_sensitivity,  add_importance,     add_phases,      add_read,          add_minimal_sets,
          add_cause_models, add_solve,          add_uncertainty, add_composed_laws, add_fmea,
          add_availability, add_simulate,       add_connections, add_life_tests,    add_fit,
          add_strength,     add_pictures})
      add(all);
    std::ranges::stable_sort(all, {}, &Builtin::name);
    return all;
  }();
  return table;
}

std::span<const Builtin> builtins_named(std::string_view name) {
  return std::ranges::equal_range(builtins(), name, {}, &Builtin::name);
}

}  // namespace rel::sema
