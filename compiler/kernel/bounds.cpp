#include "compiler/kernel/bounds.h"

#include <fmt/core.h>

#include "compiler/kernel/chances.h"
#include "compiler/kernel/dynamic/tree_bounds.h"
#include "compiler/kernel/repair/bounds_formula.h"

namespace rel::kernel {

using model::Measure;
using model::NodeId;
using model::Term;

namespace {

// A provider returns nothing for a measure or a kind of model that is not its own, and throws NeedsSimulation
// if something in the model stands in its way.
constexpr std::array bounds_providers{repairable_bounds, dynamic_bounds};

std::optional<Bounds> provided_bounds(Lowering& lowering, const BoundsRequest& request) {
  Chances chances(lowering, request.law, Chances::Aspect::unfailed);
  for (const auto provider : bounds_providers) {
    const std::optional<Bounds> found = provider(chances.algebra(), request);
    if (!found) continue;
    Term soundness = provided(request.tolerance, chances.nan_guard());
    if (!request.arguments.empty()) soundness = provided(request.arguments[0], soundness);
    return Bounds{provided(soundness, found->estimate), provided(soundness, found->low),
                  provided(soundness, found->high), found->are_closest};
  }
  return {};
}

BoundsRequest request_for(Lowering& lowering, NodeId id, Term tolerance, bool is_brief) {
  model::Graph& graph = lowering.graph();
  const model::Nodes operands = graph.copy_operands(id);
  BoundsRequest request{make_id<Measure>(graph[id].detail), operands[0], {}, tolerance, is_brief};
  for (std::size_t i = 1; i < operands.size(); ++i)
    request.arguments.emplace_back(graph, lowering.lower(operands[i]));
  return request;
}

Term if_within(const Bounds& bounds, Term tolerance, Term yes, Term no) {
  return if_less_equal(bounds.high, bounds.low * (1 + tolerance), yes, no);
}

Term outcome_term(model::BoundsOutcome outcome) { return static_cast<double>(index_of(outcome)); }

}  // namespace

std::optional<std::vector<Term>> from_close_bounds(Lowering& lowering, NodeId id,
                                                   const NeedsSimulation& need) {
  model::Graph& graph = lowering.graph();
  if (make_id<Measure>(graph[id].detail) == Measure::bounds) return {};
  BoundsRequest request = request_for(lowering, id, model::finest_tolerance, true);
  const bool is_repaired = lowering.properties().of(request.law).is_repaired;
  const auto site = [need, is_repaired, call = graph.label(id)](double) {
    return syntax::Diagnostic(
        need.is_limit ? syntax::Severity::limit : syntax::Severity::error, {},
        fmt::format("{} {}: {}", call.empty() ? "this" : call,
                    need.is_limit ? "cannot be computed exactly" : "has no single value", need.reason),
        fmt::format(
            fmt::runtime(need.is_limit ? "bounds({0}) gives proven bounds, and simulate({0}) an estimate{1}"
                                       : "bounds({0}) gives the least and the greatest"),
            call.empty() ? "..." : call,
            is_repaired ? ". Without shared crews, mut is a lower bound on the MTTF at any size" : ""));
  };
  const auto value_of = [&](const Bounds& bounds) {
    return if_within(bounds, request.tolerance, bounds.estimate,
                     {graph, graph.fail(site, bounds.low.in(graph))});
  };
  try {
    const std::optional<Bounds> found = provided_bounds(lowering, request);
    if (!found) return {};
    std::vector results{value_of(*found)};
    if (request.measure == Measure::mean_life)
      results.push_back(if_less(found->low, model::infinity, found->high - found->low, 0));
    if (request.measure == Measure::availability || request.measure == Measure::unavailability) {
      request.measure =
          request.measure == Measure::availability ? Measure::unavailability : Measure::availability;
      const std::optional<Bounds> other = provided_bounds(lowering, request);
      if (!other) return {};
      results.push_back(value_of(*other));
    }
    return results;
  } catch (const NeedsSimulation&) {
    return {};
  }
}

std::vector<Term> Lowering::bounds(NodeId id) {
  using enum model::BoundsOutcome;
  const NodeId asked = graph_.operand(id, 0);
  const Term tolerance(graph_, lower(graph_.operand(id, 1)));
  try {
    const Term value = provided(tolerance, formula_of(asked)[0]);
    return {value, value, value, outcome_term(exact)};
  } catch (const NeedsSimulation& need) {
    std::optional<Bounds> found;
    try {
      found = provided_bounds(*this, request_for(*this, asked, tolerance, false));
    } catch (const NeedsSimulation& obstacle) {
      if (!need.is_limit) throw;
      throw NeedsSimulation(need.reason + "; nor has it bounds, since " + obstacle.reason, true);
    }
    if (!found) throw;
    return {found->estimate, found->low, found->high,
            if_within(*found, tolerance, outcome_term(close_enough),
                      outcome_term(found->are_closest ? close_enough : too_wide))};
  }
}

}  // namespace rel::kernel
