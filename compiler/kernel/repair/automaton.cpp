#include "compiler/kernel/repair/automaton.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/kernel/dynamic/tree_formula.h"
#include "compiler/kernel/repair/product.h"
#include "compiler/kernel/repair/state_space.h"
#include "compiler/model/process.h"
#include "compiler/support/stack.h"

namespace rel::kernel {

using model::Chain;
using model::Grouped;
using model::NodeId;
using model::Nodes;
using model::Op;
using model::Repaired;
using model::Term;

static NodeId paced(model::Graph& graph, NodeId law, Term pace) {
  return pace.is(1) ? law : make_law(graph, model::Family::accelerated, {law, pace.in(graph)});
}

bool have_one_shape(const model::Graph& graph, const Regimes& regimes) {
  const NodeId first = regimes[0].law;
  return std::ranges::all_of(regimes, [&](const Regime& regime) {
    const auto shares = [&](auto which) {
      return operand(graph, regime.law, which) == operand(graph, first, which);
    };
    const auto shares_test = [&](std::size_t position) {
      return std::ranges::equal(graph.operands(regime.law).subspan(position, 2),
                                graph.operands(first).subspan(position, 2));
    };
    return graph[regime.law].op == graph[first].op && graph[regime.law].detail == graph[first].detail &&
           graph[regime.law].count == graph[first].count &&
           (!is_group(graph, first) || (shares(Grouped::needed) && shares(Grouped::crews))) &&
           (!is_family(graph, first, model::Family::repaired) ||
            (shares(Repaired::crew_size) && std::ranges::all_of(test_positions(graph, first), shares_test) &&
             shares(Repaired::interval)));
  });
}

void refuse_changing_repair(const model::Graph& graph, const Regimes& regimes) {
  if (!have_one_shape(graph, regimes) && std::ranges::all_of(regimes, [&](const Regime& regime) {
        return is_family(graph, regime.law, model::Family::repaired);
      }))
    syntax::fail({}, "the size of a crew, or a test interval, cannot change between the phases of a mission",
                 "a phase can change an mttr");
}

ComponentLaws parts_of(const LawAlgebra& algebra, const Regimes& regimes) {
  logic::Structures& structures = algebra.catalogue.structures();
  ComponentLaws parts;
  logic::Structures::Members members;
  for (std::uint32_t i = 0; i < algebra.graph[regimes[0].law].count; ++i) {
    members.push_back(structures.component(make_id<model::ComponentId>(i)));
    for (const Regime& regime : part_of(algebra.graph, regimes, i))
      parts.laws[make_id<model::ComponentId>(i)].push_back(paced(algebra.graph, regime.law, regime.pace));
  }
  parts.requirements.assign(regimes.size(), structures.all(members));
  return parts;
}

ComponentLaws inner_laws(const LawAlgebra& algebra, const Regimes& regimes) {
  ComponentLaws whole;
  for (const Regime& regime : regimes) {
    const ComponentLaws items = component_laws_of(algebra, regime.law);

    whole.requirements.push_back(items.requirements[0]);
    whole.outsiders.resize(items.outsiders.size());
    for (const auto& [id, laws] : items.laws)
      whole.laws[id].push_back(paced(algebra.graph, laws[0], regime.pace));
    for (std::size_t i = 0; i < items.outsiders.size(); ++i)
      whole.outsiders[i].push_back(paced(algebra.graph, items.outsiders[i][0], regime.pace));
  }
  return whole;
}

std::uint32_t Automata::rate_of(const Regimes& regimes, const std::function<Term(NodeId)>& rate) {
  Nodes values;
  for (const Regime& regime : regimes) values.push_back((rate(regime.law) * regime.pace).in(graph_));
  return index_of_rate(std::move(values));
}

std::uint32_t Automata::index_of_rate(Nodes values) {
  const auto [entry, is_new] = rate_indices_.try_emplace(values, rates_.size());
  if (is_new) rates_.push_back(std::move(values));
  return entry->second;
}

Automaton Automata::unmarked(Automaton automaton) {
  for (NodeId& start : automaton.starts) start = model::unmarked(graph_, start, unmarked_);
  for (model::Transition& transition : automaton.chain.transitions) {
    Nodes values = rates_[transition.rate];
    for (NodeId& value : values) value = model::unmarked(graph_, value, unmarked_);
    transition.rate = index_of_rate(std::move(values));
  }
  return automaton;
}

// One automaton for members that are equal but for their tags. Its values are those of the first, and its
// derivatives those of the mean: by symmetry, each member has an equal share in the derivative by the common
// rate.
Automaton Automata::averaged(const std::vector<Automaton>& alike) {
  const auto mean = [&](const std::function<NodeId(const Automaton&)>& part) {
    std::vector<Term> terms;
    terms.reserve(alike.size());
    for (const Automaton& automaton : alike) terms.emplace_back(graph_, part(automaton));
    if (std::ranges::all_of(terms, [&](Term term) { return term.same_as(terms[0]); }))
      return terms[0].in(graph_);
    return derived(terms[0], sum_of(terms) / static_cast<double>(terms.size())).in(graph_);
  };
  Automaton one = alike[0];
  for (std::size_t i = 0; i < one.starts.size(); ++i)
    one.starts[i] = mean([&](const Automaton& own) { return own.starts[i]; });
  for (std::size_t i = 0; i < one.chain.transitions.size(); ++i) {
    Nodes values = rates_[one.chain.transitions[i].rate];
    for (std::size_t phase = 0; phase < values.size(); ++phase)
      values[phase] =
          mean([&](const Automaton& own) { return rates_[own.chain.transitions[i].rate][phase]; });
    one.chain.transitions[i].rate = index_of_rate(std::move(values));
  }
  return one;
}

Term Automata::required_rate(NodeId law, std::string_view of_what) const {
  const std::optional<Term> rate = algebra_.rate(law);
  if (!rate)
    throw NeedsSimulation(fmt::format("it takes a Markov chain, but {} is not exponential", of_what));
  return *rate;
}

Automaton Automata::two_states(Term works, Term failed) const {
  if (failed.is(0)) return {{{Chain::up, Chain::down}, {}}, {graph_.constant(1)}};
  return {{{Chain::up, Chain::down}, {}, {0, 1}}, {works.in(graph_), failed.in(graph_)}};
}

Automaton Automata::of(const Regimes& given) {
  const Regimes regimes = peeled(algebra_, given);
  const NodeId first = regimes[0].law;
  if (have_one_shape(graph_, regimes)) {
    if (graph_[first].op == Op::chain) return written(regimes);
    if (graph_[first].op == Op::life)
      return with_stack([&] { return product(*this, inner_laws(algebra_, regimes), false); });
    if (is_family(graph_, first, model::Family::repaired)) return repaired(regimes);
    if (has_repaired_parts(graph_, first)) {
      if (crew_of(graph_, first) != 0)
        throw NeedsSimulation(
            "a component in it shares a crew, and has a diagnosed share or a test coverage");
      return product(*this, parts_of(algebra_, regimes), false);
    }
    if (is_family(graph_, first, model::Family::standby)) return standby(regimes);
    if (is_family(graph_, first, model::Family::load_sharing)) return load_sharing(regimes);
    if (is_family(graph_, first, model::Family::dynamic) &&
        std::ranges::count(regimes, first, &Regime::law) == std::ssize(regimes))
      return tree_automaton(*this, regimes);
    if (is_family(graph_, first, model::Family::mode))
      throw NeedsSimulation("it takes a Markov chain, which does not follow failure modes");
    if (is_family(graph_, first, model::Family::weakest_link) &&
        std::ranges::all_of(regimes, [&](const Regime& regime) {
          return graph_.is_constant(graph_.operand(regime.law, 1), 1);
        }))
      return with_stack([&] { return of(part_of(graph_, regimes, 0)); });
  }
  refuse_changing_repair(graph_, regimes);
  if (is_timeless(graph_, first) && std::ranges::count(regimes, first, &Regime::law) == std::ssize(regimes)) {
    const model::Survival chances = algebra_.survival(first, 0);
    return two_states(chances.works, chances.failed);
  }
  Automaton automaton = two_states(1, 0);
  automaton.chain.transitions = {
      {0, 1, rate_of(regimes, [&](NodeId law) { return required_rate(law, "a life in it"); }), true}};
  return automaton;
}

Automaton Automata::repaired(const Regimes& regimes) {
  const NodeId law = regimes[0].law;
  if (is_tested(graph_, law) && (crew_of(graph_, law) != 0 || has_long_test(graph_, law)))
    throw NeedsSimulation(
        "a proof-tested component in it shares a crew, or its tests take time or can go wrong");
  const Term failed = algebra_.operand(regimes[0].law, Repaired::initially_failed);
  Automaton automaton = two_states(1 - failed, failed);
  const auto rate = [&](Repaired which, std::string_view name) {
    return rate_of(regimes, [&](NodeId law) { return required_rate(operand(graph_, law, which), name); });
  };
  automaton.chain.transitions = {{0, 1, rate(Repaired::life, "a life in it"), true}};
  if (is_mended_at_once(graph_, law)) {
    add_tests(regimes, 0, automaton);
    return automaton;
  }
  const std::uint32_t in_repair = is_tested(graph_, law) ? 2 : 1;
  automaton.chain.classes.resize(in_repair + 1, Chain::down);
  automaton.chain.transitions.push_back({in_repair, 0, rate(Repaired::repair, "a repair time in it"), false});
  if (is_tested(graph_, law)) add_tests(regimes, in_repair, automaton);
  return automaton;
}

// They lead from a hidden failure, in state 1, to the state `found`.
void Automata::add_tests(const Regimes& regimes, std::uint32_t found, Automaton& automaton) {
  const auto add = [&](Term first, Term interval) {
    automaton.chain.transitions.push_back(
        {1, found, index_of_rate({first.in(graph_), interval.in(graph_)}), false, 1, true});
  };
  const auto& [law, pace] = regimes[0];
  if (!is_tested(graph_, law)) add(0, 0);
  for (const std::size_t position : test_positions(graph_, law))
    add(algebra_.operand(law, position + 1) / pace, algebra_.operand(law, position) / pace);
}

Automaton Automata::written(const Regimes& regimes) {
  Automaton automaton{algebra_.catalogue.structures().chain(graph_[regimes[0].law].detail).chain,
                      {graph_.constant(1)}};
  for (model::Transition& transition : automaton.chain.transitions)
    transition.rate = rate_of(regimes, [&](NodeId law) { return algebra_.operand(law, transition.rate); });
  return automaton;
}

// After a switch-over has failed, a unit is missing until the next repair brings one.
Automaton Automata::standby(const Regimes& regimes) {
  enum Place : std::uint8_t { active, waiting, workshop };
  struct Sort {
    std::uint32_t fails, fails_waiting, switches, sticks;
  };
  const NodeId first = regimes[0].law;
  const std::size_t needed = whole_number(graph_, operand(graph_, first, Grouped::needed));
  const std::size_t crews = whole_number(graph_, operand(graph_, first, Grouped::crews));
  const auto setting = [&](Grouped which) {
    return rate_of(regimes, [&](NodeId law) { return algebra_.operand(law, which); });
  };
  const std::uint32_t repair = setting(Grouped::repair_rate);
  const auto occurs = [&](std::uint32_t rate) {
    return !std::ranges::all_of(rates_[rate], [&](NodeId value) { return graph_.is_constant(value, 0); });
  };
  std::vector<Sort> sorts;
  Tally start;
  for (std::size_t unit = 0; unit + index_of(Grouped::first_unit) < graph_[first].count; ++unit) {
    const auto rate = [&](std::optional<Grouped> factor) {
      return rate_of(regimes, [&](NodeId law) {
        return times(
            required_rate(graph_.operand(law, index_of(Grouped::first_unit) + unit), "a unit's life"),
            factor ? algebra_.operand(law, *factor) : 1);
      });
    };
    if (sorts.empty() || sorts.back().fails != rate({}))
      sorts.push_back(
          {rate({}), rate(Grouped::stress), rate(Grouped::switching), rate(Grouped::switch_fails)});
    start.add(unit < needed ? active : waiting, static_cast<std::uint32_t>(sorts.size() - 1));
  }
  const auto transitions = [&](const Tally& state, const Rules::Emit& emit) {
    const std::optional<std::uint32_t> spare = state.first(waiting);
    for (const auto& [place, sort, count] : state.entries) {
      Tally next = state;
      const auto go = [&, factor = static_cast<double>(count),
                       is_failure = place != workshop](std::uint32_t rate) {
        if (occurs(rate)) emit(next, {0, 0, rate, is_failure, factor});
      };
      if (place == workshop) {
        next.hand_out(workshop, sort);
        next.add(next.total(active) < needed ? active : waiting, sort);
        go(repair);
      }
      if (place >= workshop) continue;
      next.remove(place, sort);
      if (occurs(repair)) next.hand_in(workshop, sort, crews);
      go(place == waiting ? sorts[sort].fails_waiting : spare ? sorts[sort].sticks : sorts[sort].fails);
      if (place == waiting || !spare) continue;
      next.remove(waiting, *spare);
      next.add(active, *spare);
      go(sorts[sort].switches);
    }
  };
  const auto class_of = [&](const Tally& state) {
    return state.total(active) == needed ? Chain::up : Chain::down;
  };
  return {explore({start}, {transitions, class_of, !occurs(repair)}, graph_.budget()), {graph_.constant(1)}};
}

Automaton Automata::load_sharing(const Regimes& regimes) {
  const std::size_t units = units_of(graph_, regimes[0].law).size();
  const std::size_t needed = whole_number(graph_, operand(graph_, regimes[0].law, Grouped::needed));
  Automaton automaton{{}, {graph_.constant(1)}};
  for (std::uint32_t failed = 0; failed + needed <= units; ++failed) {
    const auto alive = static_cast<double>(units - failed);
    const std::uint32_t rate = rate_of(regimes, [&](NodeId law) {
      return required_rate(operand(graph_, law, Grouped::first_unit), "a unit's life") *
             ratio_power(static_cast<double>(units), alive, algebra_.operand(law, Grouped::stress));
    });
    automaton.chain.classes.push_back(Chain::up);
    automaton.chain.transitions.push_back({failed, failed + 1, rate, true, alive});
  }
  automaton.chain.classes.push_back(Chain::down);
  return automaton;
}

}  // namespace rel::kernel
