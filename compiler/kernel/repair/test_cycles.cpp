#include "compiler/kernel/repair/test_cycles.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/model/process.h"
#include "compiler/model/special.h"
#include "compiler/support/stack.h"

namespace rel::kernel {
namespace {

using model::NodeId;
using model::Nodes;
using model::Term;
using Jumps = std::vector<std::pair<Term, Term>>;  // of each kind: the first, and the distance to the next

Jumps tests_of(Lowering& lowering, NodeId law) {
  model::Graph& graph = lowering.graph();
  Jumps tests = lowering.properties().of(law).tests;
  for (auto& [first, interval] : tests) {
    first = {graph, lowering.lower(first.in(graph))};
    interval = {graph, lowering.lower(interval.in(graph))};
  }
  return tests;
}

// As shares of a period after which they all recur. One that falls only on its ends needs no mention.
Jumps within_period(model::Graph& graph, const Jumps& tests, Term period) {
  Jumps jumps;
  for (const auto& [first, interval] : tests) {
    const Term step = ratio_of(graph, interval, period);
    const Term rounds = ratio_of(graph, first, interval);
    const Term start = (rounds - round_down(rounds)) * step;
    if (!step.is(1) || !start.is(0)) jumps.emplace_back(start, step);
  }
  return jumps;
}

bool moves(const std::pair<Term, Term>& jump) { return jump.first.is_tagged() || jump.second.is_tagged(); }

Jumps without_marks(model::Graph& graph, Jumps jumps) {
  for (auto& [first, distance] : jumps) {
    first = {graph, unmarked(graph, first.in(graph))};
    distance = {graph, unmarked(graph, distance.in(graph))};
  }
  return jumps;
}

// A kink in a chance may move without a term of its own in a derivative. A jump may not, so it keeps its
// marks.
Jumps breaks_of(const LawAlgebra& algebra, NodeId law, bool of_densities) {
  const model::LawProperties& own = algebra.properties.of(law);
  Jumps breaks = algebra.kinks_of(law);
  if (!of_densities && !(own.may_fail_at_once && !own.replacements.empty()))
    breaks = without_marks(algebra.graph, std::move(breaks));
  for (const Term point : cluster_points(algebra.graph, own))
    breaks.emplace_back(algebra.lower(point.in(algebra.graph)), model::infinity);
  return breaks;
}

// Puts off each kind of test that is being varied, by a multiple of `step` that is its own.
class TestShifter {
 public:
  TestShifter(model::Graph& graph, Term step) : graph_(graph), step_(step) {}

  NodeId shifted(NodeId law) {
    if (!is_law(graph_, law) || !graph_.has(law, model::has_process)) return law;
    if (done_.contains(law)) return done_.at(law);
    Nodes operands = graph_.copy_operands(law);
    for (NodeId& operand : operands) operand = with_stack([&] { return shifted(operand); });
    if (is_family(graph_, law, model::Family::repaired)) {
      for (const std::size_t position : test_positions(graph_, law)) {
        NodeId& first = operands[position + 1];
        if (!moves({{graph_, first}, {graph_, operands[position]}})) continue;
        const double rank = ranks_.try_emplace({first, operands[position]}, ranks_.size() + 1).first->second;
        first = fused(rank, step_, {graph_, first}).in(graph_);
      }
    }
    return done_[law] = graph_.remake(law, operands);
  }

 private:
  model::Graph& graph_;
  Term step_;
  std::map<NodeId, NodeId> done_;
  std::map<std::pair<NodeId, NodeId>, double> ranks_;
};

// The variable is the time, or for a settled state a share of the period.
class TimeIntegrator {
 public:
  TimeIntegrator(Lowering& lowering, const TimeIntegral& wanted)
      : lowering_(lowering),
        graph_(lowering.graph()),
        wanted_(wanted),
        is_settled_(wanted.aspect == Chances::Aspect::settled),
        end_(is_settled_ ? 1 : wanted.span) {
    if (!is_settled_)
      breaks_ =
          breaks_of(Chances(lowering, wanted.law, wanted.aspect).algebra(), wanted.law, wanted.has_densities);
  }

  // Where tests coincide, with each other or with the end, the integral has a kink. So its derivative is the
  // mean of those with the tests a little earlier and a little later, which also keeps each jump apart from
  // the others.
  std::vector<Term> run() {
    std::vector<Term> values = of(wanted_.law, false);
    if (std::ranges::none_of(jumps_of(wanted_.law), moves) || std::ranges::any_of(breaks_, moves))
      return values;
    const Term step = shift * Term(graph_, unmarked(graph_, wanted_.span.in(graph_)));
    const std::vector<Term> earlier = of(TestShifter(graph_, -step).shifted(wanted_.law), true);
    const std::vector<Term> later = of(TestShifter(graph_, step).shifted(wanted_.law), true);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = derived(values[i], 0.5 * (earlier[i] + later[i]));
    return values;
  }

 private:
  static constexpr double shift = 1e-11;  // of the span

  Jumps jumps_of(NodeId law) {
    const Jumps tests = tests_of(lowering_, law);
    return is_settled_ ? within_period(graph_, tests, wanted_.span) : tests;
  }

  std::vector<Term> bodies_at(NodeId law, Term x, std::pair<Term, Term>* guard_and_guide = nullptr) {
    Chances chances(lowering_, law, wanted_.aspect);
    if (is_settled_) {
      chances.set_offset(wanted_.span * x);
    } else {
      chances.prepare_for_integral();
    }
    std::vector<Term> bodies = wanted_.bodies(chances, is_settled_ ? model::infinity : x);
    if (guard_and_guide != nullptr)
      *guard_and_guide = {provided(wanted_.span, chances.nan_guard()), chances.guide()};
    return bodies;
  }

  std::vector<Term> of(NodeId law, bool with_jump_terms) {
    const NodeId variable = graph_.new_variable();
    std::pair<Term, Term> found;
    std::vector<Term> bodies = bodies_at(law, {graph_, variable}, &found);
    const auto [nan_guard, guide] = found;
    if (!guide.is(0)) bodies.insert(bodies.begin(), guide);
    Jumps jumps = jumps_of(law);
    jumps.insert(jumps.end(), breaks_.begin(), breaks_.end());
    using Use = model::Routine::Use;
    std::vector<Term> totals =
        Chances(lowering_, law, wanted_.aspect)
            .algebra()
            .integrals(variable, bodies, end_, jumps, with_jump_terms ? Use::with_jump_terms : Use::ordinary);
    if (!guide.is(0)) totals.erase(totals.begin());
    for (const auto& jump : jumps) {
      if (with_jump_terms && moves(jump)) add_jump_terms(law, jump.first, jump.second, totals);
    }
    for (Term& total : totals) total = provided(nan_guard, total);
    return totals;
  }

  // Leibniz's rule: a jump that moves adds its height times its speed.
  void add_jump_terms(NodeId law, Term first, Term distance, std::vector<Term>& totals) {
    const NodeId variable = graph_.new_variable();
    const Term count(graph_, variable);
    const Term place = fused(count, distance, first);
    const std::vector<Term> before = bodies_at(law, place - shift / 16 * end_);
    const std::vector<Term> after = bodies_at(law, place + shift / 16 * end_);
    Nodes operands{variable};
    for (std::size_t i = 0; i < totals.size(); ++i) {
      const Term height = if_less(0, place, before[i] - after[i], 0);
      operands.insert(operands.end(), {height.in(graph_), (count * height).in(graph_)});
    }
    operands.push_back(at_least(-round_down((first - end_) / distance), 0).in(graph_));
    const NodeId sums =
        graph_.routine({model::Method::sum, static_cast<std::uint32_t>(2 * totals.size())}, operands);
    for (std::size_t i = 0; i < totals.size(); ++i) {
      totals[i] = totals[i] + slope({graph_, graph_.result(sums, 2 * i)}, first) +
                  slope({graph_, graph_.result(sums, 2 * i + 1)}, distance);
    }
  }

  Lowering& lowering_;
  model::Graph& graph_;
  const TimeIntegral& wanted_;
  bool is_settled_;
  Term end_;
  Jumps breaks_;
};

Term period_of_tests(model::Graph& graph, const Jumps& tests) {
  if (const std::optional<Term> period = common_period(graph, tests)) return *period;
  Term period = tests[0].second;
  for (const auto& [first, interval] : tests)
    period = call(model::Special::common_period, {period, interval});
  const auto site = [](double) {
    return syntax::Diagnostic(
        syntax::Severity::limit, {},
        fmt::format("the tests do not all recur within {} of the longest interval", model::most_test_rounds),
        "round the intervals to whole days, or ask for F at a given time");
  };
  return if_less(period, model::infinity, period, {graph, graph.fail(site, period.in(graph))});
}

// From kink to kink for as long as they count. The rule for all other laws takes the rest; a smooth curve
// that is added and taken away again lets it judge its error by the whole.
std::vector<Term> mean_life_across_kinks(Lowering& lowering, NodeId law, const Jumps& replacements) {
  constexpr double most_kinks = 1e5;
  model::Graph& graph = lowering.graph();
  Chances chances(lowering, law, Chances::Aspect::unfailed);
  chances.prepare_for_integral();
  Term end = lowering.ask(model::Measure::quantile, law, {1 - 1e-13, 1e-13});
  for (const auto& [first, age] : replacements) end = at_most(end, most_kinks * age);
  end = {graph, unmarked(graph, end.in(graph))};
  const NodeId variable = graph.new_variable();
  const Term t(graph, variable);
  const Term head = chances.algebra().integrals(variable, {chances.at(t).works}, end,
                                                breaks_of(chances.algebra(), law, false))[0];
  const Term scale(graph, unmarked(graph, at_least(head, 1e-300).in(graph)));
  const Term rest = chances.at(at_least(t, end)).works + exponential(-t / scale);
  const NodeId tail = graph.routine(
      {model::Method::mean_life, 1},
      Nodes{variable, rest.in(graph), chances.nan_guard().in(graph), end.in(graph)}, model::uses_quadrature);
  const Term mean = head + (Term(graph, graph.result(tail, 0)) - scale - end * chances.at(end).works);
  return {mean, fused(1e-10, mean, {graph, graph.result(tail, 1)})};
}

Jumps recurring_kinks(Lowering& lowering, NodeId law, bool has_tested_chain) {
  model::Graph& graph = lowering.graph();
  Jumps tests = has_tested_chain ? tests_of(lowering, law) : Jumps();
  for (const Term age : lowering.properties().of(law).replacements) {
    const Term lowered(graph, lowering.lower(age.in(graph)));
    tests.emplace_back(lowered, lowered);
  }
  return tests;
}

}  // namespace

std::vector<Term> integrate(Lowering& lowering, const TimeIntegral& wanted) {
  return TimeIntegrator(lowering, wanted).run();
}

// The mean time in service of one item, over its chance of failing before it is replaced.
Term mean_life_of_replaced(Lowering& lowering, NodeId law) {
  const NodeId item = lowering.graph().operand(law, 0);
  Chances chances(lowering, item, Chances::Aspect::unfailed);
  chances.prepare_for_integral();
  const Term age = chances.algebra().operand(law, 1);
  const NodeId variable = lowering.graph().new_variable();
  const Term served = chances.algebra().integrals(variable, {chances.at({lowering.graph(), variable}).works},
                                                  age, breaks_of(chances.algebra(), item, false))[0];
  const Term failed = chances.at(age).failed;
  return provided(chances.nan_guard(), served / failed);
}

Term period_of_kinks(Lowering& lowering, NodeId law, bool has_tested_chain) {
  return period_of_tests(lowering.graph(), recurring_kinks(lowering, law, has_tested_chain));
}

// A life may last for millions of kinks. So R is averaged over each period after which they recur, and those
// means, which are smooth in the number of the period, are summed.
std::vector<Term> periodic_mean_life(Lowering& lowering, NodeId law, bool has_tested_chain, Term skipped) {
  constexpr double most_kinks_in_period = 100;
  model::Graph& graph = lowering.graph();
  const Jumps tests = recurring_kinks(lowering, law, has_tested_chain);
  const Term period = period_of_tests(graph, tests);
  const auto is_rare = [&](const auto& test) {
    return ratio_of(graph, period, test.second).constant().value_or(model::infinity) <= most_kinks_in_period;
  };
  if (!has_tested_chain && skipped.is(0) && !std::ranges::all_of(tests, is_rare))
    return mean_life_across_kinks(lowering, law, tests);
  const Jumps kinks = without_marks(graph, within_period(graph, tests, period));
  Term nan_guard;
  const auto mean_in = [&](Term cycle) {
    Chances chances(lowering, law, Chances::Aspect::unfailed);
    chances.prepare_for_integral();
    const NodeId share = graph.new_variable();
    const Term works = chances.in_cycle(period, cycle, period * Term(graph, share)).works;
    nan_guard = provided(period, chances.nan_guard());
    return chances.algebra().integrals(share, {works}, 1, kinks)[0];
  };
  const Term first = mean_in(skipped);
  const NodeId cycle = graph.new_variable();
  const Term later = mean_in(skipped + Term(graph, cycle));
  const NodeId rest = graph.routine(
      {model::Method::series, 1}, Nodes{cycle, later.in(graph), nan_guard.in(graph)}, model::uses_quadrature);
  const Term mean = period * (first + Term(graph, graph.result(rest, 0)));
  return {provided(nan_guard, mean), fused(1e-11, mean, period * Term(graph, graph.result(rest, 1)))};
}

}  // namespace rel::kernel
