#include "compiler/sema/eval/caveats.h"

#include <algorithm>
#include <cmath>

namespace rel::sema {
namespace {

bool varies_only_by_position(const model::Graph& graph, NodeId id) {
  return graph.free_variables(id) == model::Nodes{graph.position()};
}

void settle_in_list(EvalContext& context, const std::vector<Caveat>& caveats, std::size_t size,
                    std::span<Number> elements) {
  model::Graph& graph = context.graph;
  model::Nodes nodes(caveats.size());
  std::ranges::transform(caveats, nodes.begin(), &Caveat::code);
  std::vector<Number*> shared;
  for (Number& element : elements) {
    if (!graph.has(element.node, model::uses_root_finding) || graph.has(element.node, model::has_tag) ||
        element.complement || element.error || !varies_only_by_position(graph, element.node))
      continue;
    shared.push_back(&element);
    nodes.push_back(element.node);
  }
  try {
    std::vector<std::vector<double>> columns = context.oracle.columns(nodes, size, true);
    const auto is_number = [](double x) { return !std::isnan(x); };
    for (std::size_t i = 0; i < caveats.size(); ++i) {
      std::erase_if(columns[i], std::not_fn(is_number));
      for (const double code : std::set(columns[i].begin(), columns[i].end())) caveats[i].warn(code);
    }
    for (std::size_t i = 0; i < shared.size(); ++i) {
      std::vector<double>& column = columns[caveats.size() + i];
      if (std::ranges::all_of(column, is_number))
        shared[i]->node =
            graph.gather(std::move(column), graph.position(), context.oracle.methods(shared[i]->node));
    }
  } catch (const syntax::Failure&) {
    // The result itself reports the error, if it is ever used.
    return;
  }
}

}  // namespace

void add_caveat(EvalContext& context, Caveat caveat) {
  if (!context.graph.is_closed(caveat.code)) {
    context.caveats.push_back(std::move(caveat));
    return;
  }
  try {
    caveat.warn(context.oracle.values({caveat.code})[0]);
  } catch (const syntax::Failure&) {
    // As above.
    return;
  }
}

void bind_caveats(EvalContext& context, const std::function<NodeId(NodeId)>& bind, std::size_t size,
                  std::span<Number> elements) {
  model::Graph& graph = context.graph;
  std::vector<Caveat> ready;
  for (Caveat& caveat : std::exchange(context.caveats, {})) {
    const NodeId before = std::exchange(caveat.code, bind(caveat.code));
    if (caveat.code != before && size > 0) {
      if (varies_only_by_position(graph, caveat.code)) {
        ready.push_back(std::move(caveat));
        continue;
      }
      const model::Nodes operands{graph.position(), caveat.code, graph.constant(static_cast<double>(size))};
      caveat.code = graph.result(graph.routine({model::Method::maximum, 1}, operands), 0);
    }
    add_caveat(context, std::move(caveat));
  }
  if (!ready.empty()) settle_in_list(context, ready, size, elements);
}

}  // namespace rel::sema
