// Matches the arguments of a call to the parameters of a function.
#pragma once

#include "compiler/sema/eval/context.h"

namespace rel::sema {

struct Parameter {
  enum Flag : std::uint8_t {
    optional = 1U << 0U,
    each = 1U << 1U,        // a list here means a call for each element
    rest = 1U << 2U,        // takes all remaining arguments by position; they follow all parameters
    needs_name = 1U << 3U,  // cannot be given by position
    lazy = 1U << 4U,        // is not evaluated before the call; only its span and text are there
    any_names = 1U << 5U,   // the last parameter; it takes arguments whose names the caller chooses
  };
  std::string_view name;
  unsigned flags = 0;

  [[nodiscard]] bool is(Flag flag) const { return (flags & flag) != 0; }
};

struct Argument {
  Operand operand;
  syntax::Name name = {};  // empty if it is given by position
  std::optional<Written> written = std::nullopt;
  bool is_evaluated = true;
};

struct Signature {
  std::string_view name;
  std::span<const Parameter> parameters;
  std::vector<std::span<const Parameter>> overloads = {};
};

// Such as "weibull(shape, scale, location)".
std::string format_call(std::string_view name, std::span<const Parameter> parameters);

// An error whose hint shows how to call the function.
[[noreturn]] void fail_call(const Signature& signature, Span where, std::string message,
                            const std::string& hint = {});

// For each parameter, its argument or null. Further entries are the rest of a variadic call.
std::vector<const Argument*> match(const Signature& signature, const std::vector<Argument>& arguments,
                                   Span where);

}  // namespace rel::sema
