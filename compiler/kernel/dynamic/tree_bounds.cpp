#include "compiler/kernel/dynamic/tree_bounds.h"

#include <algorithm>

#include "compiler/kernel/dynamic/tree_formula.h"
#include "compiler/kernel/structure_formula.h"

namespace rel::kernel {
namespace {

using model::Measure;
using model::NodeId;
using model::Survival;
using model::Term;

// A coherent structure is at its worst at a time when each of its independent modules is.
class Extremes {
 public:
  Extremes(const LawAlgebra& algebra, const BoundsRequest& request)
      : algebra_(algebra), graph_(algebra.graph), life_(request.law), is_brief_(request.is_brief) {}

  Survival at(Term t, bool is_worst) {
    const OtherCluster other = [&](const Cluster& cluster) {
      return cluster.extreme(explored(cluster), is_worst, t);
    };
    std::vector<Survival> parts;
    for (const NodeId law : graph_.copy_operands(life_))
      parts.push_back(is_family(graph_, law, model::Family::dynamic)
                          ? tree_survival(algebra_, law, t, ChainFormula::Question::at_time, other)
                          : algebra_.survival(law, t));
    const auto structure = make_id<model::StructureId>(graph_[life_].detail);
    return StructureFormula(algebra_.catalogue.decomposition(structure), parts, graph_).result();
  }

  // Beside other parts, it is the integral of the bound on R.
  Term mean(bool is_worst) {
    if (const std::optional<Cluster> cluster = whole_as_cluster())
      return cluster->extreme(explored(*cluster), is_worst, std::nullopt).works;
    const NodeId t = graph_.new_variable();
    model::Nodes operands{t, at({graph_, t}, is_worst).works.in(graph_), graph_.constant(0)};
    for (const auto& [kink, period] : algebra_.kinks_of(life_)) operands.push_back(kink.in(graph_));
    return {graph_, graph_.result(
                        graph_.routine({model::Method::mean_life, 1}, operands, model::uses_quadrature), 0)};
  }

  bool is_truncated = false;

 private:
  std::optional<Cluster> whole_as_cluster() {
    if (graph_[life_].count > 1) return {};
    const NodeId law = graph_.operand(life_, 0);
    if (std::optional<Cluster> cluster = only_cluster(algebra_, law)) return cluster;
    try {
      std::optional<Cluster> cluster = only_cluster(algebra_, law, 1);
      return cluster && cluster->unfolding() ? std::move(cluster) : std::nullopt;
    } catch (const NeedsSimulation&) {
      return {};
    }
  }

  std::shared_ptr<const model::Unfolding> explored(const Cluster& cluster) {
    if (cluster.unfolding()) return cluster.unfolding();
    is_truncated = true;
    return cluster.partial_unfolding(is_brief_ ? 20'000 : 300'000);
  }

  const LawAlgebra& algebra_;
  model::Graph& graph_;
  NodeId life_;
  bool is_brief_;
};

}  // namespace

std::optional<Bounds> dynamic_bounds(const LawAlgebra& algebra, const BoundsRequest& request) {
  const model::Graph& graph = algebra.graph;
  const auto is_dynamic = [&](NodeId law) { return is_family(graph, law, model::Family::dynamic); };
  if (graph[request.law].op != model::Op::life ||
      std::ranges::none_of(graph.operands(request.law), is_dynamic))
    return {};
  const logic::Structures& structures = algebra.catalogue.structures();
  const auto structure = make_id<model::StructureId>(graph[request.law].detail);
  const auto is_mode = [&](model::ComponentId id) { return structures.owner(id) != id; };
  if (algebra.is_repaired(request.law) || structures[structure].has_negation ||
      std::ranges::any_of(structures.components(structure), is_mode) ||
      !algebra.properties.of(request.law).replacements.empty())
    return {};
  Extremes extremes(algebra, request);
  if (request.measure == Measure::mean_life) {
    const Term low = extremes.mean(true);
    return Bounds{low, low, extremes.mean(false), !extremes.is_truncated};
  }
  const bool of_working = request.measure == Measure::reliability || request.measure == Measure::availability;
  if (!of_working && request.measure != Measure::unreliability && request.measure != Measure::unavailability)
    return {};
  const Survival worst = extremes.at(at_least(request.arguments[0], 0), true);
  const Survival best = extremes.at(at_least(request.arguments[0], 0), false);
  const auto chance = [](Term x) { return at_most(x, 1); };
  return of_working
             ? Bounds{chance(worst.works), chance(worst.works), chance(best.works), !extremes.is_truncated}
             : Bounds{chance(worst.failed), chance(best.failed), chance(worst.failed),
                      !extremes.is_truncated};
}

}  // namespace rel::kernel
