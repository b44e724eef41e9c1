// The law of an event whose probability is not known: a fixed law whose chances are an error.
#pragma once

#include <optional>
#include <unordered_set>

#include "compiler/model/graph.h"

namespace rel::model {

// `error` is a `fail` node.
NodeId law_without_probability(Graph& graph, NodeId error);

// The error of the first such law in a measure, a life or a law. `complete` gathers those that have none.
std::optional<NodeId> missing_probability(const Graph& graph, NodeId id,
                                          std::unordered_set<NodeId>& complete);
bool lacks_probability(const Graph& graph, NodeId id);

}  // namespace rel::model
