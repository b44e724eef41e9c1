// The functions that are built in. Each is defined once, with its parameters and its help.
#pragma once

#include <span>

#include "compiler/sema/context.h"

namespace rel::sema {

struct Parameter {
  enum Flag : std::uint8_t {
    optional = 1U << 0U,
    each = 1U << 1U,        // a list here means a call for each element
    rest = 1U << 2U,        // takes all remaining arguments by position; they follow all parameters
    needs_name = 1U << 3U,  // cannot be given by position
    lazy = 1U << 4U,        // is not evaluated before the call; only its span and text are there
    any_names = 1U << 5U,   // the only parameter; it takes arguments whose names the caller chooses
  };
  std::string_view name;
  unsigned flags = 0;

  [[nodiscard]] bool is(Flag flag) const { return (flags & flag) != 0; }
};

// A call of a built-in function, with its arguments in the order of its parameters.
struct Invocation {
  Context& context;
  const Builtin& function;
  Span span;
  std::vector<std::optional<Operand>> arguments;
  std::vector<std::optional<Written>> written = {};  // for the lazy ones
  std::vector<std::string> names = {};               // for `any_names`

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

// Such as "weibull(shape, scale, location)".
std::string format_call(std::string_view name, std::span<const Parameter> parameters);

std::span<const Builtin> builtins();
std::span<const Builtin> builtins_named(std::string_view name);

// One for each file of sema/builtins/.
void add_mathematics(std::vector<Builtin>& table);
void add_list_functions(std::vector<Builtin>& table);
void add_gates(std::vector<Builtin>& table);
void add_laws(std::vector<Builtin>& table);
void add_measures(std::vector<Builtin>& table);
void add_sensitivity(std::vector<Builtin>& table);
void add_importance(std::vector<Builtin>& table);
void add_phases(std::vector<Builtin>& table);
void add_read(std::vector<Builtin>& table);
void add_minimal_sets(std::vector<Builtin>& table);
void add_cause_models(std::vector<Builtin>& table);
void add_solve(std::vector<Builtin>& table);
void add_uncertainty(std::vector<Builtin>& table);
void add_composed_laws(std::vector<Builtin>& table);
void add_fmea(std::vector<Builtin>& table);
void add_availability(std::vector<Builtin>& table);
void add_simulate(std::vector<Builtin>& table);
void add_connections(std::vector<Builtin>& table);
void add_life_tests(std::vector<Builtin>& table);
void add_fit(std::vector<Builtin>& table);
void add_strength(std::vector<Builtin>& table);
void add_pictures(std::vector<Builtin>& table);

}  // namespace rel::sema
