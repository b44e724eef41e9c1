#include "compiler/kernel/chances.h"

#include <algorithm>

#include "compiler/kernel/differentiate.h"
#include "compiler/kernel/dynamic/tree_formula.h"
#include "compiler/kernel/flags.h"
#include "compiler/kernel/repair/item_formula.h"
#include "compiler/kernel/repair/product.h"
#include "compiler/kernel/repair/standby_formula.h"
#include "compiler/kernel/repair/test_cycles.h"
#include "compiler/model/process.h"
#include "compiler/support/setting.h"
#include "compiler/support/stack.h"

namespace rel::kernel {

using model::ComponentId;
using model::Measure;
using model::NodeId;
using model::Nodes;
using model::Op;
using model::StructureId;
using model::Survival;
using model::Term;
using Question = ChainFormula::Question;

Chances::Chances(Lowering& lowering, NodeId subject, Aspect aspect)
    : lowering_(lowering),
      graph_(lowering.graph()),
      subject_(subject),
      aspect_(aspect),
      may_be_negative_(lowering.properties().of(subject).reaches_below_zero),
      algebra_{graph_,
               lowering.catalogue(),
               lowering.properties(),
               [this](NodeId number) { return argument(number); },
               [this](NodeId law, Term t) { return of(law, t); },
               [this](NodeId law, const Survival& chances) {
                 return lowering_.ask(Measure::draw, law, {chances.failed, chances.works});
               },
               [this](NodeId law) { return lowering_.ask(Measure::mean_life, law, {}); }} {
  algebra_.add_guide = [this](Term guide) { guides_.push_back(guide); };
}

Term Chances::argument(NodeId number) {
  const NodeId lowered = lowering_.lower(number);
  if (!graph_.constant_value(value_behind(graph_, lowered)))
    open_arguments_.insert(value_behind(graph_, lowered));
  return {graph_, lowered};
}

Term Chances::nan_guard() const {
  std::vector<Term> terms;
  terms.reserve(open_arguments_.size());
  for (const NodeId argument : open_arguments_) terms.push_back(Term(graph_, argument) * 0);
  return sum_of(std::move(terms));
}

Term Chances::all_failures(Term t) const {
  std::vector<Term> failures;
  for (const auto& [law, time, part] : done_) {
    if (graph_[law].op == Op::law && graph_.free_variables(time) == graph_.free_variables(t.in(graph_)))
      failures.push_back(part.failed);
  }
  return sum_of(std::move(failures));
}

Term Chances::written_function(NodeId function, Term t) {
  return {graph_, lowering_.lower(substitute(graph_, graph_.operand(function, 1), graph_.operand(function, 0),
                                             t.in(graph_)))};
}

// A written hazard that depends on a variable could not be sampled beforehand, so it is checked at each
// point.
Term Chances::written_hazard(NodeId function, Term t) {
  const Term hazard = written_function(function, t);
  if (graph_.is_closed(function)) return hazard;
  const auto site = [](double) {
    return syntax::Diagnostic(
        syntax::Severity::error, {},
        "a cumulative hazard must never decrease, but for some of these values it does");
  };
  return if_less(written_function(function, t * (1 + 1e-6)), hazard * (1 - 1e-12) - 1e-15,
                 {graph_, graph_.fail(site, t.in(graph_))}, hazard);
}

model::LawView Chances::view_of(NodeId law) {
  model::LawView view{graph_, graph_.copy_operands(law), algebra_.survival,
                      [this](NodeId function, Term t) { return written_hazard(function, t); },
                      algebra_.inverse};
  for (NodeId& operand : view.operands) {
    if (!is_law(graph_, operand) && graph_[operand].op != Op::function)
      operand = argument(operand).in(graph_);
  }
  return view;
}

MissionFormula& Chances::mission() { return mission_ ? *mission_ : mission_.emplace(algebra_, subject_); }

Question Chances::question() const {
  return aspect_ == Aspect::settled ? Question::long_run : Question::at_time;
}

Survival Chances::of(NodeId law, Term t) {
  if (aspect_ == Aspect::settled && !algebra_.is_repaired(law) && t.is_tagged()) t = model::infinity;
  const NodeId time = t.in(graph_);
  const std::uint64_t key = (std::uint64_t{index_of(time)} << 32U) | index_of(law);
  if (const std::uint32_t* found = positions_.find(key)) return done_[*found].chances;
  const Survival chances = with_stack([&] { return anew(law, t); });
  positions_[key] = static_cast<std::uint32_t>(done_.size());
  done_.push_back({law, time, chances});
  return chances;
}

// The time moves with a tag. What is never repaired follows it, and so yields its density. What is repaired
// takes the time without the tag, and adds the rate at which it fails. Only a variable can be taken out of a
// formula again, so the tag is on one, and that is set to 0 at the end.
std::pair<Survival, Term> Chances::with_frequency(Term t) {
  if (aspect_ == Aspect::settled) {
    const NodeId count = graph_.new_tag(graph_.constant(1e300));
    const Survival state = at({graph_, count});
    return {state, differentiate(graph_, state.failed.in(graph_), {count})[0]};
  }
  const NodeId step = graph_.new_variable();
  const NodeId count = graph_.new_tag(step);
  const auto at_rest = [this, step](Term x) {
    return Term(graph_, substitute(graph_, x.in(graph_), step, graph_.constant(0)));
  };
  const Setting<decltype(algebra_.flow)> counting(algebra_.flow, [&](Term time) {
    if (!graph_.depends_on(time.in(graph_), step)) return Flow{time, 0};
    return Flow{at_rest(time), slope(differentiate(graph_, time.in(graph_), {count})[0], {graph_, count})};
  });
  is_counting_ = true;
  const Survival state = at(t + Term(graph_, count));
  return {{at_rest(state.works), at_rest(state.failed)},
          at_rest(differentiate(graph_, state.failed.in(graph_), {count})[0])};
}

Term Chances::for_shown_failures(Term t) const {
  if (!counts_only_hidden_) return t;
  return aspect_ == Aspect::settled ? model::infinity : algebra_.flow(t).time;
}

Survival Chances::in_cycle(Term period, Term cycles, Term elapsed) {
  return at(cycle_.emplace(Cycle{period, {cycles, 0, elapsed}, fused(cycles, period, elapsed)}).t);
}

// The hazard of the whole periods is in proportion to their number.
Survival Chances::replaced_in_cycle(NodeId law, Term t) {
  if (!t.same_as(cycle_->t))
    throw NeedsSimulation("a part with replace_at is inside an accelerated block, or inside another law");
  const Term age = algebra_.operand(law, 1);
  const Term in_period =
      ratio_of(graph_, cycle_->period, age) * cumulative_hazard(of(graph_.operand(law, 0), age));
  return model::from_cumulative_hazard(
      times(cycle_->moment.cycles, in_period) +
      cumulative_hazard(family_of(graph_, law).survival(view_of(law), cycle_->moment.elapsed)));
}

Survival Chances::until_failure_of(const Automata& automata, const Automaton& automaton, Term t) {
  ChainFormula chain(automata, automaton, Question::at_time);
  has_tested_chain_ |= chain.has_tests();
  if (!chain.has_tests() || !cycle_) return chain.survival({0, 0, may_be_negative_ ? at_least(t, 0) : t});
  if (!t.same_as(cycle_->t))
    throw NeedsSimulation("a proof-tested block in it is accelerated, or is a part of another law");
  chain.set_cycle(cycle_->period);
  return chain.survival(cycle_->moment);
}

Survival Chances::anew(NodeId law, Term t) {
  if (graph_[law].op == Op::mission) return mission().survival(t);
  if (graph_[law].op == Op::life) return of_life(law, t);
  if (cycle_ && is_family(graph_, law, model::Family::replaced)) return replaced_in_cycle(law, t);
  if (is_family(graph_, law, model::Family::mode)) {
    const Incidence& states = incidence(whole_of(graph_, law), t);
    return {states.besides({position_of(graph_, law)}), states.failed[position_of(graph_, law)]};
  }
  if (is_family(graph_, law, model::Family::repaired) && aspect_ != Aspect::unfailed) {
    if (!is_tested(graph_, law)) t = for_shown_failures(t);
    if (aspect_ == Aspect::settled) return settled_state(algebra_, law, offset_, t);
    const Flow when = algebra_.flow(t);
    return state_at(algebra_, law, {at_least(when.time, 0), when.count});
  }
  if (graph_[law].op == Op::chain || family_of(graph_, law).survival == nullptr) return of_process(law, t);
  const model::LawFamily& family = family_of(graph_, law);
  if (aspect_ == Aspect::settled && family.kind == model::Family::accelerated &&
      !algebra_.properties.of(law).tests.empty())
    throw NeedsSimulation("the tests of a law that is accelerated have no long run here");
  return family.survival(view_of(law), family.needs_positive_time && may_be_negative_ ? at_least(t, 0) : t);
}

Survival Chances::of_process(NodeId law, Term t) {
  if (is_family(graph_, law, model::Family::over_time)) {
    if (aspect_ != Aspect::at_time || is_counting_) {
      syntax::fail({},
                   "an event's probability is given as a function of time, which says nothing of its first "
                   "failure or its long run",
                   "ask for unavailability(s, t)");
    }
    const Term failed = written_function(graph_.operand(law, 0), t);
    return {1 - failed, failed};
  }
  if (is_family(graph_, law, model::Family::dynamic))
    return tree_survival(algebra_, law, may_be_negative_ ? at_least(t, 0) : t, question());
  if (is_group(graph_, law) && !has_constant_rates(algebra_, law)) return group_survival(algebra_, law, t);
  Automata automata(algebra_);
  Automaton automaton = automata.of({{law}});
  if (algebra_.is_repaired(law)) t = for_shown_failures(t);
  if (aspect_ == Aspect::unfailed) automaton = until_failure(std::move(automaton));
  return ChainFormula(automata, std::move(automaton), question())
      .survival({0, 0, may_be_negative_ ? at_least(t, 0) : t});
}

const Incidence& Chances::incidence(NodeId law, Term t) {
  const std::pair key(law, t.in(graph_));
  if (!incidences_.contains(key))
    incidences_.emplace(
        key, accumulate_modes(algebra_, {law}, {0})({0, 0, may_be_negative_ ? at_least(t, 0) : t}));
  return incidences_.at(key);
}

// If modes exclude each other in it, `structure` becomes the one that the formula is of.
StructureFormula Chances::formula_of(StructureId& structure, const std::function<NodeId(ComponentId)>& law_of,
                                     Term t) {
  logic::Structures& structures = algebra_.catalogue.structures();
  std::map<ComponentId, Survival> taken_in_turn;
  if (structures.has_modes()) {
    std::map<ComponentId, std::vector<ComponentId>> by_owner;
    for (const ComponentId id : structures.components(structure))
      by_owner[structures.owner(id)].push_back(id);
    std::vector<std::vector<ComponentId>> kins;
    for (const auto& [owner, kin] : by_owner) {
      if (kin.size() == 1) continue;
      const Incidence& states =
          incidence(whole_of(graph_, law_of(kin[0])), aspect_ == Aspect::settled ? model::infinity : t);
      std::vector<std::size_t> modes;
      std::vector<Term> events;
      for (const ComponentId id : kins.emplace_back(kin))
        events.push_back(states.failed[modes.emplace_back(position_of(graph_, law_of(id)))]);
      const std::vector<Survival> chances = in_turn(events, states.besides(modes));
      for (std::size_t i = 0; i < kin.size(); ++i) taken_in_turn[kin[i]] = chances[i];
    }
    structure = with_modes_in_turn(structures, structure, kins);
  }
  std::vector<Survival> components;
  for (const ComponentId id : structures.components(structure))
    components.push_back(taken_in_turn.contains(id) ? taken_in_turn.at(id) : of(law_of(id), t));
  return {algebra_.catalogue.decomposition(structure), components, graph_};
}

Survival Chances::of_life(NodeId life, Term t) {
  const auto whole = make_id<StructureId>(graph_[life].detail);
  const bool has_flags = std::ranges::any_of(
      graph_.operands(life), [&](NodeId law) { return certain_state(graph_, law).has_value(); });
  if (!graph_.has(life, model::has_process) && !algebra_.catalogue.structures().has_modes() && !has_flags) {
    const logic::Decomposition& decomposition = algebra_.catalogue.decomposition(whole);
    const Nodes laws = graph_.copy_operands(life);
    std::vector<Survival> components;
    components.reserve(laws.size());
    for (const NodeId law : laws) components.push_back(of(law, t));
    return StructureFormula(decomposition, components, graph_).result();
  }
  const ComponentLaws items = with_flags_folded(algebra_, component_laws_of(algebra_, life));
  const auto plain = [&](StructureId structure) {
    return formula_of(
               structure, [&](ComponentId id) { return items.laws.at(id)[0]; }, t)
        .result();
  };
  if (!algebra_.is_repaired(life)) return plain(items.requirements[0]);
  if (aspect_ != Aspect::unfailed)
    return over_crews(algebra_, items, question(), for_shown_failures(may_be_negative_ ? at_least(t, 0) : t),
                      plain);
  const Split split = split_by_repair(algebra_, items);
  std::vector<Survival> parts{plain(split.plain.requirements[0])};
  Automata automata(algebra_);
  // Equal groups share one solution.
  std::map<Automaton, Survival> solved;
  for (const ComponentLaws& group : split.chains) {
    const Automaton automaton = product(automata, group, true);
    if (!solved.contains(automaton)) solved.emplace(automaton, until_failure_of(automata, automaton, t));
    parts.push_back(solved.at(automaton));
  }
  return in_series(parts);
}

std::optional<Term> Chances::exact_mean(NodeId law) {
  if (is_family(graph_, law, model::Family::replaced)) return mean_life_of_replaced(lowering_, law);
  if (graph_[law].op == Op::life && graph_[law].count == 1 &&
      is_family(graph_, graph_.operand(law, 0), model::Family::replaced) &&
      algebra_.catalogue.structures()[make_id<StructureId>(graph_[law].detail)].gate ==
          model::Gate::component)
    return exact_mean(graph_.operand(law, 0));
  if (!graph_.has(law, model::has_process) || graph_[law].op == Op::mission) return {};
  Automata automata(algebra_);
  const auto mean_of = [&](Automaton automaton) {
    return ChainFormula(automata, std::move(automaton), Question::mean_time).mean_time();
  };
  if (is_group(graph_, law) && !has_constant_rates(algebra_, law)) return sum_of_means(algebra_, law);
  if (graph_[law].op == Op::chain || is_group(graph_, law)) return mean_of(automata.of({{law}}));
  if (const auto cluster =
          is_family(graph_, law, model::Family::dynamic) ? only_cluster(algebra_, law) : std::nullopt) {
    std::vector<std::uint32_t> outcomes;
    return mean_of(cluster->automaton(automata, outcomes));
  }
  if (graph_[law].op != Op::life) return {};
  const Split split =
      split_by_repair(algebra_, with_flags_folded(algebra_, component_laws_of(algebra_, law)));
  const model::Structure plain = algebra_.catalogue.structures()[split.plain.requirements[0]];
  if (split.chains.empty() && plain.gate == model::Gate::component)
    return with_stack([&] { return exact_mean(split.plain.laws.at(make_id<ComponentId>(plain.detail))[0]); });
  if (split.chains.size() != 1 || plain.gate != model::Gate::constant || plain.detail == 0 ||
      !algebra_.properties.of(law).tests.empty())
    return {};
  return mean_of(product(automata, split.chains[0], true));
}

// Those of components that depend on others have no meaning; the caller finds them another way.
std::vector<Term> Chances::influences(Term t) {
  if (graph_[subject_].op == Op::mission) return MissionFormula(algebra_, subject_, true).influences(t);
  logic::Structures& structures = algebra_.catalogue.structures();
  const ComponentLaws items = component_laws_of(algebra_, subject_);
  const auto law_of = [&](ComponentId id) { return items.laws.at(id)[0]; };
  const Flags flags = flags_of(algebra_, items);
  std::unordered_map<ComponentId, Influence> found;
  // The first that a component is in counts. The structures differ only in flags that are variables.
  const auto add_influences = [&](StructureId structure) {
    const StructureFormula formula = formula_of(structure, law_of, t);
    const std::vector<Influence> own = formula.influences();
    const std::vector<ComponentId> components = structures.components(structure);
    for (std::size_t i = 0; i < components.size(); ++i) found.try_emplace(components[i], own[i]);
    return formula.result();
  };
  const StructureId folded = structures.replace(items.requirements[0], flags);
  const Survival whole = add_influences(folded);
  for (const auto& [structure, kept] :
       flags.empty() ? std::vector<KeptFlags>()
                     : with_flags_kept(structures, items.requirements[0], flags, graph_.budget())) {
    if (structure != folded) add_influences(structure);
  }
  std::vector<Term> results;
  for (const ComponentId id : structures.components(items.requirements[0]))
    append_influence(results, of(law_of(id), t).failed,
                     found.contains(id) ? found.at(id) : Influence{whole, whole, 0});
  return results;
}

}  // namespace rel::kernel
