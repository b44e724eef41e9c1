#include "compiler/kernel/lower.h"

#include "compiler/kernel/differentiate.h"
#include "compiler/support/stack.h"

namespace rel::kernel {

using model::NodeId;
using model::Nodes;
using model::Op;
using model::Term;

Lowering::Lowering(model::Graph& graph, const model::Structures& structures)
    : graph_(graph), catalogue_(structures, graph.budget()), time_(graph.new_variable()) {}

NodeId Lowering::lower(NodeId formula) {
  if (!graph_.has(formula, model::is_abstract)) return formula;
  if (const auto found = lowered_.find(formula); found != lowered_.end()) return found->second;
  const NodeId result = with_stack([&] { return lower_anew(formula); });
  return lowered_[formula] = result;
}

NodeId Lowering::lower_anew(NodeId formula) {
  const model::Node node = graph_[formula];
  if (node.op == Op::measure) return measure(formula)[0].in(graph_);
  Nodes operands = graph_.copy_operands(formula);
  if (node.op == Op::result && graph_[operands[0]].op != Op::routine) {
    if (!results_.contains(operands[0])) {
      std::vector<Term> results =
          graph_[operands[0]].op == Op::gradient ? gradient(operands[0]) : measure(operands[0]);
      results_.emplace(operands[0], std::move(results));
    }
    return results_.at(operands[0])[node.detail].in(graph_);
  }
  for (NodeId& operand : operands) operand = lower(operand);
  return graph_.remake(formula, operands);
}

std::vector<Term> Lowering::gradient(NodeId id) {
  Nodes operands = graph_.copy_operands(id);
  for (NodeId& operand : operands) operand = lower(operand);
  std::vector<Term> derivatives = differentiate(graph_, operands[0], {operands.begin() + 1, operands.end()});
  for (Term& derivative : derivatives) derivative = provided({graph_, operands[0]}, derivative);
  return derivatives;
}

}  // namespace rel::kernel
