// What can be told about a law from its form.
#include <algorithm>
#include <set>

#include "compiler/model/law.h"
#include "compiler/support/stack.h"

namespace rel::model {

const Landmarks& Survey::of(NodeId law) {
  if (const auto found = done_.find(law); found != done_.end()) return found->second;
  const LawView view{graph_, graph_.copy_operands(law), {}, {}};
  Landmarks marks;
  marks.is_process = marks.is_repaired = graph_[law].op == Op::chain;
  std::set<NodeId> kinks;
  std::set<std::pair<NodeId, NodeId>> tests;
  std::set<std::pair<NodeId, NodeId>> clusters;
  for (const NodeId operand : view.operands) {
    if (!is_law(graph_, operand)) continue;
    const Landmarks& inner = *with_stack([&] { return &of(operand); });
    marks.reaches_below_zero |= inner.reaches_below_zero;
    marks.has_pole |= inner.has_pole;
    marks.may_fail_at_once |= inner.may_fail_at_once;
    marks.has_jump |= inner.has_jump;
    marks.is_process |= inner.is_process;
    marks.is_repaired |= inner.is_repaired;
    marks.has_crew |= inner.has_crew;
    std::ranges::copy_if(inner.clusters, std::back_inserter(marks.clusters), [&](const Cluster& cluster) {
      return clusters.emplace(cluster.centre.in(graph_), cluster.width.in(graph_)).second;
    });
    std::ranges::copy_if(inner.kinks, std::back_inserter(marks.kinks),
                         [&](Term kink) { return kinks.insert(kink.in(graph_)).second; });
    std::ranges::copy_if(inner.tests, std::back_inserter(marks.tests), [&](const auto& test) {
      return tests.emplace(test.first.in(graph_), test.second.in(graph_)).second;
    });
  }
  if (graph_[law].op == Op::law && family_of(graph_, law).landmarks != nullptr)
    family_of(graph_, law).landmarks(view, marks);
  return done_[law] = std::move(marks);
}

std::vector<Term> cluster_points(Graph& graph, const Landmarks& marks) {
  std::vector<Term> points;
  std::unordered_map<NodeId, NodeId> done;
  for (const Cluster& cluster : marks.clusters) {
    const Term centre(graph, unmarked(graph, cluster.centre.in(graph), done));
    const Term width(graph, unmarked(graph, cluster.width.in(graph), done));
    for (const double steps : {-32, -8, -3, -1, 0, 1, 3, 8, 32}) {
      const Term point = if_less(width, narrow_share * centre, fused(width, steps, centre), 0);
      if (!point.is(0)) points.push_back(point);
    }
  }
  return points;
}

bool is_timeless(const Graph& graph, NodeId law) {
  if (is_family(graph, law, "fixed")) return true;
  const bool is_compound = is_family(graph, law, "weakest_link") || is_family(graph, law, "mixture") ||
                           is_family(graph, law, "competing") || is_family(graph, law, "accelerated");
  return is_compound && std::ranges::all_of(graph.operands(law), [&](NodeId operand) {
           return !is_law(graph, operand) || with_stack([&] { return is_timeless(graph, operand); });
         });
}

std::optional<Term> constant_rate(Graph& graph, NodeId law) {
  if (graph[law].op != Op::law) return {};
  const LawFamily& family = family_of(graph, law);
  const LawView view{graph, graph.copy_operands(law), {}, {}};
  const auto inner = [&](std::size_t i) {
    return with_stack([&] { return constant_rate(graph, view.operands[i]); });
  };
  if (family.name == "exponential") return family.parameters[0].role == Role::rate ? view[0] : 1 / view[0];
  if ((family.name == "gamma" || (family.name == "weibull" && view[2].is(0))) && view[0].is(1))
    return 1 / view[1];
  if (family.name == "accelerated" || family.name == "weakest_link") {
    const std::optional<Term> rate = inner(0);
    return rate ? std::optional(*rate * view[1]) : std::nullopt;
  }
  if (family.name != "competing" && family.name != "_modes") return {};
  std::vector<Term> rates;
  for (std::size_t i = 0; i < view.operands.size(); ++i) {
    const std::optional<Term> rate = inner(i);
    if (!rate) return {};
    rates.push_back(*rate);
  }
  return sum_of(std::move(rates));
}

Nodes causes_of(Graph& graph, NodeId law) {
  if (is_family(graph, law, "competing") || is_family(graph, law, "_modes")) return graph.copy_operands(law);
  if (!is_family(graph, law, "accelerated") && !is_family(graph, law, "weakest_link")) return {law};
  Nodes causes = with_stack([&] { return causes_of(graph, graph.operand(law, 0)); });
  for (NodeId& cause : causes) cause = graph.remake(law, Nodes{cause, graph.operand(law, 1)});
  return causes;
}

}  // namespace rel::model
