#include "compiler/kernel/differentiate.h"

#include <algorithm>
#include <map>
#include <numbers>

#include <queue>

#include "compiler/kernel/elimination_formula.h"
#include "compiler/kernel/ranges/range_formula.h"
#include "compiler/model/plan.h"
#include "compiler/model/process.h"
#include "compiler/model/special.h"
#include "compiler/support/id_map.h"

namespace rel::kernel {
namespace {

using model::Graph;
using model::infinity;
using model::Method;
using model::NodeId;
using model::Nodes;
using model::Op;
using model::Term;
using NodeSet = IdSet<NodeId>;
using Adjoints = std::map<NodeId, Term>;

// The nodes below `output` that depend on one of `inputs`.
NodeSet find_active(const Graph& graph, NodeId output, const Nodes& inputs) {
  NodeSet active;
  for (const NodeId input : inputs) active.insert(input);
  const NodeId earliest = std::ranges::min(inputs);
  const bool by_tags = graph.has(earliest, model::has_tag);
  NodeSet seen;
  Nodes reached{output};
  for (std::size_t next = 0; next < reached.size(); ++next) {
    for (const NodeId operand : graph.operands(reached[next])) {
      const bool may_depend =
          operand >= earliest && (by_tags ? graph.has(operand, model::has_tag) : !graph.is_closed(operand));
      if (may_depend && seen.insert(operand)) reached.push_back(operand);
    }
  }
  std::ranges::sort(reached);
  for (const NodeId id : reached) {
    if (!by_tags && !graph.depends_on(id, earliest)) continue;
    if (std::ranges::any_of(graph.operands(id), [&](NodeId operand) { return active.contains(operand); }))
      active.insert(id);
  }
  return active;
}

Term ratio_power_partial(std::span<const Term> x, Term value, std::size_t which) {
  if (which == 1) return -(x[2] * value / x[1]);
  if (which == 2) return times(value, logarithm(x[0] / x[1]));
  const Term at_zero = if_less(x[2], 1, infinity, if_equal(x[2], 1, 1 / x[1], 0));
  return if_less(0, x[0], x[2] * (value / x[0]), at_zero);
}

Term special_partial(model::Special function, std::span<const Term> x, Term value, std::size_t which) {
  const model::SpecialDefinition& special = definition(function);
  if (special.partial == nullptr) {
    syntax::fail({},
                 "a second derivative through the gamma function or a gamma law's shape is not available");
  }
  return special.partial(x, value, which);
}

// As for ratio_power, but with the logarithm and the inverse of x that all laws at one time share.
Term power_partial(std::span<const Term> x, Term value, std::size_t which) {
  if (which == 1) return -(value * (x[2] / x[1]));
  if (which == 2) return times(value, log_of_ratio(x[0], x[1]));
  const Term at_zero = if_less(x[2], 1, infinity, if_equal(x[2], 1, 1 / x[1], 0));
  return if_less(1e-308, x[0], x[2] * (value * (1 / x[0])), at_zero);
}

// What an operand's adjoint gains from the adjoint of the node that uses it.
Term pull_back(const model::Node& node, std::span<const Term> x, Term value, std::size_t which,
               Term adjoint) {
  constexpr double normal_height = std::numbers::inv_sqrtpi / std::numbers::sqrt2;
  const auto scaled = [&](Term partial) { return times(adjoint, partial); };
  switch (node.op) {
    case Op::add:
    case Op::tag: return adjoint;
    case Op::subtract: return which == 0 ? adjoint : -adjoint;
    case Op::negate: return -adjoint;
    case Op::multiply:
    case Op::times:
    case Op::multiply_add: return which == 2 ? adjoint : scaled(x[1 - which]);
    case Op::divide: return scaled(which == 0 ? 1 / x[1] : -(value / x[1]));
    case Op::magnitude: return if_less(x[0], 0, -adjoint, adjoint);
    case Op::square_root: return scaled(0.5 / value);
    case Op::exp: return scaled(value);
    case Op::expm1: return scaled(exponential(x[0]));
    case Op::log: return scaled(1 / x[0]);
    case Op::log1p: return scaled(1 / (1 + x[0]));
    case Op::survival: return -scaled(value);
    case Op::failure: return scaled(Term::make(Op::survival, {x[0]}));
    case Op::ratio_power: return scaled(ratio_power_partial(x, value, which));
    case Op::power: return which == 0 ? 0 : scaled(power_partial(x.subspan(1), value, which - 1));
    case Op::log_high: return scaled(1 / x[0]);
    case Op::exp_of_product: return which == 2 ? 0 : scaled(times(value, which == 0 ? x[1] + x[2] : x[0]));
    case Op::normal_tail: return scaled(-normal_height * exponential(-0.5 * x[0] * x[0]));
    case Op::half_erfc: return scaled(-std::numbers::inv_sqrtpi * exponential(-(x[0] * x[0])));
    case Op::normal_score: return scaled(exponential(0.5 * value * value) * (-1 / normal_height));
    case Op::if_less:
    case Op::if_less_equal:
    case Op::if_equal:
      return which < 2
                 ? 0
                 : Term::make(node.op, {x[0], x[1], which == 2 ? adjoint : 0, which == 3 ? adjoint : 0});
    case Op::special: return scaled(special_partial(make_id<model::Special>(node.detail), x, value, which));
    case Op::derived: return which == 1 ? adjoint : 0;
    case Op::slope: return which == 1 ? scaled(x[0]) : 0;
    case Op::log_low:
    case Op::round_down:
    case Op::constant:
    case Op::variable:
    case Op::gather:
    case Op::fail:
    case Op::routine:
    case Op::result:
    case Op::function:
    case Op::law:
    case Op::chain:
    case Op::life:
    case Op::mission:
    case Op::measure:
    case Op::gradient: break;
  }
  return 0;
}

// One backward pass. Inside a routine's body it stops at the values that do not vary with the routine's
// variable.
class Pass {
 public:
  Pass(Graph& graph, const NodeSet& active, std::optional<NodeId> variable)
      : graph_(graph), active_(active), variable_(variable) {}

  // Returns the adjoints of the places where it stopped, or else those of all tags and variables.
  Adjoints run(NodeId output) {
    add(output, 1);
    Adjoints kept;
    while (!pending_.empty()) {
      const NodeId id = pending_.top();
      pending_.pop();
      const model::Node node = graph_[id];
      const Term adjoint = adjoint_of(id);
      const bool stops = variable_ && !graph_.depends_on(id, *variable_);
      if (stops || (!variable_ && (node.op == Op::tag || node.op == Op::variable))) kept.emplace(id, adjoint);
      if (stops) continue;
      if (node.op == Op::result) {
        result_adjoints_[graph_.operand(id, 0)].emplace_back(node.detail, adjoint);
        add(graph_.operand(id, 0), 1);
      } else if (node.op == Op::routine) {
        through_routine(id);
      } else {
        through_operation(id, adjoint);
      }
    }
    return kept;
  }

 private:
  void add(NodeId id, Term share) {
    if (!active_.contains(id) || share.is(0)) return;
    const auto [last, is_new] = last_share_.try_emplace(id, none);
    if (is_new) pending_.push(id);
    shares_.push_back({share, std::exchange(*last, static_cast<std::uint32_t>(shares_.size()))});
  }

  Term adjoint_of(NodeId id) {
    const Share& last = shares_[*last_share_.find(id)];
    if (last.earlier == none) return last.value;
    std::vector<Term> terms;
    for (std::uint32_t at = *last_share_.find(id); at != none; at = shares_[at].earlier)
      terms.push_back(shares_[at].value);
    std::ranges::reverse(terms);
    return sum_of(std::move(terms));
  }

  void through_operation(NodeId id, Term adjoint) {
    std::array<NodeId, 4> copied{};
    const std::span operands(copied.data(), std::ranges::copy(graph_.operands(id), copied.data()).out);
    std::array<Term, 4> x;
    std::ranges::transform(operands, x.begin(), [&](NodeId operand) { return Term(graph_, operand); });
    for (std::size_t which = 0; which < operands.size(); ++which) {
      if (active_.contains(operands[which]))
        add(operands[which], pull_back(graph_[id], x, {graph_, id}, which, adjoint));
    }
  }

  // A routine's result depends on the values that its body captures, and an inner pass gives the body's
  // partial derivatives by them. For a total, such as an integral or a sum, the derivative is the same total
  // of the partials. For a root it follows from the implicit function theorem.
  void through_routine(NodeId id) {
    const model::Routine routine = graph_.routine(id);
    const Nodes operands = graph_.copy_operands(id);
    const NodeId variable = operands[0];
    if (routine.method == Method::peak) {
      if (std::any_of(operands.begin() + 4, operands.end(),
                      [&](NodeId kink) { return active_.contains(kink); }))
        syntax::fail({}, "a peak has no derivative here by what moves a law's location or bound",
                     "compare two values with `with`");
      return;
    }
    for (const auto& [position, adjoint] : result_adjoints_.at(id)) {
      if (routine.method == Method::elimination) {
        through_elimination(id, position, adjoint);
        continue;
      }
      if (is_over_range(routine.method)) {
        through_range(id, position, adjoint);
        continue;
      }
      if (routine.method == Method::renewal) {
        through_renewal(id, position, adjoint);
        continue;
      }
      if (routine.plan) {
        through_plan(id, position, adjoint);
        continue;
      }
      if (routine.method == Method::integral) through_ends(id, position, adjoint);
      if (routine.method == Method::tabulated) through_table(id, position, adjoint);
      if (routine.method == Method::statistics && position > 0)
        syntax::fail({}, "of the results of uncertainty, only the mean has a derivative");
      const NodeId body = operands[1 + position % routine.bodies];
      const Term value(graph_, graph_.result(id, position));
      check_smooth(id, body);
      const Adjoints partials = Pass(graph_, active_, variable).run(body);
      if (partials.empty()) continue;
      const std::vector<Term> slopes =
          traits(routine.method).kind == model::MethodTraits::Kind::search
              ? slopes_of_root(variable, body, value, partials, routine.method == Method::quantile)
              : slopes_of_total(id, position, value, partials);
      std::size_t next = 0;
      for (const auto& [captured, partial] : partials) add(captured, times(adjoint, slopes[next++]));
    }
  }

  void through_range(NodeId id, std::uint32_t position, Term adjoint) {
    const RangeInputs inputs{[&](NodeId node) { return active_.contains(node); },
                             [&](NodeId formula, std::optional<NodeId> variable) {
                               return Pass(graph_, active_, variable).run(formula);
                             }};
    for (const auto& [input, slope] : slopes_over_range(graph_, id, position, inputs))
      add(input, times(adjoint, slope));
  }

  // As in a diagram, an input counts by its Birnbaum factor, and only through its chance of working.
  void through_elimination(NodeId id, std::uint32_t position, Term adjoint) {
    if (graph_.routine(id).by)
      syntax::fail({}, "a second derivative through variable elimination is not available",
                   "compare two values with `with`");
    const std::vector<Influence> influences = influences_by_elimination(graph_, id);
    for (std::size_t input = 0; input < influences.size(); ++input)
      add(graph_.operand(id, 1 + 2 * input),
          times(position == 0 ? adjoint : -adjoint, influences[input].birnbaum));
  }

  // A chain is solved once more for each argument that matters. Its rise in time is a result already.
  void through_plan(NodeId id, std::uint32_t position, Term adjoint) {
    using model::ChainPlan;
    model::Routine routine = graph_.routine(id);
    if (routine.method == Method::bounds)
      syntax::fail({}, "a value that comes from bounds on a large Markov chain has no derivative",
                   "compare two values with `with`");
    if (routine.method == Method::choices)
      syntax::fail({}, "a value that comes from bounds on a dynamic fault tree has no derivative",
                   "compare two values with `with`");
    if (routine.method != Method::chain)
      syntax::fail({}, "an estimate by simulation has no derivative", "compare two values with `with`");
    if (routine.by) syntax::fail({}, "a second derivative through a Markov chain is not available");
    const Nodes operands = graph_.copy_operands(id);
    for (std::uint32_t argument = 0; argument + 1 < operands.size(); ++argument) {
      if (!active_.contains(operands[argument + 1]) || argument == ChainPlan::cycles) continue;
      routine.by = argument;
      const bool is_rise = argument == ChainPlan::elapsed && position % ChainPlan::results_for_class == 0;
      const NodeId partial =
          is_rise ? graph_.result(id, position + 1)
                  : graph_.result(graph_.routine(routine, operands, model::uses_chain), position);
      add(operands[argument + 1], times(adjoint, {graph_, partial}));
    }
  }

  // The equation is solved once more for each value that the laws capture. R and the density may capture
  // other values than F,
  // so their derivatives are made from that of F, and always describe a law.
  void through_renewal(NodeId id, std::uint32_t position, Term adjoint) {
    using enum model::Renewal;
    model::Routine routine = graph_.routine(id);
    const Nodes operands = graph_.copy_operands(id);
    const auto time = operands.begin() + 1 + routine.bodies;
    if (routine.by || position >= index_of(failed_slope))
      syntax::fail({}, "a second derivative through a renewal equation is not available",
                   "compare two values with `with`");
    if (std::any_of(time + 1, operands.end(), [&](NodeId kink) { return active_.contains(kink); }))
      syntax::fail(
          {},
          "a renewal equation has no derivative by what moves a law's location, bound or age of replacement",
          "compare two values with `with`, or ask about the long run");
    const model::Renewal slope_in_time =
        std::array{failed_slope, failed_slope, failure_rate_slope, failure_rate}.at(position);
    add(*time, times(position == index_of(works) ? -adjoint : adjoint,
                     {graph_, graph_.result(id, index_of(slope_in_time))}));
    std::map<NodeId, std::vector<Term>> partials;
    for (const std::size_t first : {0U, 3U}) {
      for (const auto& [captured, partial] : Pass(graph_, active_, operands[0]).run(operands[2 + first])) {
        std::ranges::copy(
            std::array{-partial, partial, differentiate(graph_, partial.in(graph_), {operands[0]})[0]},
            &partials.try_emplace(captured, routine.bodies).first->second[first]);
      }
    }
    routine.by = 0;
    routine.bodies *= 2;
    for (const auto& [captured, bodies] : partials) {
      const Term scale = scale_of(captured);
      Nodes varied(operands.begin(), time);
      for (const Term body : bodies) varied.push_back((body * scale).in(graph_));
      varied.insert(varied.end(), time, operands.end());
      add(captured,
          times(adjoint, Term(graph_, graph_.result(graph_.routine(routine, varied), position)) / scale));
    }
  }

  // A numerical method takes a derivative by the logarithm of a value, so that it can judge its size.
  Term scale_of(NodeId captured) {
    const Term size = magnitude(Term(graph_, value_behind(graph_, captured)));
    return {graph_,
            unmarked(graph_, if_less(1e-100, size, if_less(size, 1e100, size, 1), 1).in(graph_), unmarked_)};
  }

  void through_table(NodeId id, std::uint32_t position, Term adjoint) {
    const Nodes operands = graph_.copy_operands(id);
    if (!active_.contains(operands.back())) return;
    const model::Routine routine = graph_.routine(id);
    if (position + routine.bodies >= routine.results())
      syntax::fail({}, "a third derivative through a convolution is not available");
    add(operands.back(), times(adjoint, {graph_, graph_.result(id, position + routine.bodies)}));
  }

  void through_ends(NodeId id, std::uint32_t position, Term adjoint) {
    const Nodes operands = graph_.copy_operands(id);
    const auto end = operands.begin() + 1 + graph_.routine(id).bodies;
    if (graph_.routine(id).use != model::Routine::Use::with_jump_terms &&
        std::any_of(end + 1, operands.end(), [&](NodeId jump) { return active_.contains(jump); })) {
      syntax::fail({},
                   "there is no derivative by what moves a jump inside an integral, such as a mode's "
                   "location; a test interval has only a first derivative",
                   "compare two values with `with`");
    }
    if (active_.contains(*end))
      add(*end, times(adjoint, {graph_, substitute(graph_, operands[1 + position], operands[0], *end)}));
  }

  // Differentiating under an integral would miss a step that moves: a comparison or rounding in its body,
  // or the step that a moving kink leaves in a first derivative.
  void check_smooth(NodeId id, NodeId body) const {
    const model::Routine routine = graph_.routine(id);
    if (!traits(routine.method).is_mean) return;
    const auto operands = graph_.operands(id);
    const auto is_active = [&](NodeId node) { return active_.contains(node); };
    if (routine.bodies > 1 && (routine.method == Method::unit_integral ||
                               std::ranges::any_of(operands.subspan(routine.bodies + 2), is_active))) {
      syntax::fail({},
                   "a second derivative of a mean life is not available for a mission, or by a law's "
                   "location or bound");
    }
    NodeSet seen;
    for (Nodes pending{body}; !pending.empty();) {
      const NodeId node = pending.back();
      pending.pop_back();
      if (!is_active(node) || !graph_.depends_on(node, operands[0]) || !seen.insert(node)) continue;
      const Op op = graph_[node].op;
      const auto inner = graph_.operands(node);
      const bool is_comparison = is_choice(op) &&
                                 (graph_.is_constant(inner[2], 1) || graph_.is_constant(inner[2], 0)) &&
                                 (graph_.is_constant(inner[3], 1) || graph_.is_constant(inner[3], 0));
      if (is_comparison || op == Op::round_down) {
        syntax::fail(
            {}, "this mean has no derivative here: the param moves a step, such as a comparison, inside it",
            "compare two values with `with`");
      }
      pending.insert(pending.end(), inner.begin(), inner.end());
    }
  }

  // By the implicit function theorem. A quantile that is not inside the law's support does not move.
  std::vector<Term> slopes_of_root(NodeId variable, NodeId body, Term root, const Adjoints& partials,
                                   bool is_quantile) {
    const auto at_root = [&](Term formula) {
      return Term(graph_, substitute(graph_, formula.in(graph_), variable, root.in(graph_)));
    };
    const Term step = -1 / differentiate(graph_, body, {variable})[0];
    const Term pinned = is_quantile ? if_equal(root, 0, if_less(0, at_root({graph_, body}), 1, 0), 0) : 0;
    // At a step of F, the curve passes its target without meeting it.
    const auto site = [](double) {
      return syntax::Diagnostic(syntax::Severity::error, {},
                                "this quantile lies on a step of F, where its derivative is not available",
                                "compare two values with `with`");
    };
    const Term overshoot =
        is_quantile ? if_equal(root, 0, 0, magnitude(at_root(Term(graph_, body) * step) / root)) : 0;
    const Term refusal(graph_, graph_.fail(site, root.in(graph_)));
    std::vector<Term> slopes;
    for (const auto& [captured, partial] : partials)
      slopes.push_back(if_equal(pinned, 1, 0, if_less(overshoot, 1e-8, at_root(partial * step), refusal)));
    return slopes;
  }

  // All partial derivatives go through one routine. Its first body guides an integral's mesh, and
  // counts the ties of a minimum or maximum.
  std::vector<Term> slopes_of_total(NodeId id, std::uint32_t position, Term value, const Adjoints& partials) {
    const model::Routine routine = graph_.routine(id);
    const Nodes old = graph_.copy_operands(id);
    const Term body(graph_, old[1 + position % routine.bodies]);
    const bool is_extreme = routine.method == Method::minimum || routine.method == Method::maximum;
    const bool is_approximate = traits(routine.method).kind == model::MethodTraits::Kind::approximation;
    const Term guide = is_extreme                            ? if_equal(body, value, 1, 0)
                       : routine.method == Method::tabulated ? body
                                                             : Term(graph_, old[1]);
    Nodes operands{old[0], guide.in(graph_)};
    if (routine.method == Method::integral) operands.push_back(body.in(graph_));

    std::vector<Term> divisors;
    for (const auto& [captured, partial] : partials) {
      divisors.push_back(is_approximate ? scale_of(captured) : 1);
      const Term weighted = is_extreme                          ? if_equal(body, value, partial, 0)
                            : routine.method == Method::product ? partial * (value / body)
                                                                : partial * divisors.back();
      operands.push_back(weighted.in(graph_));
    }
    model::Routine of_partials = routine;
    of_partials.method = is_approximate ? routine.method : Method::sum;
    of_partials.bodies = static_cast<std::uint32_t>(operands.size() - 1);
    of_partials.has_derivatives = true;
    if (routine.use == model::Routine::Use::with_jump_terms) of_partials.use = model::Routine::Use::ordinary;
    operands.insert(operands.end(), old.begin() + 1 + routine.bodies, old.end());
    const NodeId totals = graph_.routine(of_partials, operands);
    const Term count = is_extreme                             ? Term(graph_, graph_.result(totals, 0))
                       : routine.method == Method::statistics ? Term(graph_, old.back())
                                                              : 1;
    const std::size_t first = (position / routine.bodies + 1) * of_partials.bodies - divisors.size();
    std::vector<Term> slopes;
    slopes.reserve(divisors.size());
    for (const Term divisor : divisors)
      slopes.push_back(Term(graph_, graph_.result(totals, first + slopes.size())) / (count * divisor));
    return slopes;
  }

  Graph& graph_;
  const NodeSet& active_;
  std::optional<NodeId> variable_;
  std::unordered_map<NodeId, NodeId> unmarked_;
  // What the users of a node have added to its adjoint, as a list. The newest node is taken first, when it
  // has all.
  struct Share {
    Term value;
    std::uint32_t earlier;
  };
  static constexpr std::uint32_t none = UINT32_MAX;
  LargeVector<Share> shares_;
  IdMap<NodeId, std::uint32_t> last_share_;
  std::priority_queue<NodeId> pending_;
  std::map<NodeId, std::vector<std::pair<std::uint32_t, Term>>> result_adjoints_;
};

}  // namespace

std::vector<Term> differentiate(Graph& graph, NodeId output, const Nodes& inputs) {
  if (inputs.empty()) return {};
  const NodeSet active = find_active(graph, output, inputs);
  const Adjoints adjoints = Pass(graph, active, std::nullopt).run(output);
  std::vector<Term> derivatives;
  derivatives.reserve(inputs.size());
  for (const NodeId input : inputs) derivatives.push_back(adjoints.contains(input) ? adjoints.at(input) : 0);
  return derivatives;
}

}  // namespace rel::kernel
