// Every name that a model can use, with its help: from the tables of built-in functions, and from the
// comments above declarations.
#pragma once

#include "compiler/sema/builtins/context.h"

namespace rel::sema {

struct Entry {
  std::string name;
  std::string kind;  // the keyword that declares it
  std::string help;
  bool is_library = false;
  double value = model::not_a_number;  // of a param that is a number, in `unit`
  std::string unit = {};
};

// The model's own names first, in order.
std::vector<Entry> glossary(Context& context);

}  // namespace rel::sema
