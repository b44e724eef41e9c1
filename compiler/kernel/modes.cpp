#include "compiler/kernel/modes.h"

#include <algorithm>

#include "compiler/kernel/differentiate.h"
#include "compiler/model/process.h"

namespace rel::kernel {
namespace {

using model::NodeId;
using model::Nodes;
using model::Survival;
using model::Term;

// A mode gains its cause's hazard times the chance that the item still works.
class Modes {
 public:
  Modes(const LawAlgebra& algebra, const Nodes& laws, const std::vector<Term>& durations)
      : algebra_(algebra), graph_(algebra.graph), durations_(durations) {
    for (const NodeId law : laws) {
      if (algebra.is_repaired(law))
        throw NeedsSimulation("the modes of a component that is repaired depend on each other");
      causes_.push_back(causes_of(graph_, law));
      for (const NodeId cause : causes_.back()) has_constant_rates_ &= !cause_ages(cause);
    }
    for (std::size_t mode = 0; mode < causes_[0].size(); ++mode) {
      Regimes regimes;
      for (const Nodes& in_phase : causes_) regimes.push_back({in_phase[mode]});
      wear_.push_back(accumulate_damage(algebra, regimes, durations));
    }
  }

  [[nodiscard]] Incidence at(const Moment& now) const {
    Incidence found{in_series(causes_at(now)).works, {}};
    // Causes that strike at the very start do so in the order written.
    Term unstruck = 1;
    for (const Survival& cause : causes_at({0, 0, 0})) {
      found.failed.push_back(unstruck * cause.failed);
      unstruck = unstruck * cause.works;
    }
    if (!now.cycles.is(0)) add(found.failed, in_whole_cycles(now.cycles));
    add(found.failed, in_cycle(now));
    return found;
  }

 private:
  [[nodiscard]] bool is_fixed(NodeId cause) const { return is_timeless(graph_, cause); }
  [[nodiscard]] bool cause_ages(NodeId cause) const { return !is_fixed(cause) && !algebra_.rate(cause); }

  static void add(std::vector<Term>& totals, const std::vector<Term>& gains) {
    for (std::size_t mode = 0; mode < totals.size(); ++mode) totals[mode] = totals[mode] + gains[mode];
  }

  [[nodiscard]] std::vector<Survival> causes_at(const Moment& moment) const {
    std::vector<Survival> chances;
    chances.reserve(wear_.size());
    for (const Wear& wear : wear_) chances.push_back(wear(moment));
    return chances;
  }

  [[nodiscard]] std::vector<Term> rates_in(std::size_t phase) const {
    std::vector<Term> rates;
    for (const NodeId cause : causes_[phase]) rates.push_back(algebra_.rate(cause).value_or(0));
    return rates;
  }

  // What each mode gains from the start of a phase up to `end`. With constant rates, the chance of failing in
  // that time is shared in proportion to them. Otherwise a mode gains the integral of its cause's density
  // times the chance that no other cause has struck.
  [[nodiscard]] std::vector<Term> in_phase(const Moment& end) const {
    if (has_constant_rates_) {
      std::vector<Term> gains = rates_in(end.phase);
      const Term total = sum_of(gains);
      const Term lost = in_series(causes_at({end.cycles, end.phase, 0})).works *
                        model::from_cumulative_hazard(times(total, end.elapsed)).failed;
      for (Term& gain : gains) gain = if_equal(total, 0, times(gain, end.elapsed), gain / total * lost);
      return gains;
    }
    const NodeId variable = graph_.new_variable();
    const NodeId moving = graph_.new_tag(variable);
    const std::vector<Survival> causes = causes_at({end.cycles, end.phase, {graph_, moving}});
    std::vector<Term> bodies{in_series(causes).works};
    std::vector<std::pair<Term, Term>> jumps;
    for (std::size_t mode = 0; mode < causes.size(); ++mode) {
      Term others = 1;
      for (std::size_t other = 0; other < causes.size(); ++other)
        others = other == mode ? others : others * causes[other].works;
      const Term density = differentiate(graph_, causes[mode].failed.in(graph_), {moving})[0];
      bodies.push_back(if_equal(causes[mode].works, 0, 0, times(density, others)));
      const model::LawProperties& found = algebra_.properties.of(causes_[end.phase][mode]);
      // Whatever changes the age at which the phase begins moves a jump of the density, too.
      const Term begun = found.has_jump ? wear_[mode]({end.cycles, end.phase, 0}).failed : 0;
      for (const Term written : found.kinks) {
        const Term kink = algebra_.lower(written.in(graph_));
        jumps.emplace_back(derived(kink, kink + slope(1, begun)), model::infinity);
      }
      for (const Term point : cluster_points(graph_, found))
        jumps.emplace_back(algebra_.lower(point.in(graph_)), model::infinity);
    }
    const std::vector<Term> gains = algebra_.integrals(variable, bodies, end.elapsed, jumps);
    return checked({gains.begin() + 1, gains.end()}, end);
  }

  // A written hazard may have a step, which no density shows.
  [[nodiscard]] std::vector<Term> checked(std::vector<Term> gains, const Moment& end) const {
    const Term before = in_series(causes_at({end.cycles, end.phase, 0})).failed;
    const Term after = in_series(causes_at(end)).failed;
    const auto site = [](double) {
      return syntax::Diagnostic(
          syntax::Severity::limit, {}, "the chances of the modes do not add up to that of a failure",
          "does a mode's law have a step? In the long run, ask about a late time instead");
    };
    const Term refusal(graph_, graph_.fail(site, after.in(graph_)));
    const Term verdict =
        if_less(fused(1e-8, after, 1e-280), magnitude(before + sum_of(gains) - after), refusal, 0);
    for (Term& gain : gains) gain = provided(verdict, gain);
    return gains;
  }

  [[nodiscard]] std::vector<Term> in_cycle(const Moment& end) const {
    std::vector<Term> gains = in_phase(end);
    for (std::size_t phase = 0; phase < end.phase; ++phase)
      add(gains, in_phase({end.cycles, phase, durations_[phase]}));
    return gains;
  }

  // With constant rates, each cycle gains what the first does, times the chance of reaching it, which sums as
  // a geometric series. Causes that age have no such form, and their cycles are added one by one.
  [[nodiscard]] std::vector<Term> in_whole_cycles(Term cycles) const {
    constexpr double most_cycles = 100'000;
    if (has_constant_rates_) {
      Term hazard = 0;
      for (std::size_t phase = 0; phase < durations_.size(); ++phase)
        hazard = fused(sum_of(rates_in(phase)), durations_[phase], hazard);
      const Term repeats = if_equal(hazard, 0, cycles,
                                    model::from_cumulative_hazard(cycles * hazard).failed /
                                        model::from_cumulative_hazard(hazard).failed);
      std::vector<Term> gains = in_cycle({0, durations_.size() - 1, durations_.back()});
      for (Term& gain : gains) gain = gain * repeats;
      return gains;
    }
    if (cycles.constant().value_or(model::infinity) > most_cycles)
      throw NeedsSimulation("modes that age are followed cycle by cycle, to given times within 100000 cycles",
                            true);
    // The first cycle stands apart: its age at the start is a plain 0, by which a density may have no
    // derivative.
    std::vector<Term> gains = in_cycle({0, durations_.size() - 1, durations_.back()});
    if (cycles.is(1)) return gains;
    Nodes operands{graph_.new_variable()};
    for (const Term gain :
         in_cycle({Term(graph_, operands[0]) + 1, durations_.size() - 1, durations_.back()}))
      operands.push_back(gain.in(graph_));
    operands.push_back((cycles - 1).in(graph_));
    const NodeId sums =
        graph_.routine({model::Method::sum, static_cast<std::uint32_t>(wear_.size())}, operands);
    for (std::size_t mode = 0; mode < wear_.size(); ++mode)
      gains[mode] = gains[mode] + Term(graph_, graph_.result(sums, mode));
    return gains;
  }

  const LawAlgebra& algebra_;
  model::Graph& graph_;
  std::vector<Term> durations_;
  std::vector<Nodes> causes_;  // for each phase
  std::vector<Wear> wear_;     // of each cause on its own
  bool has_constant_rates_ = true;
};

}  // namespace

Term Incidence::besides(const std::vector<std::size_t>& modes) const {
  Term rest = works;
  for (std::size_t mode = 0; mode < failed.size(); ++mode) {
    if (std::ranges::count(modes, mode) == 0) rest = rest + failed[mode];
  }
  return rest;
}

std::size_t position_of(const model::Graph& graph, NodeId mode) {
  return whole_number(graph, graph.operand(mode, 1));
}

ModeWear accumulate_modes(const LawAlgebra& algebra, const Nodes& laws, const std::vector<Term>& durations) {
  return [modes = Modes(algebra, laws, durations)](const Moment& moment) { return modes.at(moment); };
}

std::vector<Survival> in_turn(const std::vector<Term>& events, Term none) {
  std::vector<Survival> chances(events.size());
  for (std::size_t i = events.size(); i-- > 0;) {
    const Term open = none + events[i];
    chances[i] = {if_equal(open, 0, 1, none / open), if_equal(open, 0, 0, events[i] / open)};
    none = open;
  }
  return chances;
}

model::StructureId with_modes_in_turn(logic::Structures& structures, model::StructureId structure,
                                      const std::vector<std::vector<model::ComponentId>>& kins) {
  std::unordered_map<model::ComponentId, model::StructureId> replacements;
  for (const std::vector<model::ComponentId>& kin : kins) {
    logic::Structures::Members earlier;
    for (const model::ComponentId mode : kin) {
      replacements[mode] =
          structures.any({structures.negation(structures.all(earlier)), structures.component(mode)});
      earlier.push_back(structures.component(mode));
    }
  }
  return structures.replace(structure, replacements);
}

}  // namespace rel::kernel
