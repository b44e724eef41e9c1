#include "compiler/kernel/repair/simulation_formula.h"

#include <algorithm>

#include "compiler/kernel/dynamic/cluster.h"
#include "compiler/kernel/modes.h"
#include "compiler/kernel/repair/automaton.h"
#include "compiler/kernel/repair/item_formula.h"
#include "compiler/logic/structure_state.h"
#include "compiler/model/plan.h"
#include "compiler/model/process.h"
#include "compiler/support/stack.h"

namespace rel::kernel {
namespace {

using model::Argument;
using model::Grouped;
using model::NodeId;
using model::Nodes;
using model::Op;
using model::Repaired;
using model::SimulationPlan;
using model::Term;

class Planner {
 public:
  Planner(const LawAlgebra& algebra, std::vector<Term> arguments)
      : algebra_(algebra),
        graph_(algebra.graph),
        variable_(graph_.new_variable()),
        arguments_(std::move(arguments)) {
    // Only the measures that count failures have a third argument of their own.
    plan_.counts_only_hidden = arguments_.size() > SimulationPlan::first_duration && arguments_.back().is(1);
    arguments_.resize(SimulationPlan::first_duration, 0);
  }

  std::vector<Term> run(NodeId subject, model::Measure measure) {
    plan_.measure = measure;
    if (graph_[subject].op == Op::mission) {
      const model::MissionPlan& mission = algebra_.catalogue.structures().mission(graph_[subject].detail);
      plan_.repeats = mission.repeats;
      for (std::size_t phase = 0; phase < mission.requirements.size(); ++phase)
        arguments_.push_back(algebra_.operand(subject, phase));
      Scope scope;
      plan_.requirements = add_components(component_laws_of(algebra_, subject), scope);
    } else {
      arguments_.emplace_back(model::infinity);
      Scope scope;
      plan_.requirements = {add_law({{subject}}, scope)};
    }
    Nodes operands{variable_};
    operands.insert(operands.end(), bodies_.begin(), bodies_.end());
    for (const Term argument : arguments_) operands.push_back(argument.in(graph_));
    const NodeId routine =
        graph_.routine({model::Method::simulation, static_cast<std::uint32_t>(bodies_.size()),
                        std::make_shared<const model::Plan>(std::move(plan_)), SimulationPlan::results},
                       operands, model::uses_simulation);
    std::vector<Term> results;
    results.reserve(SimulationPlan::results);
    for (std::size_t i = 0; i < SimulationPlan::results; ++i)
      results.emplace_back(graph_, graph_.result(routine, i));
    return results;
  }

 private:
  // An independent copy of a block has crews of its own.
  struct Scope {
    std::map<std::size_t, std::uint32_t> crews;
    std::map<model::ComponentId, std::size_t> items;  // of those that have modes
  };

  [[noreturn]] static void refuse(const std::string& what, const std::string& hint = {}) {
    syntax::fail({}, "the simulator does not take " + what, hint);
  }

  std::vector<Argument> for_phases(const Regimes& regimes, const std::function<Term(const Regime&)>& value) {
    std::vector<Argument> positions;
    for (const Regime& regime : regimes) {
      const Term term = value(regime);
      const auto [entry, is_new] = known_arguments_.try_emplace(term.in(graph_), arguments_.size());
      if (is_new) arguments_.push_back(term);
      positions.push_back(entry->second);
    }
    return positions;
  }

  model::Timer timer(const Regimes& regimes) {
    if (std::ranges::all_of(regimes,
                            [&](const Regime& regime) { return algebra_.rate(regime.law).has_value(); }))
      return {std::nullopt, for_phases(regimes, [&](const Regime& regime) {
                return *algebra_.rate(regime.law) * regime.pace;
              })};
    const std::optional<Regimes> paced = on_one_law(algebra_, regimes);
    if (!paced)
      refuse("a law that changes between phases by more than a factor on time",
             "use accelerated(law, factor)");
    const NodeId law = paced->front().law;
    if (algebra_.is_repaired(law))
      refuse("a repairable law inside another, or a probability that is given as a function of time");
    if (!body_of_.contains(law)) {
      const std::uint32_t body =
          is_family(graph_, law, model::Family::dynamic) ? add_tree(law) : add_body(law);
      body_of_.emplace(law, body);
    }
    return {body_of_.at(law), for_phases(*paced, [](const Regime& regime) { return regime.pace; })};
  }

  std::uint32_t add_body(NodeId law) {
    bodies_.push_back(
        at_least(algebra_.inverse(law, model::from_cumulative_hazard({graph_, variable_})), 0).in(graph_));
    return static_cast<std::uint32_t>(bodies_.size() - 1);
  }

  std::uint32_t add_tree(NodeId law) {
    const DynamicLaw whole(algebra_, law);
    const auto argument = [&](Term value) {
      return for_phases({{law}}, [&](const Regime&) { return value; })[0];
    };
    SimulationPlan::Tree tree{whole.tree, {}, {}};
    for (std::size_t event = 0; event < whole.laws.size(); ++event) {
      std::vector<model::Timer> causes;
      for (const NodeId cause : causes_of(graph_, whole.laws[event])) causes.push_back(timer({{cause}}));
      tree.events.push_back({std::move(causes), argument(whole.dormancies[event])});
    }
    for (const model::Survival& coin : whole.coins) tree.coins.push_back(argument(coin.failed));
    plan_.trees.push_back(std::move(tree));
    return model::Timer::first_tree + static_cast<std::uint32_t>(plan_.trees.size() - 1);
  }

  // Each cause runs on its own, so that a change of phase can act on each.
  SimulationPlan::Item item(const Regimes& regimes, std::uint32_t gate) {
    std::vector<Nodes> causes;
    for (const Regime& regime : regimes) causes.push_back(causes_of(graph_, regime.law));
    if (std::ranges::any_of(causes, [&](const Nodes& others) { return others.size() != causes[0].size(); }))
      return {{{timer(regimes), gate}}, {}, SimulationPlan::none, SimulationPlan::none, {}};
    SimulationPlan::Item made;
    for (std::size_t cause = 0; cause < causes[0].size(); ++cause) {
      Regimes own = regimes;
      for (std::size_t phase = 0; phase < own.size(); ++phase) own[phase].law = causes[phase][cause];
      made.causes.push_back({timer(own), gate});
    }
    return made;
  }

  void add_item(const Regimes& regimes, std::uint32_t gate, Scope& scope) {
    const NodeId law = regimes[0].law;
    refuse_changing_repair(graph_, regimes);
    if (!is_family(graph_, law, model::Family::repaired) || !have_one_shape(graph_, regimes)) {
      plan_.items.push_back(item(regimes, gate));
      return;
    }
    if (has_long_test(graph_, law) || !algebra_.operand(law, Repaired::initially_failed).is(0))
      refuse("an event of Open-PSA that is failed at the start, or whose tests take time or can go wrong");
    SimulationPlan::Item made = item(part_of(graph_, regimes, index_of(Repaired::life)), gate);
    const Regimes repair = part_of(graph_, regimes, index_of(Repaired::repair));
    made.repair = is_family(graph_, repair[0].law, model::Family::fixed)
                      ? model::Timer{{}, for_phases(repair, [](const Regime&) { return model::infinity; })}
                      : timer(repair);
    if (const std::size_t crew = crew_of(graph_, law); crew != 0) {
      const auto [entry, is_new] = scope.crews.try_emplace(crew, plan_.crews.size());
      if (is_new)
        plan_.crews.push_back(
            static_cast<std::uint32_t>(whole_number(graph_, operand(graph_, law, Repaired::crew_size))));
      made.crew = entry->second;
    }
    const auto time_of = [&](std::size_t position) {
      return for_phases(regimes, [&](const Regime& regime) {
        return algebra_.operand(regime.law, position) / regime.pace;
      })[0];
    };
    for (const std::size_t position : test_positions(graph_, law)) {
      const Argument first = time_of(position + 1);
      made.tests.emplace_back(first, time_of(position));
    }
    plan_.items.push_back(std::move(made));
  }

  void add_group(const Regimes& regimes, std::uint32_t gate) {
    const NodeId law = regimes[0].law;
    const auto count = [&](Grouped which) {
      return static_cast<std::uint32_t>(whole_number(graph_, operand(graph_, law, which)));
    };
    const auto setting = [&](Grouped which) {
      return for_phases(regimes, [&](const Regime& regime) { return algebra_.operand(regime.law, which); });
    };
    const std::uint32_t units = graph_[law].count - index_of(Grouped::first_unit);
    plan_.groups.push_back({static_cast<std::uint32_t>(plan_.items.size()), units, count(Grouped::needed),
                            gate, is_family(graph_, law, model::Family::load_sharing),
                            setting(Grouped::stress), setting(Grouped::switching)});
    plan_.crews.push_back(count(Grouped::crews));
    for (std::uint32_t unit = 0; unit < units; ++unit) {
      SimulationPlan::Item& made = plan_.items.emplace_back(
          item(part_of(graph_, regimes, index_of(Grouped::first_unit) + unit), SimulationPlan::none));
      made.group = static_cast<std::uint32_t>(plan_.groups.size() - 1);
      if (!algebra_.is_repaired(law)) continue;
      made.repair = {std::nullopt, for_phases(regimes, [&](const Regime& regime) {
                       return algebra_.operand(regime.law, Grouped::repair_rate) * regime.pace;
                     })};
      made.crew = static_cast<std::uint32_t>(plan_.crews.size() - 1);
    }
  }

  void add_machine(const Regimes& regimes, std::uint32_t gate) {
    SimulationPlan::Machine machine{
        algebra_.catalogue.structures().chain(graph_[regimes[0].law].detail).chain, {}, gate};
    for (std::size_t rate = 0; rate < graph_[regimes[0].law].count; ++rate)
      machine.rates.push_back(for_phases(
          regimes, [&](const Regime& regime) { return algebra_.operand(regime.law, rate) * regime.pace; }));
    std::ranges::stable_sort(machine.chain.transitions, {}, &model::Transition::from);
    plan_.machines.push_back(std::move(machine));
  }

  // Returns its gate.
  std::uint32_t add_law(const Regimes& given, Scope& scope, model::ComponentId id = {}) {
    const Regimes regimes = peeled(algebra_, given);
    const NodeId law = regimes[0].law;
    const bool is_steady = have_one_shape(graph_, regimes);
    if (is_steady && graph_[law].op == Op::life) {
      Scope own;
      return with_stack([&] { return add_components(inner_laws(algebra_, regimes), own)[0]; });
    }
    if (is_steady && has_repaired_parts(graph_, law))
      return add_components(parts_of(algebra_, regimes), scope)[0];
    const std::uint32_t gate = logic::add_leaf(plan_.counting);
    if (is_family(graph_, law, model::Family::mode)) {
      const auto [entry, is_new] =
          scope.items.try_emplace(algebra_.catalogue.structures().owner(id), plan_.items.size());
      if (is_new) add_item(part_of(graph_, regimes, 0), SimulationPlan::none, scope);
      plan_.items[entry->second].causes.at(position_of(graph_, law)).gate = gate;
    } else if (is_steady && graph_[law].op == Op::chain) {
      add_machine(regimes, gate);
    } else if (is_steady && is_group(graph_, law)) {
      add_group(regimes, gate);
    } else {
      add_item(regimes, gate, scope);
    }
    return gate;
  }

  std::vector<std::uint32_t> add_components(const ComponentLaws& items, Scope& scope) {
    const logic::Structures& structures = algebra_.catalogue.structures();
    std::map<model::ComponentId, std::uint32_t> gates;
    for (const auto& [id, laws] : items.laws) gates[id] = add_law(regimes_of(laws), scope, id);
    for (const Nodes& laws : items.outsiders) add_law(regimes_of(laws), scope);
    return logic::add_gates(plan_.counting, structures, items.requirements, {}, [&](model::StructureId id) {
      return gates.at(make_id<model::ComponentId>(structures[id].detail));
    });
  }

  const LawAlgebra& algebra_;
  model::Graph& graph_;
  NodeId variable_;
  SimulationPlan plan_;
  std::vector<Term> arguments_;
  std::map<NodeId, Argument> known_arguments_;
  Nodes bodies_;
  std::map<NodeId, std::uint32_t> body_of_;
};

}  // namespace

std::vector<Term> simulation(const LawAlgebra& algebra, NodeId subject, model::Measure measure,
                             std::vector<Term> arguments) {
  return Planner(algebra, std::move(arguments)).run(subject, measure);
}

}  // namespace rel::kernel
