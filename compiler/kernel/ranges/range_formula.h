// Definite integrals and optima: their routines, and the derivatives of those.
#pragma once

#include "compiler/kernel/lower.h"
#include "compiler/model/ranges/range.h"

namespace rel::kernel {

// Of a routine from model::over_range.
model::NodeId lower_range(Lowering& lowering, model::NodeId id);

// What a backward pass of differentiation can tell about the operands of a routine.
struct RangeInputs {
  using Partials = std::map<model::NodeId, model::Term>;
  std::function<bool(model::NodeId)> is_active;
  // By the values that do not vary with `variable`; without one, by all tags and variables.
  std::function<Partials(model::NodeId formula, std::optional<model::NodeId> variable)> partials;
};

// The derivatives of one result of a lowered routine by the values that it is made from.
std::vector<std::pair<model::NodeId, model::Term>> slopes_over_range(model::Graph& graph, model::NodeId id,
                                                                     std::uint32_t position,
                                                                     const RangeInputs& inputs);

}  // namespace rel::kernel
