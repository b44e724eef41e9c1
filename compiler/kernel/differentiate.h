// Reverse-mode differentiation of lowered formulas.
#pragma once

#include <vector>

#include "compiler/model/term.h"

namespace rel::kernel {

// The derivatives of `output` by each of `inputs` (tags or variables), from one backward pass.
std::vector<model::Term> differentiate(model::Graph& graph, model::NodeId output, const model::Nodes& inputs);

}  // namespace rel::kernel
