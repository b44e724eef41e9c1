#include "compiler/kernel/state_measures.h"

#include "compiler/kernel/repair/test_cycles.h"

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

// At a time, or else averaged over the time after which all tests recur.
Terms of_state(Lowering& lowering, NodeId law, Term t, Term period,
               const std::function<Terms(Chances&, Term)>& values) {
  const bool is_long_run = t.is(model::infinity);
  if (is_long_run && !lowering.properties().of(law).tests.empty())
    return integrate(lowering, {law, Chances::Aspect::settled, period, values});
  Chances chances(lowering, law, is_long_run ? Chances::Aspect::settled : Chances::Aspect::at_time);
  return checked(chances, values(chances, t), is_long_run ? period : t);
}

// The chances of being failed and of working.
Terms both_chances(Chances& chances, Term t) {
  const Survival state = chances.at(t);
  return {state.failed, state.works};
}

Term frequency_at(Chances& chances, Term t, bool only_hidden) {
  if (only_hidden) chances.count_only_hidden();
  return chances.with_frequency(t).second;
}

Terms probabilities(Term first, Term second) {
  return {derived(at_most(first, 1), first), derived(at_most(second, 1), second)};
}

}  // namespace

Terms state_chances(Lowering& lowering, NodeId law, Term t, Term period, bool of_working) {
  const Terms found = of_state(lowering, law, t, period, both_chances);
  return of_working ? probabilities(found[1], found[0]) : probabilities(found[0], found[1]);
}

Terms mean_state_chances(Lowering& lowering, NodeId law, Term t) {
  const Terms totals = integrate(lowering, {law, Chances::Aspect::at_time, t, both_chances});
  return probabilities(totals[0] / t, totals[1] / t);
}

Terms state_influences(Lowering& lowering, NodeId law, Term t, Term period) {
  return of_state(lowering, law, t, period,
                  [](Chances& chances, Term when) { return chances.influences(when); });
}

Term failure_frequency(Lowering& lowering, NodeId law, Term t, Term period, bool only_hidden) {
  return of_state(lowering, law, t, period, [&](Chances& chances, Term when) {
    return Terms{frequency_at(chances, when, only_hidden)};
  })[0];
}

Term expected_failures(Lowering& lowering, NodeId law, Term t, bool only_hidden) {
  const auto frequency = [&](Chances& chances, Term when) {
    return Terms{frequency_at(chances, when, only_hidden)};
  };
  return integrate(lowering, {law, Chances::Aspect::at_time, t, frequency, true})[0];
}

Term mean_spell(Lowering& lowering, NodeId law, Term period, bool of_working) {
  const Terms found = of_state(lowering, law, model::infinity, period, [](Chances& chances, Term t) {
    const auto [state, frequency] = chances.with_frequency(t);
    return Terms{state.failed, state.works, frequency};
  });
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
