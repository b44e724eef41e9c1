#include "compiler/sema/builtins/measures/risk.h"

#include <fmt/core.h>

#include "compiler/model/process.h"
#include "compiler/sema/builtins/measures/long_run.h"
#include "compiler/sema/values/event_trees.h"

namespace rel::sema {

using model::ComponentId;
using model::Measure;

Risk::Risk(const Invocation& call, const Operand& subject, const Law& law, Voice voice)
    : context_(call.context),
      law_(law),
      span_(subject.span),
      ignores_repair_(subject.value.is<Block>() && subject.value.as<Block>()->ignores_repair),
      uses_state_(!subject.value.is<Mission>() && is_repaired(context_, law)) {
  const std::uint32_t detail = context_.graph[law.node].detail;
  components_ = subject.value.is<Mission>()
                    ? context_.structures.mission(detail).components
                    : context_.structures.components(make_id<model::StructureId>(detail));
  if (!subject.value.is<Mission>()) {
    for (const ComponentId id : components_) ++kin_[context_.structures.owner(id)];
  }
  const bool is_long_run = uses_state_ && !call.has(1);
  t_ = is_long_run ? model::infinity : context_.term(point_on(call, law, 1));
  if (is_long_run) period_ = long_run_period(context_, law, span_);
  if (!uses_state_) return;
  has_crew_ = properties_of(context_.graph, law.node).has_crew;
  // All measures of a sequence are of its state, so there is nothing to tell.
  if (is_sequence(subject.value) || voice == Voice::silent) return;
  context_.diagnostics.warn(
      call.span,
      fmt::format("{} is repairable, so {} uses unavailabilities {}", excerpt(span_), call.name(),
                  is_long_run ? "in the long run" : "at that time"),
      fmt::format("for the chances of failure without repair, ask about without_repair({})", excerpt(span_)));
}

Term Risk::chance(NodeId law, bool of_working) const {
  if (!uses_state_)
    return context_.term(measure(context_, of_working ? Measure::reliability : Measure::unreliability,
                                 {law, law_.axis}, {t_}));
  return context_.term(context_.graph.result(
      measure(context_, Measure::unavailability, {law, law_.axis}, {t_, period_}), of_working ? 1 : 0));
}

Term Risk::chance(model::StructureId part, bool of_working) const {
  return chance(life_of(context_, part, ignores_repair_, span_).node, of_working);
}

bool Risk::is_dependent(ComponentId id) const {
  const auto kin = kin_.find(context_.structures.owner(id));
  return has_crew_ || (kin != kin_.end() && kin->second > 1);
}

// For one whose state tells something about the others.
Importance Risk::by_conditions(ComponentId id) const {
  logic::Structures& structures = context_.structures;
  const auto whole = make_id<model::StructureId>(context_.graph[law_.node].detail);
  const model::StructureId own = structures.component(id);
  const auto given = [&](bool works) {
    const model::StructureId state = works ? structures.negation(own) : own;
    const Term condition = chance(state, false);
    const Term ratio = at_most(chance(structures.any({whole, state}), false) / condition, 1);
    const NodeId node = condition.in(context_.graph);
    if (context_.graph.is_closed(node) && context_.oracle.values({node})[0] > 0) return ratio;
    // What never happens tells nothing about the others, so it is put into the structure.
    return if_equal(condition, 0,
                    chance(structures.replace(whole, {{id, structures.constant(works)}}), false), ratio);
  };
  const Term failed = chance(own, false);
  const Term if_failed = given(false);
  const Term if_works = given(true);
  return {id,
          failed,
          if_failed,
          if_works,
          if_failed - if_works,
          failed * (if_failed - if_works),
          failed * if_failed};
}

// For one that is proof-tested, beside others that share a crew.
Importance Risk::by_replacement(ComponentId id) const {
  logic::Structures& structures = context_.structures;
  const auto whole = make_id<model::StructureId>(context_.graph[law_.node].detail);
  const model::StructureId own = structures.component(id);
  const model::StructureId without = structures.replace(whole, {{id, structures.constant(false)}});
  const model::StructureId with = structures.replace(whole, {{id, structures.constant(true)}});
  const Term jointly = chance(structures.any({without, own}), false);
  return {id,
          chance(own, false),
          chance(without, false),
          chance(with, false),
          chance(without, false) - chance(with, false),
          jointly - chance(structures.any({with, own}), false),
          jointly};
}

std::vector<Importance> Risk::importances() const {
  constexpr std::size_t results_for_each = 6;
  const NodeId influences = uses_state_ ? measure(context_, Measure::state_influences, law_, {t_, period_})
                                        : measure(context_, Measure::influences, law_, {t_});
  std::vector<Importance> found;
  for (const ComponentId id : components_) {
    const auto take = [&](std::size_t which) {
      return context_.term(context_.graph.result(influences, results_for_each * found.size() + which));
    };
    if (!is_dependent(id)) {
      found.push_back({id, take(0), take(1), take(2), take(3), take(4), take(5)});
    } else {
      const bool is_tested =
          !properties_of(context_.graph, context_.graph.operand(law_.node, found.size())).tests.empty();
      found.push_back(is_tested ? by_replacement(id) : by_conditions(id));
    }
  }
  return found;
}

}  // namespace rel::sema
