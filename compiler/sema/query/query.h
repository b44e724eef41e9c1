// What is asked of a model: queries, asserts, settings, and functions to compile.
#pragma once

#include "compiler/sema/builtins/context.h"

namespace rel::sema {

struct Query {
  std::string text;
  Span span;
  Value value;
  bool is_assertion = false;
  struct Comparison {
    syntax::Operator op;
    std::array<Operand, 2> sides;
  };
  std::vector<Comparison> comparisons = {};  // of an assert
  const Statement* statement = nullptr;
  std::string note = {};  // for people, after its result
};

// These report their errors to the context, and leave out what has one.
std::vector<Query> elaborate_queries(Context& context, const std::vector<const Statement*>& statements);
std::vector<const Statement*> parse_queries(Context& context, const std::string& name,
                                            const std::string& text,
                                            const std::vector<std::string_view>& inputs = {});
// The systems, top faults and missions.
std::vector<const Statement*> reported(const Context& context);
// The usual questions about each system, for a model that asks none.
std::vector<Query> summarise(Context& context);
// Such as "lambda = 250 FIT". Call it before any declaration is evaluated.
void apply_settings(Context& context, const std::vector<std::string>& settings);

// A number as a formula in some variables, all in the units that the host uses.
struct OpenFormula {
  model::Nodes outputs;  // the number, then any derivatives
  model::Nodes inputs;
  Span span;
  std::string unit;
};

// An input is such as "t as h".
std::optional<OpenFormula> elaborate_function(Context& context, const std::string& expression,
                                              const std::vector<std::string>& inputs, bool with_gradient);

}  // namespace rel::sema
