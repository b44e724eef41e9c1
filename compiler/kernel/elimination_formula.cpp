#include "compiler/kernel/elimination_formula.h"

#include "compiler/model/plan.h"

namespace rel::kernel {

model::NodeId elimination(model::Graph& graph, std::shared_ptr<const model::Plan> plan,
                          const std::vector<model::Survival>& inputs) {
  // It binds no variable, so equal eliminations are one node.
  model::Nodes operands{graph.constant(0)};
  for (const model::Survival& input : inputs)
    operands.insert(operands.end(), {input.works.in(graph), input.failed.in(graph)});
  return graph.routine({model::Method::elimination, 0, std::move(plan), 2}, operands,
                       model::uses_elimination);
}

std::vector<Influence> influences_by_elimination(model::Graph& graph, model::NodeId routine) {
  constexpr std::uint32_t width = model::EliminationPlan::results_for_input;
  model::Nodes operands = graph.copy_operands(routine);
  const std::size_t inputs = operands.size() / 2;
  operands.push_back(graph.result(routine, 0));
  model::Routine backward = graph.routine(routine);
  backward.by = 0;
  backward.planned_results = width * static_cast<std::uint32_t>(inputs);
  const model::NodeId solved = graph.routine(backward, operands, model::uses_elimination);
  std::vector<Influence> found;
  found.reserve(inputs);
  for (std::size_t input = 0; input < inputs; ++input) {
    const auto result = [&](std::size_t which) {
      return model::Term(graph, graph.result(solved, width * input + which));
    };
    found.push_back({{result(0), result(1)}, {result(2), result(3)}, result(4)});
  }
  return found;
}

}  // namespace rel::kernel
