#include "runtime/numerics/markov/truncation.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace rel::numerics {

Truncation::Truncation(const model::BoundsPlan& plan, std::span<const double> rates, Aim aim, double horizon,
                       const Budget& budget)
    : plan_(plan), aim_(aim), budget_(budget), structure_(plan.counting) {
  double cost_of_networks = 0;
  for (const auto& network : plan.counting.networks)
    cost_of_networks += 20 * static_cast<double>(network.members.size());
  work_for_state_ = 500;
  for (std::size_t i = 0; i < plan.parts.size(); ++i) {
    const double repair_rate = rates[2 * i + 1];
    const Part part{plan.parts[i], rates[2 * i], repair_rate, repair_rate > 0 ? 1 / repair_rate : 0};
    if (part.failure_rate == 0) continue;
    if (repair_rate == 0 && aim == Aim::long_run) {
      if (part.gate) structure_.update(*part.gate, -1);
      continue;
    }
    parts_.push_back(part);
    total_rate_ += part.failure_rate;
    load_ += part.failure_rate * part.repair_time;
    longest_repair_ = std::max(longest_repair_, part.repair_time);
    has_lasting_failures_ |= repair_rate == 0;
    lasting_rate_ += repair_rate == 0 ? part.failure_rate : 0;
    has_queues_ |= part.crew != 0;
    if (part.gate)
      work_for_state_ +=
          cost_of_networks + 20 + 12 * static_cast<double>(plan.counting.gates[*part.gate].users.size());
  }
  if (has_lasting_failures_) fading_ = 1 / std::max(horizon, 1e-100);
  if (aim == Aim::first_failure) find_neighbours();
  bound_absences();
  describe(find({}));
  if (!plan.is_coherent) return;
  for (std::uint32_t part = 0; part < parts_.size(); ++part) turn(part, -1);
  if (const bool works = structure_.works(plan.root); works != states_[0].is_down) constant_state_ = works;
  for (std::uint32_t part = 0; part < parts_.size(); ++part) turn(part, 1);
}

// The structure is a series of blocks. One part's failure can make another's fatal only if a block has both.
void Truncation::find_neighbours() {
  const auto& gates = plan_.counting.gates;
  std::vector<std::int32_t> inputs(gates.size());
  for (const auto& gate : gates) {
    for (const std::uint32_t user : gate.users) ++inputs[user];
  }
  // Users come after their inputs.
  std::vector<bool> is_series(gates.size());
  std::vector<bool> is_block(gates.size());
  for (std::size_t gate = gates.size(); gate-- > 0;) {
    const auto& own = gates[gate];
    const auto in_series = [&](std::uint32_t user) { return static_cast<bool>(is_series[user]); };
    const bool is_needed = gate == plan_.root || std::ranges::any_of(own.users, in_series);
    is_series[gate] = is_needed && !own.network && !own.is_exact && own.needed == inputs[gate];
    is_block[gate] = is_needed && !is_series[gate];
  }
  std::vector<std::vector<std::uint32_t>> blocks(parts_.size());
  std::vector<double> rates(gates.size());
  std::vector<std::size_t> met_by(gates.size(), parts_.size());
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    std::vector<std::uint32_t> pending;
    if (const std::optional<std::uint32_t> leaf = parts_[i].gate) pending.push_back(*leaf);
    while (!pending.empty()) {
      const std::uint32_t gate = pending.back();
      pending.pop_back();
      if (std::exchange(met_by[gate], i) == i) continue;
      if (is_block[gate]) blocks[i].push_back(gate);
      rates[gate] += parts_[i].failure_rate;
      pending.insert(pending.end(), gates[gate].users.begin(), gates[gate].users.end());
    }
  }
  constexpr double rounded_up = 1 + 1e-9;
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    for (const std::uint32_t block : blocks[i])
      parts_[i].neighbours_rate += rounded_up * rates[block] - parts_[i].failure_rate;
  }
}

// A birth-death process that rises at least as fast as the number of pending repairs, and falls no faster.
void Truncation::bound_absences() {
  std::vector<double> rates;
  std::size_t hands = parts_.size();
  for (const Part& part : parts_) {
    if (part.repair_rate > 0) rates.push_back(part.failure_rate);
    if (part.crew != 0) hands = std::min<std::size_t>(hands, part.crew_size);
  }
  std::ranges::sort(rates);
  absences_.assign(rates.size() + 1, 0);
  double rising = 0;
  double descent = 0;  // the mean time from this number to one less
  for (std::size_t pending = rates.size(); pending > 0; --pending) {
    descent = (1 + rising * descent) * longest_repair_ / static_cast<double>(std::min(pending, hands));
    absences_[pending] = descent;
    rising += rates[pending - 1];
  }
  std::partial_sum(absences_.begin(), absences_.end(), absences_.begin());
}

// At least the mean time until it is home. The backlog falls at a mean rate of 1 - load or more until then.
double Truncation::absence(double backlog, std::size_t pending) const {
  const double by_count = absences_[std::min(pending, absences_.size() - 1)];
  return load_ < 1 ? std::min(by_count, backlog / (1 - load_)) : by_count;
}

// A coherent system that is up stays so unless another part fails before the backlog is cleared. If that
// failure is not fatal, it takes yet another.
double Truncation::risk(const State& state) const {
  const double longer = state.backlog + longest_repair_;
  if (aim_ == Aim::first_failure) {
    const double threat = state.fatal_rate + lasting_rate_ + total_rate_ * total_rate_ * longer;
    return state.lasting > 0 ? 1 : std::min(1.0, std::min(threat, total_rate_) * state.backlog);
  }
  if (has_lasting_failures_) return 1;
  const double whole = absence(state.backlog, state.pending);
  if (state.is_down || !plan_.is_coherent) return whole;
  return std::min(whole, total_rate_ * state.backlog * absence(longer, state.pending + 1));
}

template <class Take>
void Truncation::for_each_exit(std::size_t state, Take take) const {
  const State& from = states_[state];
  const Step* steps = steps_.data() + state * parts_.size();
  for (std::uint32_t i = 0; i < parts_.size(); ++i) {
    if (steps[i] == no_exit) continue;
    const Part& part = parts_[i];
    take(i, risk({.lasting = from.lasting + (part.repair_rate == 0 ? 1 : 0),
                  .pending = from.pending + 1,
                  .is_down = steps[i] == exit_down,
                  .backlog = from.backlog + part.repair_time,
                  .fatal_rate = from.fatal_rate + part.neighbours_rate}));
  }
}

std::span<const std::uint32_t> Truncation::failed_in(std::size_t state) const {
  return std::span(pool_).subspan(ends_[state], ends_[state + 1] - ends_[state]);
}

// Of the crew of `member`.
void Truncation::sort_workshop(Failed& parts, std::uint32_t member) const {
  const Part& part = parts_[member];
  const auto own =
      std::ranges::equal_range(parts, part.crew, {}, [&](std::uint32_t other) { return parts_[other].crew; });
  const std::ptrdiff_t count = own.end() - own.begin();
  std::sort(own.begin(),
            own.begin() + (part.crew == 0 ? count : std::min<std::ptrdiff_t>(count, part.crew_size)));
}

std::uint32_t Truncation::find(const Failed& parts) {
  std::uint64_t hash = 0;
  for (const std::uint32_t part : parts) hash = hash_mix(hash + 1, part);
  const auto fresh = static_cast<std::uint32_t>(states_.size());
  const std::uint32_t state = known_.find_or_add(
      hash, fresh, [&](std::uint32_t other) { return std::ranges::equal(failed_in(other), parts); });
  work_ += 120;
  if (state != fresh) return state;
  pool_.insert(pool_.end(), parts.begin(), parts.end());
  ends_.push_back(pool_.size());
  states_.emplace_back();
  return state;
}

void Truncation::turn(std::uint32_t part, std::int32_t change) {
  if (const std::optional<std::uint32_t> gate = parts_[part].gate) structure_.update(*gate, change);
}

// Of the next state that has no description yet. All its repairs are followed, and none of its failures.
void Truncation::describe(std::uint32_t state) {
  if (state % 256 == 0) budget_.check_interrupt();
  work_ += work_for_state_;
  const Failed parts(failed_in(state).begin(), failed_in(state).end());
  steps_.resize(steps_.size() + parts_.size(), exit_up);
  Step* steps = steps_.data() + state * parts_.size();
  State made;
  Failed lasting;
  Failed rest;
  std::size_t ahead = 0;  // in its crew
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Part& part = parts_[parts[i]];
    steps[parts[i]] = no_exit;
    turn(parts[i], -1);
    ahead = i > 0 && parts_[parts[i - 1]].crew == part.crew ? ahead + 1 : 0;
    made.backlog += part.repair_time;
    if (part.repair_rate == 0) lasting.push_back(parts[i]);
    if (part.repair_rate == 0 || (part.crew != 0 && ahead >= part.crew_size)) continue;
    rest = parts;
    rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(i));
    sort_workshop(rest, parts[i]);
    arcs_.push_back({state, find(rest), part.repair_rate});
    made.rate += part.repair_rate;
  }
  made.lasting = static_cast<std::uint32_t>(lasting.size());
  made.pending = static_cast<std::uint32_t>(parts.size() - lasting.size());
  made.era = eras_.try_emplace(std::move(lasting), eras_.size()).first->second;
  made.is_down = !structure_.works(plan_.root);
  for (std::uint32_t i = 0; i < parts_.size(); ++i) {
    if (steps[i] == no_exit) continue;
    turn(i, -1);
    const bool works = structure_.works(plan_.root);
    turn(i, 1);
    const bool is_fatal = !works && aim_ == Aim::first_failure;
    steps[i] = is_fatal ? no_exit : works ? exit_up : exit_down;
    (is_fatal ? made.fatal_rate : made.exit_rate) += parts_[i].failure_rate;
    exits_ += is_fatal ? 0 : 1;
  }
  made.rate += made.fatal_rate + made.exit_rate;
  for (const std::uint32_t part : parts) turn(part, 1);
  states_[state] = made;
}

void Truncation::follow(std::uint32_t state, std::uint32_t part) {
  steps_[state * parts_.size() + part] = no_exit;
  --exits_;
  Failed parts(failed_in(state).begin(), failed_in(state).end());
  parts.insert(std::ranges::upper_bound(parts, parts_[part].crew, {},
                                        [&](std::uint32_t other) { return parts_[other].crew; }),
               part);
  sort_workshop(parts, part);
  auto next = static_cast<std::uint32_t>(states_.size());
  arcs_.push_back({state, find(parts), parts_[part].failure_rate});
  for (; next < states_.size(); ++next) describe(next);
}

// Follows the exits that make up nine tenths of the risk, but only so many that the chain grows by a small
// factor. They are ranked by the binary logarithm of their share, in quarter steps.
bool Truncation::grow(double most_work) {
  constexpr unsigned rank_shift = 50;
  const auto rank_of = [](double share) {
    return std::bit_cast<std::uint64_t>(std::abs(share)) >> rank_shift;
  };
  std::vector<std::pair<double, std::size_t>> ranks(std::size_t{1} << (63 - rank_shift));
  const auto known = static_cast<std::uint32_t>(states_.size());
  const auto share_of = [&](std::uint32_t state, std::uint32_t part, double risk) {
    return times_[state] * parts_[part].failure_rate * std::min(risk, 1e100);
  };
  double total = 0;
  for (std::uint32_t state = 0; state < known; ++state) {
    for_each_exit(state, [&](std::uint32_t part, double risk) {
      const double share = share_of(state, part, risk);
      auto& [sum, count] = ranks[rank_of(share)];
      sum += share;
      ++count;
      total += share;
    });
  }
  const std::size_t most_followed = 3 * std::size_t{known} + 64;
  std::size_t lowest = ranks.size();
  double covered = 0;
  for (std::size_t count = 0; lowest > 0 && covered <= 0.9 * total && count < most_followed;) {
    covered += ranks[--lowest].first;
    count += ranks[lowest].second;
  }
  work_ += 8 * static_cast<double>(steps_.size());
  const std::size_t arcs_before = arcs_.size();
  const auto has_room = [&] {
    return work_ < most_work &&
           3 * steps_.size() + 200 * states_.size() + 100 * arcs_.size() < budget_.memory_bytes;
  };
  std::vector<std::uint32_t> chosen;
  for (std::uint32_t state = 0; state < known && has_room(); ++state) {
    chosen.clear();
    for_each_exit(state, [&](std::uint32_t part, double risk) {
      if (rank_of(share_of(state, part, risk)) >= lowest) chosen.push_back(part);
    });
    if (chosen.empty()) continue;
    for (const std::uint32_t part : chosen) {
      if (has_room()) follow(state, part);
    }
    double left = 0;
    for_each_exit(state, [&](std::uint32_t part, double /*risk*/) { left += parts_[part].failure_rate; });
    states_[state].exit_rate = left;
  }
  return arcs_.size() > arcs_before;
}

// Finds the time in each state by passing on the paths that have arrived there, which only adds. So the times
// are never too long, and whatever has not been passed on yet is known.
//
// Parts without repair divide the states into eras, which the system goes through one way. In each, it first
// comes home, and then makes cycles until one leaves the era; their number is geometric.
class Truncation::Flows {
 public:
  Flows(Truncation& chain, double precision, double most_work)
      : waiting(chain.size()),
        chain_(chain),
        states_(chain.states_),
        precision_(precision),
        most_work_(most_work),
        order_(chain.size()),
        firsts_(chain.size() + 2),
        arcs_(chain.arcs_.size()),
        leaving_(chain.size()),
        cycle_times_(chain.size()),
        cycle_waiting_(chain.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [&](std::uint32_t state) {
      return std::tuple(states_[state].lasting, states_[state].era, states_[state].pending);
    });
    for (const auto& arc : chain.arcs_) ++firsts_[arc.from + 2];
    std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
    for (const auto& arc : chain.arcs_) {
      const bool stays = !chain.has_lasting_failures_ || states_[arc.from].era == states_[arc.to].era;
      arcs_[firsts_[arc.from + 1]++] = {arc.to, stays, arc.rate};
      if (!stays) leaving_[arc.from] += arc.rate;
    }
    for (std::size_t state = 0; state < states_.size(); ++state)
      leaving_[state] += states_[state].fatal_rate + states_[state].exit_rate + chain.fading_;
    chain.times_.assign(chain.size(), 0);
    chain.work_ += 150 * static_cast<double>(states_.size()) + 15 * static_cast<double>(arcs_.size());
    for (auto first = order_.begin(); first != order_.end();) {
      const auto last = std::find_if(first, order_.end(), [&](std::uint32_t state) {
        return states_[state].era != states_[*first].era;
      });
      go_through({first, last});
      first = last;
    }
  }

  std::vector<double> waiting;
  bool is_endless = false;

 private:
  using Era = std::span<const std::uint32_t>;  // its home comes first
  struct Arc {
    std::uint32_t to;
    bool stays;  // in its era
    double rate;
  };

  [[nodiscard]] std::span<const Arc> arcs_of(std::uint32_t state) const {
    return std::span(arcs_).subspan(firsts_[state], firsts_[state + 1] - firsts_[state]);
  }

  // Passes on all that is not home. Returns how much has left the era or is still on its way.
  double drain(Era era, std::vector<double>& arrived, std::vector<double>& times) {
    constexpr int least_sweeps = 6;
    double left = 0;
    double outages = 0;
    const auto pass_on = [&](std::uint32_t state) {
      if (arrived[state] < 1e-290) return;
      const double time = arrived[state] / (states_[state].rate + chain_.fading_);
      outages += states_[state].is_down ? arrived[state] : 0;
      arrived[state] = 0;
      times[state] += time;
      left += time * leaving_[state];
      for (const Arc& arc : arcs_of(state)) arrived[arc.to] += arc.stays ? time * arc.rate : 0;
      chain_.work_ += 10 + 3 * static_cast<double>(arcs_of(state).size());
    };
    const Era away = era.subspan(1);
    for (std::int64_t sweep = 1;; ++sweep) {
      if (era.size() > 1000 || sweep % 1000 == 0) chain_.budget_.check_interrupt();
      std::for_each(away.begin(), away.end(), pass_on);
      std::for_each(away.rbegin(), away.rend(), pass_on);
      double rest = 0;
      for (const std::uint32_t state : away) rest += arrived[state];
      if (rest <= precision_ * std::min(left + outages, left + arrived[era[0]]) + 1e-280 ||
          (sweep >= least_sweeps && chain_.work_ > most_work_))
        return left + rest;
    }
  }

  void go_through(Era era) {
    std::vector<double>& times = chain_.times_;
    const std::uint32_t home = era[0];
    cycle_times_[home] = 1;
    for (const Arc& arc : arcs_of(home)) cycle_waiting_[arc.to] += arc.stays ? arc.rate : 0;
    const double leaving = leaving_[home] + drain(era, cycle_waiting_, cycle_times_);
    cycle_waiting_[home] = 0;
    double at_home = 1;
    if (home != 0) {
      drain(era, waiting, times);
      const double arrived = std::exchange(waiting[home], 0);
      is_endless |= leaving == 0 && arrived > 0;
      at_home = leaving > 0 ? arrived / leaving : 0;
    }
    for (const std::uint32_t state : era) {
      times[state] += at_home * cycle_times_[state];
      waiting[state] += at_home * cycle_waiting_[state];
      for (const Arc& arc : arcs_of(state)) waiting[arc.to] += arc.stays ? 0 : times[state] * arc.rate;
    }
  }

  Truncation& chain_;
  const std::vector<State>& states_;
  double precision_;
  double most_work_;
  std::vector<std::uint32_t> order_;
  std::vector<std::size_t> firsts_;
  std::vector<Arc> arcs_;
  std::vector<double> leaving_;  // the rate at which each state leaves its era
  std::vector<double> cycle_times_;
  std::vector<double> cycle_waiting_;
};

Truncation::Cycle Truncation::solve(double precision, double most_work) {
  const Flows flows(*this, precision, most_work);
  Cycle cycle{.is_endless = flows.is_endless};
  for (std::size_t index = 0; index < states_.size(); ++index) {
    const State& state = states_[index];
    const double time = times_[index];
    (state.is_down ? cycle.down : cycle.up) += time;
    cycle.failures += time * state.fatal_rate;
    if (const double rest = flows.waiting[index]; rest > 0) {
      cycle.risk += rest * risk(state);
      cycle.absence += rest * absence(state.backlog, state.pending);
    }
    if (time == 0 || state.exit_rate == 0) continue;
    double risks = 0;
    for_each_exit(index, [&](std::uint32_t part, double risk) { risks += parts_[part].failure_rate * risk; });
    cycle.risk += time * risks;
    cycle.absence += time * (state.exit_rate * absence(state.backlog + longest_repair_, state.pending + 1));
  }
  work_ += 3 * static_cast<double>(steps_.size());
  return cycle;
}

Generator<double> Truncation::chain() const {
  Generator<double> made{states_.size() + sinks, arcs_};
  const auto first_sink = static_cast<std::uint32_t>(states_.size());
  for (std::uint32_t state = 0; state < first_sink; ++state) {
    double risky = 0;
    double safe = 0;
    for_each_exit(state, [&](std::uint32_t part, double risk) {
      const double share = aim_ == Aim::first_failure ? risk : 1;
      risky += parts_[part].failure_rate * share;
      safe += parts_[part].failure_rate * (1 - share);
    });
    made.add(state, first_sink + failed, states_[state].fatal_rate);
    made.add(state, first_sink + lost, risky);
    made.add(state, first_sink + harmless, safe);
  }
  return made;
}

}  // namespace rel::numerics
