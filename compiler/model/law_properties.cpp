// What can be told about a law from its form.
#include <algorithm>
#include <ranges>
#include <set>

#include "compiler/model/law.h"
#include "compiler/support/stack.h"

namespace rel::model {

namespace {

bool are_plain_and_alike(const LawProperties& a, const LawProperties& b) {
  const auto flags = [](const LawProperties& own) {
    return std::array{own.reaches_below_zero, own.has_pole, own.is_process,      own.is_repaired,
                      own.has_crew,           own.has_jump, own.may_fail_at_once};
  };
  const auto is_plain = [](const LawProperties& own) {
    return own.kinks.empty() && own.tests.empty() && own.clusters.empty() && own.replacements.empty();
  };
  return is_plain(a) && is_plain(b) && flags(a) == flags(b);
}

}  // namespace

const LawProperties& PropertyCache::of(NodeId law) {
  if (const LawProperties* const* known = done_.find(law)) return **known;
  const LawView view{graph_, graph_.copy_operands(law), {}, {}};
  LawProperties found;
  found.is_process = found.is_repaired = graph_[law].op == Op::chain;
  std::set<NodeId> kinks;
  std::set<NodeId> ages;
  std::set<std::pair<NodeId, NodeId>> tests;
  std::set<std::pair<NodeId, NodeId>> clusters;
  for (const NodeId operand : view.operands) {
    if (!is_law(graph_, operand)) continue;
    const LawProperties& inner = *with_stack([&] { return &of(operand); });
    found.reaches_below_zero |= inner.reaches_below_zero;
    found.has_pole |= inner.has_pole;
    found.may_fail_at_once |= inner.may_fail_at_once;
    found.has_jump |= inner.has_jump;
    found.is_process |= inner.is_process;
    found.is_repaired |= inner.is_repaired;
    found.has_crew |= inner.has_crew;
    std::ranges::copy_if(inner.clusters, std::back_inserter(found.clusters), [&](const Cluster& cluster) {
      return clusters.emplace(cluster.centre.in(graph_), cluster.width.in(graph_)).second;
    });
    std::ranges::copy_if(inner.replacements, std::back_inserter(found.replacements),
                         [&](Term age) { return ages.insert(age.in(graph_)).second; });
    std::ranges::copy_if(inner.kinks, std::back_inserter(found.kinks),
                         [&](Term kink) { return kinks.insert(kink.in(graph_)).second; });
    std::ranges::copy_if(inner.tests, std::back_inserter(found.tests), [&](const auto& test) {
      return tests.emplace(test.first.in(graph_), test.second.in(graph_)).second;
    });
  }
  if (graph_[law].op == Op::law && family_of(graph_, law).properties != nullptr)
    family_of(graph_, law).properties(view, found);
  for (const LawProperties& recent : found_ | std::views::reverse | std::views::take(4)) {
    if (are_plain_and_alike(recent, found)) return *(done_[law] = &recent);
  }
  return *(done_[law] = &found_.emplace_back(std::move(found)));
}

std::vector<Term> cluster_points(Graph& graph, const LawProperties& found) {
  std::vector<Term> points;
  std::unordered_map<NodeId, NodeId> done;
  for (const Cluster& cluster : found.clusters) {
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
  if (is_family(graph, law, Family::fixed)) return true;
  const bool is_compound =
      is_family(graph, law, Family::weakest_link) || is_family(graph, law, Family::mixture) ||
      is_family(graph, law, Family::competing) || is_family(graph, law, Family::accelerated);
  return is_compound && std::ranges::all_of(graph.operands(law), [&](NodeId operand) {
           return !is_law(graph, operand) || with_stack([&] { return is_timeless(graph, operand); });
         });
}

std::optional<bool> certain_state(const Graph& graph, NodeId law) {
  // No power changes a chance of 0 or 1.
  while (is_family(graph, law, Family::weakest_link)) law = graph.operand(law, 0);
  if (is_family(graph, law, Family::exponential) && family_of(graph, law).parameters[0].role == Role::rate &&
      graph.is_constant(graph.operand(law, 0), 0))
    return true;
  if (!is_family(graph, law, Family::fixed)) return {};
  for (const std::size_t side : {0U, 1U}) {
    if (graph.is_constant(graph.operand(law, side), 1) && graph.is_constant(graph.operand(law, 1 - side), 0))
      return (side == 0) == (family_of(graph, law).parameters[0].name == "R");
  }
  return {};
}

std::optional<Term> constant_rate(Graph& graph, NodeId law) {
  if (graph[law].op != Op::law) return {};
  const LawFamily& family = family_of(graph, law);
  const LawView view{graph, graph.copy_operands(law), {}, {}};
  const auto inner = [&](std::size_t i) {
    return with_stack([&] { return constant_rate(graph, view.operands[i]); });
  };
  if (family.kind == Family::exponential)
    return family.parameters[0].role == Role::rate ? view[0] : 1 / view[0];
  if ((family.kind == Family::gamma || (family.kind == Family::weibull && view[2].is(0))) && view[0].is(1))
    return 1 / view[1];
  if (family.kind == Family::accelerated || family.kind == Family::weakest_link) {
    const std::optional<Term> rate = inner(0);
    return rate ? std::optional(*rate * view[1]) : std::nullopt;
  }
  if (family.kind == Family::replaced) return inner(0);
  if (family.kind != Family::competing && family.kind != Family::modes) return {};
  std::vector<Term> rates;
  for (std::size_t i = 0; i < view.operands.size(); ++i) {
    const std::optional<Term> rate = inner(i);
    if (!rate) return {};
    rates.push_back(*rate);
  }
  return sum_of(std::move(rates));
}

Nodes causes_of(Graph& graph, NodeId law) {
  if (is_family(graph, law, Family::competing) || is_family(graph, law, Family::modes))
    return graph.copy_operands(law);
  if (!is_family(graph, law, Family::accelerated) && !is_family(graph, law, Family::weakest_link))
    return {law};
  Nodes causes = with_stack([&] { return causes_of(graph, graph.operand(law, 0)); });
  for (NodeId& cause : causes) cause = graph.remake(law, Nodes{cause, graph.operand(law, 1)});
  return causes;
}

}  // namespace rel::model
