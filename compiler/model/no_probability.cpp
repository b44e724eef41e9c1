#include "compiler/model/no_probability.h"

#include "compiler/model/law.h"
#include "compiler/support/stack.h"

namespace rel::model {

NodeId law_without_probability(Graph& graph, NodeId error) {
  return graph.make(Op::law, {error, error}, family_index(Family::fixed));
}

std::optional<NodeId> missing_probability(const Graph& graph, NodeId id,
                                          std::unordered_set<NodeId>& complete) {
  if (!needs_lowering(graph[id].op) || complete.contains(id)) return {};
  if (is_family(graph, id, Family::fixed) && graph[graph.operand(id, 0)].op == Op::fail)
    return graph.operand(id, 0);
  for (const NodeId part : graph.operands(id)) {
    if (const auto error = with_stack([&] { return missing_probability(graph, part, complete); }))
      return error;
  }
  complete.insert(id);
  return {};
}

bool lacks_probability(const Graph& graph, NodeId id) {
  std::unordered_set<NodeId> complete;
  return missing_probability(graph, id, complete).has_value();
}

}  // namespace rel::model
