#include "compiler/kernel/repair/product.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "compiler/kernel/repair/state_count.h"
#include "compiler/kernel/repair/state_space.h"
#include "compiler/logic/structure_state.h"
#include "compiler/model/counting_gates.h"
#include "compiler/model/process.h"
#include "compiler/support/limits.h"
#include "compiler/support/stack.h"

namespace rel::kernel {
namespace {

using model::Chain;
using model::ComponentId;
using model::StructureId;
using model::Term;

// Equal automata that are members of the same gates. Those in state 0 are left out of a tally.
struct Kind {
  Automaton automaton;
  std::uint32_t workshop = 0;  // the place of its crew in a tally, if it has one
  std::size_t crew_size = 0;
  std::uint32_t count = 0;
  std::vector<Automaton> marked = {};     // those of its members that are being differentiated
  std::vector<StructureId> members = {};  // none if they are outsiders
  std::vector<std::vector<model::Transition>> leaving = {};
};

// Builds the joint chain by lumping (Kemeny and Snell, 1960). Members of one kind can change places without
// changing any rate or the structure's state, so a state only counts how many of each kind are in each of
// their own states. A transition's rate is multiplied by the number of members that can take it. A crew adds
// who is being mended, and the order of those who wait.
class Product {
 public:
  Product(Automata& automata, const ComponentLaws& items)
      : automata_(automata),
        graph_(automata.algebra().graph),
        structures_(automata.algebra().catalogue.structures()),
        items_(items) {
    for (const StructureId root : items.requirements) parents_[root].push_back(root);
    parts_ = structures_.parts(items.requirements);
    for (const StructureId id : parts_) {
      for (const StructureId member : structures_.members(id)) parents_[member].push_back(id);
    }
  }

  Automaton of_requirements(bool stops) {
    find_whole_parts();
    model::CountingGates counting;
    std::unordered_map<StructureId, std::uint32_t> switches;
    const std::vector<std::uint32_t> roots = logic::add_gates(
        counting, structures_, items_.requirements, [&](StructureId id) { return whole_.contains(id); },
        [&](StructureId id) {
          add_member(id);
          return switches[id] = logic::add_leaf(counting);
        });
    logic::StructureState state(counting);
    // The phases that each class fails. Those of `up` and `down` come first.
    std::vector<std::vector<bool>> patterns{std::vector(roots.size(), false),
                                            std::vector(roots.size(), true)};
    const auto goes_on = [&](std::size_t kind, std::uint32_t member, std::int32_t change) {
      if (!kinds_[kind].members.empty()) state.update(switches.at(kinds_[kind].members[member]), change);
      return std::ranges::any_of(roots, [&](std::uint32_t root) { return state.works(root); });
    };
    Automaton automaton = run(stops ? TurnMember(goes_on) : nullptr, [&](const Tally& failed) {
      const auto turn_all = [&](std::int32_t change) {
        for (const auto& [kind, sort, count] : failed.entries) {
          for (std::size_t i = 0; i < count; ++i) state.update(switches.at(kinds_[kind].members[i]), change);
        }
      };
      turn_all(-1);
      std::vector<bool> pattern;
      pattern.reserve(roots.size());
      for (const std::uint32_t root : roots) pattern.push_back(!state.works(root));
      turn_all(1);
      const auto known = std::ranges::find(patterns, pattern) - patterns.begin();
      if (known == std::ssize(patterns)) patterns.push_back(std::move(pattern));
      return static_cast<std::uint32_t>(known);
    });
    for (std::size_t phase = 0; stops && phase < roots.size(); ++phase) {
      std::vector<bool>& losses = automaton.losses.emplace_back();
      for (const std::uint32_t own : automaton.chain.classes) losses.push_back(patterns[own][phase]);
    }
    std::ranges::replace_if(
        automaton.chain.classes, [](std::uint32_t own) { return own > Chain::down; }, Chain::up);
    return automaton;
  }

  CrewChain of_crew() {
    for (const auto& [id, laws] : items_.laws) add_member(structures_.component(id));
    CrewChain found;
    std::map<Tally, std::uint32_t> classes;
    found.automaton = run(nullptr, [&](const Tally& failed) {
      const auto [entry, is_new] = classes.try_emplace(failed, classes.size());
      if (!is_new) return entry->second;
      std::vector<ComponentId>& components = found.failed.emplace_back();
      for (const auto& [kind, sort, count] : failed.entries) {
        for (std::size_t i = 0; i < count; ++i) components.push_back(component_of(kinds_[kind].members[i]));
      }
      return entry->second;
    });
    return found;
  }

 private:
  static constexpr std::uint32_t first_workshop = 1U << 30U;

  [[nodiscard]] ComponentId component_of(StructureId id) const {
    return make_id<ComponentId>(structures_[id].detail);
  }
  [[nodiscard]] model::NodeId bare_law(const model::Nodes& laws) const {
    return peeled(automata_.algebra(), regimes_of(laws))[0].law;
  }

  // A part that shares nothing gets a chain of its own first, so that equal parts are lumped too.
  void find_whole_parts() {
    std::set<StructureId> alone;
    for (const StructureId id : parts_) {
      const bool is_alone = structures_[id].gate == model::Gate::component
                                ? crew_of(graph_, bare_law(items_.laws.at(component_of(id)))) == 0
                                : std::ranges::all_of(structures_.members(id), [&](StructureId member) {
                                    return alone.contains(member) && parents_[member].size() == 1;
                                  });
      if (is_alone) alone.insert(id);
      if (is_alone && structures_[id].count > 0 && std::ranges::count(items_.requirements, id) == 0)
        whole_.insert(id);
    }
  }

  void add_member(StructureId id) {
    // Members of the same gates can stand in for each other, but no two links of a network can.
    std::vector<StructureId> place = parents_[id];
    if (std::ranges::any_of(
            place, [&](StructureId gate) { return structures_[gate].gate == model::Gate::connection; }))
      place.push_back(id);
    if (!whole_.contains(id)) {
      add_item(items_.laws.at(component_of(id)), place).members.push_back(id);
      return;
    }
    ComponentLaws inner{std::vector(items_.requirements.size(), id), {}, {}};
    for (const ComponentId component : structures_.components(id))
      inner.laws.emplace(component, items_.laws.at(component));
    add({with_stack([&] { return product(automata_, inner, false); })}, place).members.push_back(id);
  }

  Kind& add_item(const model::Nodes& laws, const std::vector<StructureId>& parents) {
    Kind kind{automata_.of(regimes_of(laws))};
    const model::NodeId law = bare_law(laws);
    if (const std::size_t crew = crew_of(graph_, law); crew != 0) {
      kind.workshop = first_workshop + 2 * static_cast<std::uint32_t>(crew);
      kind.crew_size = whole_number(graph_, operand(graph_, law, model::Repaired::crew_size));
    }
    return add(std::move(kind), parents);
  }

  Kind& add(Kind kind, const std::vector<StructureId>& parents) {
    Automaton given = std::exchange(kind.automaton, automata_.unmarked(kind.automaton));
    const bool is_marked = given != kind.automaton;
    const std::vector<model::Transition>& transitions = kind.automaton.chain.transitions;
    std::vector<std::size_t>& alike = by_place_[{parents, transitions.empty() ? 0 : transitions[0].rate}];
    auto same = std::ranges::find_if(alike, [&](std::size_t other) {
      return kinds_[other].workshop == kind.workshop && kinds_[other].automaton == kind.automaton;
    });
    if (same == alike.end() || !graph_.budget().simplifies) {
      same = alike.insert(alike.end(), kinds_.size());
      kinds_.push_back(std::move(kind));
    }
    ++kinds_[*same].count;
    if (is_marked) kinds_[*same].marked.push_back(std::move(given));
    return kinds_[*same];
  }

  [[nodiscard]] std::map<Tally, Term> starts() const {
    std::map<Tally, Term> found{{{}, 1}};
    for (std::uint32_t index = 0; index < kinds_.size(); ++index) {
      const Automaton& automaton = kinds_[index].automaton;
      for (std::uint32_t member = 0;
           member < kinds_[index].count && automaton.chain.starts != std::vector{0U}; ++member) {
        std::map<Tally, Term> further;
        for (const auto& [tally, chance] : found) {
          for (std::size_t i = 0; i < automaton.starts.size(); ++i) {
            Tally next = tally;
            next.add(index, automaton.chain.starts[i], automaton.chain.starts[i] == 0 ? 0 : 1);
            further[next] = fused(chance, Term(graph_, automaton.starts[i]), further[next]);
          }
        }
        found = std::move(further);
        if (found.size() > limits::states / 10) refuse_state_space();
      }
    }
    return found;
  }

  void transitions(const Tally& state, const Rules::Emit& emit) {
    const auto move = [&](std::uint32_t index, std::uint32_t from, std::uint32_t count) {
      const Kind& kind = kinds_[index];
      for (model::Transition transition : kind.leaving[from]) {
        next_ = state;
        if (kind.workshop != 0) {
          from == 0 ? next_.hand_in(kind.workshop, index, kind.crew_size)
                    : next_.hand_out(kind.workshop, index);
        } else {
          if (from != 0) next_.remove(index, from);
          if (transition.to != 0) next_.add(index, transition.to);
        }
        transition.factor *= count;
        emit(next_, transition);
      }
    };
    fresh_.clear();
    for (const Kind& kind : kinds_) fresh_.push_back(kind.count);
    for (const auto& [place, sort, count] : state.entries) {
      const bool is_with_crew = place >= first_workshop;
      fresh_[is_with_crew ? sort : place] -= count;
      if (!is_with_crew || place % 2 == 0) move(is_with_crew ? sort : place, is_with_crew ? 1 : sort, count);
    }
    for (std::uint32_t index = 0; index < kinds_.size(); ++index) {
      if (fresh_[index] > 0) move(index, 0, fresh_[index]);
    }
  }

  // How many members of each kind are down.
  [[nodiscard]] Tally failed_in(const Tally& state) const {
    Tally failed;
    std::map<std::uint32_t, std::uint32_t> still_down;
    for (const std::uint32_t index : down_at_first_) still_down[index] = kinds_[index].count;
    for (const auto& [place, sort, count] : state.entries) {
      const std::uint32_t index = place >= first_workshop ? sort : place;
      if (still_down.contains(index)) still_down[index] -= count;
      if (!kinds_[index].members.empty() &&
          (place >= first_workshop || kinds_[index].automaton.chain.classes[sort] == Chain::down))
        failed.add(index, 0, count);
    }
    for (const auto& [index, count] : still_down) failed.add(index, 0, count);
    return failed;
  }

  void refuse_early(const TurnMember& goes_on) const {
    constexpr double worth_counting = 1e4;
    const auto has_negation = [&](StructureId root) { return structures_[root].has_negation; };
    if (kinds_.empty() ||
        (goes_on && (std::ranges::any_of(items_.requirements, has_negation) || !goes_on(0, 0, 0))))
      return;
    std::vector<Population> populations;
    double most_states = 1;
    double queued = 0;
    for (const Kind& kind : kinds_) {
      const Chain& chain = kind.automaton.chain;
      if (chain.classes[0] != Chain::up || std::ranges::count(chain.starts, 0U) == 0) return;
      populations.push_back({&chain, kind.count, kind.workshop, kind.crew_size});
      most_states *= std::pow(static_cast<double>(chain.classes.size()), kind.count) *
                     (kind.workshop != 0 ? ++queued : 1);
    }
    const TurnMember always = [](std::size_t, std::uint32_t, std::int32_t) { return true; };
    if (most_states > worth_counting &&
        is_surely_too_large(populations, goes_on ? goes_on : always, graph_.budget()))
      refuse_state_space();
  }

  // With `goes_on`, the chain stops at the first failure.
  Automaton run(const TurnMember& goes_on,
                const std::function<std::uint32_t(const Tally& failed)>& classify) {
    const bool stops = goes_on != nullptr;
    for (const model::Nodes& laws : items_.outsiders) add_item(laws, {});
    for (std::uint32_t index = 0; index < kinds_.size(); ++index) {
      Kind& kind = kinds_[index];
      if (!kind.marked.empty()) {
        kind.marked.resize(kind.count, kind.automaton);
        kind.automaton = automata_.averaged(kind.marked);
      }
      kind.leaving.resize(kind.automaton.chain.classes.size());
      for (const model::Transition& transition : kind.automaton.chain.transitions)
        kind.leaving[transition.from].push_back(transition);
      if (kind.automaton.chain.classes[0] == Chain::down) down_at_first_.push_back(index);
    }
    refuse_early(goes_on);
    Automaton automaton;
    std::vector<Tally> tallies;
    for (const auto& [tally, chance] : starts()) {
      tallies.push_back(tally);
      automaton.starts.push_back(chance.in(graph_));
    }
    automaton.chain = explore(tallies,
                              {[&](const Tally& state, const Rules::Emit& emit) { transitions(state, emit); },
                               [&](const Tally& state) { return classify(failed_in(state)); }, stops},
                              graph_.budget());
    return automaton;
  }

  Automata& automata_;
  model::Graph& graph_;
  logic::Structures& structures_;
  const ComponentLaws& items_;
  std::vector<StructureId> parts_;
  std::unordered_map<StructureId, std::vector<StructureId>> parents_;  // a requirement is its own
  std::set<StructureId> whole_;
  std::deque<Kind> kinds_;
  std::map<std::pair<std::vector<StructureId>, std::uint32_t>, std::vector<std::size_t>> by_place_;
  std::vector<std::uint32_t> down_at_first_;  // kinds whose state 0 is down, as a negated part's is
  std::vector<std::uint32_t> fresh_;          // of each kind, those in state 0
  Tally next_;
};

}  // namespace

Automaton product(Automata& automata, const ComponentLaws& items, bool stops) {
  return Product(automata, items).of_requirements(stops);
}

CrewChain crew_chain(Automata& automata, const ComponentLaws& items) {
  return Product(automata, items).of_crew();
}

}  // namespace rel::kernel
