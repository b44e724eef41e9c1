// Calls: matching arguments to parameters, and running functions of every kind.
#pragma once

#include "compiler/sema/context.h"

namespace rel::sema {

struct Argument {
  Operand operand;
  syntax::Name name = {};  // empty if it is given by position
  std::optional<Written> written = std::nullopt;
  bool is_evaluated = true;
};

Value evaluate_call(Context& context, const syntax::Call& call, Span where, const Scope& scope);
Value call_function(Context& context, const Operand& function, const std::vector<Argument>& arguments,
                    Span where);
Value call_builtin(Context& context, std::string_view name, const std::vector<Argument>& arguments,
                   Span where);

}  // namespace rel::sema
