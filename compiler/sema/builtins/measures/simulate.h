// What the functions that take a whole measure as their argument share.
#pragma once

#include "compiler/sema/builtins/builtin.h"

namespace rel::sema {

// The node of the measure that `number`, the first argument, is.
NodeId measure_behind(const Invocation& call, const Number& number);

// The record estimate, low, high of the first three of `results`, in the units of `asked`.
Value estimate_record(model::Graph& graph, NodeId results, const Number& asked);

}  // namespace rel::sema
