// The functions that are built in. Each is defined once, with its parameters and its help.
#pragma once

#include <span>

#include "compiler/sema/builtins/context.h"
#include "compiler/sema/eval/calls.h"

namespace rel::sema {

// A call of a built-in function, with its arguments in the order of its parameters.
struct Invocation {
  Context& context;
  const Builtin& function;
  Span span;
  std::vector<std::optional<Operand>> arguments;
  std::vector<std::optional<Written>> written = {};  // for the lazy ones
  std::vector<std::string> names = {};               // of the last arguments, for `any_names`

  [[nodiscard]] std::string_view name() const;
  [[nodiscard]] bool has(std::size_t position) const {
    return position < arguments.size() && arguments[position].has_value();
  }
  [[nodiscard]] const Operand& operator[](std::size_t position) const;
  // The arguments from `first` on; if that is a single list, its elements.
  [[nodiscard]] std::vector<Operand> spread(std::size_t first) const;
  // Such as "the rate of exponential".
  [[nodiscard]] std::string subject(std::size_t position) const;
};

struct Builtin {
  std::string_view name;  // those of one name differ in the names of their parameters
  std::vector<Parameter> parameters;
  std::string_view help;
  std::function<Value(const Invocation&)> call;
};

Value call_builtin(Context& context, std::string_view name, const std::vector<Argument>& arguments,
                   Span where);

}  // namespace rel::sema
