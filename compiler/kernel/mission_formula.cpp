#include "compiler/kernel/mission_formula.h"

#include <algorithm>
#include <utility>

#include "compiler/kernel/flags.h"
#include "compiler/kernel/repair/product.h"

namespace rel::kernel {

using logic::Demand;
using model::ComponentId;
using model::NodeId;
using model::Survival;
using model::Term;

namespace {

// The chances for the time between two moments, given that the item worked at the first.
Survival between(const Survival& earlier, const Survival& later) {
  const Term used = cumulative_hazard(earlier);
  const Term gained = cumulative_hazard(later) - used;
  return model::from_cumulative_hazard(
      if_equal(used, model::infinity, 0, derived(at_least(gained, 0), gained)));
}

}  // namespace

// The mission up to one moment. Only the latest time that each phase has ended matters, so there is at most
// one checkpoint for each phase, however many cycles have passed.
class MissionFormula::Outlook {
 public:
  Outlook(MissionFormula& mission, const Moment& now, bool has_cycled)
      : Outlook(mission, now, has_cycled, flags_of(mission.algebra_, mission.plain_)) {}

  Outlook(MissionFormula& mission, const Moment& now, bool has_cycled, const Flags& folded)
      : mission_(mission), catalogue_(mission.catalogue_), has_cycled_(has_cycled) {
    const std::size_t phases = mission.durations_.size();
    for (std::size_t phase = now.phase + 1; has_cycled && phase < phases; ++phase)
      moments_.push_back({now.cycles - 1, phase, mission.durations_[phase]});
    for (std::size_t phase = 0; phase < now.phase; ++phase)
      moments_.push_back({now.cycles, phase, mission.durations_[phase]});
    moments_.push_back(now);
    std::vector<model::StructureId> requirements;
    requirements.reserve(moments_.size());
    for (const Moment& moment : moments_)
      requirements.push_back(
          catalogue_.structures().replace(mission.plain_.requirements[moment.phase], folded));
    groups_ = logic::independent_demands(catalogue_.structures(), requirements);
    for (const std::vector<Demand>& group : groups_)
      chances_.push_back(of_group(group, [&](ComponentId id, std::size_t at) { return state(id, at); }));
    for (const ChainFormula& chain : mission.chains_) chances_.push_back(chain.survival(now));
  }

  [[nodiscard]] Survival survival() const { return in_series(chances_); }

  std::vector<Term> influences() {
    std::map<ComponentId, Influence> found = influences_of([](ComponentId) { return true; });
    const Flags flags = flags_of(mission_.algebra_, mission_.plain_);
    for (const auto& [flag, constant] : flags) {
      Flags others = flags;
      others.erase(flag);
      found.merge(Outlook(mission_, moments_.back(), has_cycled_, others)
                      .influences_of([flag = flag](ComponentId id) { return id == flag; }));
    }
    std::vector<Term> results;
    const Influence none{survival(), survival(), 0};
    for (const ComponentId id : mission_.plan_.components) {
      const Influence& influence = found.contains(id) ? found.at(id) : none;
      append_influence(results, state(id, moments_.size() - 1).failed, influence);
    }
    return results;
  }

 private:
  using States = std::function<Survival(ComponentId, std::size_t checkpoint)>;

  std::map<ComponentId, Influence> influences_of(const std::function<bool(ComponentId)>& is_wanted) {
    const std::vector<Influence> of_groups = influences_in_series(chances_);
    std::map<ComponentId, Influence> found;
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      for (const Demand& demand : groups_[group]) {
        for (const ComponentId id : catalogue_.structures().components(demand.structure)) {
          if (!found.contains(id) && is_wanted(id))
            found.emplace(id, chained(influence_on(groups_[group], id), of_groups[group]));
        }
      }
    }
    return found;
  }

  Survival state(ComponentId id, std::size_t checkpoint) {
    const std::pair key(id, checkpoint);
    if (!states_.contains(key)) states_.emplace(key, mission_.wear_.at(id)(moments_[checkpoint]));
    return states_.at(key);
  }

  // The chance that all demands of a group are met. A single one is a plain structure at its checkpoint.
  // Several share a diagram whose variables are stretches of the components' lives, each with its chance
  // given that the component has lasted until that stretch begins.
  Survival of_group(const std::vector<Demand>& group, const States& states) {
    std::vector<Survival> variables;
    const auto is_mode = [&](ComponentId id) { return catalogue_.structures().owner(id) != id; };
    if (group.size() == 1 &&
        (mission_.modes_.empty() ||
         std::ranges::none_of(catalogue_.structures().components(group[0].structure), is_mode))) {
      for (const ComponentId id : catalogue_.structures().components(group[0].structure))
        variables.push_back(states(id, group[0].checkpoint));
      return StructureFormula(catalogue_.decomposition(group[0].structure), variables,
                              mission_.algebra_.graph)
          .result();
    }
    const logic::PhasedDiagram& phased = catalogue_.phased(group);
    while (variables.size() < phased.stretches.size()) {
      const std::size_t level = variables.size();
      const auto [id, checkpoint] = phased.stretches[level];
      if (is_mode(id)) {
        add_modes(std::span(phased.stretches).subspan(level), variables);
        continue;
      }
      const bool is_first = level == 0 || phased.stretches[level - 1].component != id;
      variables.push_back(
          is_first ? states(id, checkpoint)
                   : between(states(id, phased.stretches[level - 1].checkpoint), states(id, checkpoint)));
    }
    return chances_of(phased.diagram, variables);
  }

  // For the leading stretches, which are those of one owner's modes.
  void add_modes(std::span<const logic::Stretch> stretches, std::vector<Survival>& variables) {
    const logic::Structures& structures = catalogue_.structures();
    const ComponentId owner = structures.owner(stretches[0].component);
    std::map<std::size_t, Incidence> known;
    const auto at = [&](std::size_t checkpoint) -> const Incidence& {
      if (!known.contains(checkpoint))
        known.emplace(checkpoint, mission_.modes_.at(owner)(moments_[checkpoint]));
      return known.at(checkpoint);
    };
    Incidence unseen = at(moments_.size() - 1);
    std::map<std::size_t, Term> reached;
    std::vector<Term> events;
    for (const auto& [id, checkpoint] : stretches) {
      if (structures.owner(id) != owner) break;
      const std::size_t mode = position_of(mission_.algebra_.graph, mission_.plain_.laws.at(id)[0]);
      const Term failed = at(checkpoint).failed[mode];
      events.push_back(at_least(failed - std::exchange(reached[mode], failed), 0));
      unseen.failed[mode] =
          checkpoint + 1 == moments_.size() ? 0 : at_least(at(moments_.size() - 1).failed[mode] - failed, 0);
    }
    std::ranges::copy(in_turn(events, unseen.besides({})), std::back_inserter(variables));
  }

  // The group's chances given that the component works at the last checkpoint, and given that it has failed
  // by then. In the second case, its chance of having failed by an earlier checkpoint is F there over F at
  // the last. The difference is taken on the side, R or F, that has the smaller numbers.
  Influence influence_on(const std::vector<Demand>& group, ComponentId chosen) {
    const Survival last = state(chosen, moments_.size() - 1);
    const Survival if_works = of_group(group, [&](ComponentId id, std::size_t at) {
      return id == chosen ? Survival{1, 0} : state(id, at);
    });
    const Survival if_failed = of_group(group, [&](ComponentId id, std::size_t at) {
      const Survival then = state(id, at);
      if (id != chosen) return then;
      // One that cannot fail counts as failed from the start.
      return Survival{if_equal(last.failed, 0, 0, then.works * between(then, last).failed / last.failed),
                      if_equal(last.failed, 0, 1, then.failed / last.failed)};
    });
    return {if_works, if_failed,
            if_less(if_works.works, if_failed.failed, if_works.works - if_failed.works,
                    if_failed.failed - if_works.failed)};
  }

  MissionFormula& mission_;
  logic::Catalogue& catalogue_;
  bool has_cycled_;
  std::vector<Moment> moments_;  // the checkpoints
  std::vector<std::vector<Demand>> groups_;
  std::vector<Survival> chances_;  // of the groups
  std::map<std::pair<ComponentId, std::size_t>, Survival> states_;
};

MissionFormula::MissionFormula(const LawAlgebra& algebra, NodeId mission, bool keeps_flags)
    : algebra_(algebra),
      catalogue_(algebra.catalogue),
      plan_(catalogue_.structures().mission(algebra.graph[mission].detail)),
      starts_{0},
      plain_(component_laws_of(algebra, mission)) {
  if (!keeps_flags) plain_ = with_flags_folded(algebra, std::move(plain_));
  for (std::size_t phase = 0; phase < plan_.requirements.size(); ++phase)
    starts_.push_back(starts_.back() + durations_.emplace_back(algebra.operand(mission, phase)));
  if (algebra.graph.has(mission, model::has_process)) {
    Split split = split_by_repair(algebra, plain_);
    Automata automata(algebra);
    for (const ComponentLaws& group : split.chains) {
      chains_.emplace_back(automata, product(automata, group, true), ChainFormula::Question::at_time,
                           durations_);
      for (const auto& [id, laws] : group.laws) split.plain.laws.erase(id);
    }
    plain_ = std::move(split.plain);
  }
  for (auto [id, laws] : plain_.laws) {
    const ComponentId owner = catalogue_.structures().owner(id);
    if (owner == id) wear_.emplace(id, accumulate_damage(algebra, regimes_of(laws), durations_));
    if (owner == id || modes_.contains(owner)) continue;
    for (NodeId& law : laws) law = whole_of(algebra.graph, law);
    modes_.emplace(owner, accumulate_modes(algebra, laws, durations_));
  }
}

// Where t is known, only its own phase is worked out; otherwise all are, and the kernel chooses.
std::vector<Term> MissionFormula::at_time(Term t, const Answer& answer) {
  model::Graph& graph = algebra_.graph;
  // A time that misses the end of a phase by a rounding error is still in that phase.
  std::unordered_map<NodeId, NodeId> done;
  const auto bare = [&](Term x) { return Term(graph, unmarked(graph, x.in(graph), done)); };
  const Term just_before = bare(t) * (1 - model::time_tolerance);
  const Term cycles = plan_.repeats ? round_down(at_most(just_before / bare(starts_.back()), 1e300)) : 0;
  const auto choose = [](Term is_first, const std::function<std::vector<Term>()>& first,
                         std::vector<Term> second) {
    if (is_first.is(0)) return second;
    std::vector<Term> chosen = first();
    for (std::size_t i = 0; i < second.size(); ++i) chosen[i] = if_equal(is_first, 1, chosen[i], second[i]);
    return chosen;
  };
  const auto in_cycle = [&](Term count, bool has_cycled) {
    const Term cycle_start = times(count, starts_.back());
    const auto is_before = [&](std::size_t phase) {
      return if_less(just_before - bare(cycle_start), bare(starts_[phase]), 1, 0);
    };
    std::vector<Term> chosen;
    for (std::size_t phase = durations_.size(); phase-- > 0;) {
      if (phase > 0 && is_before(phase).is(1)) continue;
      const Term elapsed = t - cycle_start - starts_[phase];
      const Term is_here = chosen.empty() ? 1 : is_before(phase + 1);
      const auto here = [&] {
        Outlook outlook(*this,
                        {count, phase, derived(at_most(at_least(elapsed, 0), durations_[phase]), elapsed)},
                        has_cycled);
        return answer(outlook);
      };
      chosen = choose(is_here, here, std::move(chosen));
    }
    return chosen;
  };
  const Term is_first_cycle = if_less(cycles, 1, 1, 0);
  return choose(
      is_first_cycle, [&] { return in_cycle(0, false); },
      is_first_cycle.is(1) ? std::vector<Term>() : in_cycle(at_least(cycles, 1), true));
}

Survival MissionFormula::survival(Term t) {
  const std::vector<Term> chances = at_time(t, [](Outlook& outlook) {
    return std::vector{outlook.survival().works, outlook.survival().failed};
  });
  return {chances[0], chances[1]};
}

std::vector<Term> MissionFormula::influences(Term t) {
  if (!chains_.empty() || !modes_.empty())
    syntax::fail({}, "importance is not available for a mission with failure modes or repair",
                 "sensitivity(F(m)) ranks its components");
  return at_time(t, &Outlook::influences);
}

std::vector<MissionFormula::Entry> MissionFormula::entries() const {
  const std::size_t phases = durations_.size();
  std::vector<Entry> found;
  for (std::size_t phase = 1; phase < phases + (plan_.repeats ? 1 : 0); ++phase) {
    found.push_back({starts_[phase], plan_.repeats ? starts_.back() : model::infinity,
                     plan_.requirements[phase % phases] != plan_.requirements[phase - 1]});
  }
  return found;
}

Term MissionFormula::time_in_cycle(std::optional<Term> cycles) {
  model::Graph& graph = algebra_.graph;
  const NodeId share = graph.new_variable();
  std::vector<Term> times;
  for (std::size_t phase = 0; phase < durations_.size(); ++phase) {
    const Term works = Outlook(*this, {cycles.value_or(0), phase, durations_[phase] * Term(graph, share)},
                               cycles.has_value())
                           .survival()
                           .works;
    const NodeId mean =
        graph.routine({model::Method::unit_integral, 1}, model::Nodes{share, works.in(graph)});
    times.push_back(durations_[phase] * Term(graph, graph.result(mean, 0)));
  }
  return sum_of(std::move(times));
}

}  // namespace rel::kernel
