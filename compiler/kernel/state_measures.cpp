#include "compiler/kernel/state_measures.h"

#include "compiler/kernel/chances.h"
#include "compiler/kernel/differentiate.h"
#include "compiler/model/guards.h"

namespace rel::kernel {
namespace {

using model::NodeId;
using model::Survival;
using model::Term;
using Terms = std::vector<Term>;

Terms checked(const Chances& chances, Terms results, Term argument) {
  const Term soundness = provided(argument, chances.nan_guard());
  for (Term& result : results) result = provided(soundness, result);
  return results;
}

// The tests, as shares of `span`. One that falls only on the ends needs no mention, and then may move.
std::vector<std::pair<Term, Term>> jumps_of(const LawAlgebra& algebra, NodeId law, std::optional<Term> span) {
  std::vector<std::pair<Term, Term>> jumps;
  for (const auto& [written_first, written_interval] : algebra.properties.of(law).tests) {
    const Term first = algebra.lower(written_first.in(algebra.graph));
    const Term interval = algebra.lower(written_interval.in(algebra.graph));
    if (!span) {
      jumps.emplace_back(first, interval);
    } else if (!are_one_number(algebra.graph, interval, *span) ||
               !(are_one_number(algebra.graph, first, *span) || first.is(0))) {
      jumps.emplace_back((first - round_down(first / interval) * interval) / *span, interval / *span);
    }
  }
  return jumps;
}

// Averages `values` of the settled state over the time after which all tests recur.
Terms in_long_run(Lowering& lowering, NodeId law, Term period, const std::function<Terms(Chances&)>& values) {
  Chances chances(lowering, law, Chances::Aspect::settled);
  if (lowering.properties().of(law).tests.empty()) return checked(chances, values(chances), period);
  const NodeId share = lowering.graph().new_variable();
  chances.set_offset(period * Term(lowering.graph(), share));
  const Terms bodies = values(chances);
  return checked(chances,
                 chances.algebra().integrals(share, bodies, 1, jumps_of(chances.algebra(), law, period)),
                 period);
}

// The chances of being failed and of working, and if asked for, the rate of going down.
Terms settled(Lowering& lowering, NodeId law, Term period, bool with_frequency) {
  model::Graph& graph = lowering.graph();
  return in_long_run(lowering, law, period, [&](Chances& chances) {
    const NodeId flow =
        with_frequency ? graph.new_tag(graph.constant(1e300)) : graph.constant(model::infinity);
    const Survival state = chances.at({graph, flow});
    Terms values{state.failed, state.works};
    if (with_frequency) values.push_back(differentiate(graph, state.failed.in(graph), {flow})[0]);
    return values;
  });
}

Terms chances_of_state(Lowering& lowering, NodeId law, Term t, Term period) {
  if (t.is(model::infinity)) return settled(lowering, law, period, false);
  Chances chances(lowering, law, Chances::Aspect::at_time);
  const Survival state = chances.at(t);
  return checked(chances, {state.failed, state.works}, t);
}

Terms probabilities(Term first, Term second) {
  return {derived(at_most(first, 1), first), derived(at_most(second, 1), second)};
}

}  // namespace

Terms state_chances(Lowering& lowering, NodeId law, Term t, Term period, bool of_working) {
  const Terms found = chances_of_state(lowering, law, t, period);
  return of_working ? probabilities(found[1], found[0]) : probabilities(found[0], found[1]);
}

Terms mean_state_chances(Lowering& lowering, NodeId law, Term t) {
  Chances chances(lowering, law, Chances::Aspect::at_time);
  chances.prepare_for_integral();
  const NodeId variable = lowering.graph().new_variable();
  const Survival state = chances.at({lowering.graph(), variable});
  const Terms totals = chances.algebra().integrals(variable, {state.failed, state.works}, t,
                                                   jumps_of(chances.algebra(), law, {}));
  return checked(chances, probabilities(totals[0] / t, totals[1] / t), t);
}

Terms state_influences(Lowering& lowering, NodeId law, Term t, Term period) {
  if (t.is(model::infinity))
    return in_long_run(lowering, law, period, [&](Chances& chances) { return chances.influences(t); });
  Chances chances(lowering, law, Chances::Aspect::at_time);
  return checked(chances, chances.influences(t), t);
}

Term failure_frequency(Lowering& lowering, NodeId law, Term period) {
  return settled(lowering, law, period, true)[2];
}

Term mean_spell(Lowering& lowering, NodeId law, Term period, bool of_working) {
  const Terms found = settled(lowering, law, period, true);
  const auto site = [](double) {
    return syntax::Diagnostic(
        syntax::Severity::error, {},
        "in the long run it never changes between working and failed, so it has no mean time in between",
        "does something in it lack an mttr?");
  };
  const Term share = found[of_working ? 1 : 0];
  return if_equal(share + found[2], 0,
                  {lowering.graph(), lowering.graph().fail(site, share.in(lowering.graph()))},
                  share / found[2]);
}

}  // namespace rel::kernel
