// Each use of a param has its domain checked on its own, which hides that they are one number.
#pragma once

#include "compiler/model/term.h"

namespace rel::model {

inline NodeId unguarded(const Graph& graph, NodeId node) {
  while (is_choice(graph[node].op) && graph[graph.operand(node, 3)].op == Op::fail)
    node = graph.operand(node, 2);
  return node;
}

inline bool are_one_number(Graph& graph, Term a, Term b) {
  const NodeId first = unguarded(graph, a.in(graph));
  return first == unguarded(graph, b.in(graph));
}

}  // namespace rel::model
