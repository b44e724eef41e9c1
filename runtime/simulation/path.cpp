#include "runtime/simulation/path.h"

#include <algorithm>

namespace rel::simulation {

constexpr std::uint32_t none = SimulationPlan::none;

static bool hides_failures(const SimulationPlan::Item& item) { return !item.tests.empty() || !item.repair; }

System::System(const SimulationPlan& written, std::span<const double> numbers)
    : plan(written), arguments(numbers), first_causes{0} {
  for (std::uint32_t item = 0; item < plan.items.size(); ++item) {
    owners.insert(owners.end(), plan.items[item].causes.size(), item);
    first_causes.push_back(cause_count());
    for (const SimulationPlan::Cause& cause : plan.items[item].causes) causes.push_back(&cause);
  }
}

Path::Path(const System& system, Draws& draws, std::span<int> has_failed)
    : system_(&system),
      draws_(&draws),
      has_failed_(has_failed),
      state_(system.plan.counting),
      events_(system.cause_count() + system.plan.machines.size()),
      hazards_(system.cause_count()),
      clocks_(system.cause_count()),
      items_(system.plan.items.size()),
      states_(system.plan.machines.size(), 0) {
  for (const std::uint32_t size : system.plan.crews) crews_.push_back({size});
  for (const SimulationPlan::Group& group : system.plan.groups) {
    active_.push_back(group.shares_load ? group.items : group.needed);
    for (std::uint32_t unit = active_.back(); unit < group.items; ++unit)
      items_[group.first_item + unit].status = Status::spare;
  }
  if (system.plan.repeats || system.plan.requirements.size() > 1) phase_end_ = system.duration(0);
}

void Path::begin() {
  for (std::uint32_t item = 0; item < items_.size(); ++item) {
    if (can_fail(items_[item].status)) renew(item);
  }
  for (std::uint32_t machine = 0; machine < states_.size(); ++machine) schedule_machine(machine);
  while (events_.next_time() <= 0) take_next_event();
}

void Path::doom(std::uint32_t item, std::uint32_t cause, double time) {
  if (system_->plan.items[item].group != none) {
    strike(cause, 0);
    return;
  }
  items_[item] = {Status::doomed, cause};
  events_.set(system_->first_causes[item], time);
}

void Path::put(std::uint32_t machine, std::uint32_t state) {
  const SimulationPlan::Machine& plan = system_->plan.machines[machine];
  const auto is_down = [&](std::uint32_t which) {
    return plan.chain.classes[which] == model::Chain::down ? 1 : 0;
  };
  state_.update(plan.gate, is_down(states_[machine]) - is_down(state));
  states_[machine] = state;
}

void Path::put_in_repair(std::uint32_t cause, double left) {
  strike(cause, 0);
  const std::uint32_t slot = system_->first_causes[system_->owners[cause]];
  wind(slot, left, clocks_[slot].pace);
}

// A timer holds an age that is used up at its pace. When the pace changes, the age that is left carries over,
// so a life is drawn only once however the stress varies.
void Path::wind(std::uint32_t slot, double age, double pace) {
  clocks_[slot] = {pace, age};
  events_.set(slot, age == 0 ? now_ : pace == 0 ? never : now_ + age / pace);
}

void Path::set_pace(std::uint32_t slot, double pace) {
  const Clock clock = clocks_[slot];
  if (pace != clock.pace)
    wind(slot, clock.pace == 0 ? clock.left : (events_.time_of(slot) - now_) * clock.pace, pace);
}

double Path::stress(std::uint32_t item) const {
  const std::uint32_t index = system_->plan.items[item].group;
  if (index == none) return 1;
  const SimulationPlan::Group& group = system_->plan.groups[index];
  const double setting = system_->arguments[group.stress[phase_]];
  if (group.shares_load) return std::pow(static_cast<double>(group.items) / active_[index], setting);
  return items_[item].status == Status::spare ? setting : 1;
}

void Path::renew(std::uint32_t item) {
  const double factor = stress(item);
  for (std::uint32_t slot = system_->first_causes[item]; slot < system_->first_causes[item + 1]; ++slot) {
    const model::Timer& life = system_->cause(slot).life;
    const double pace = factor * system_->pace(life, phase_);
    if (life.body) {
      wind(slot, draws_->age(life), pace);
    } else {
      hazards_.set(slot, pace);
      events_.set(slot, never);
    }
  }
}

void Path::follow_stress(std::uint32_t item) {
  if (!can_fail(items_[item].status)) return;
  const double factor = stress(item);
  for (std::uint32_t slot = system_->first_causes[item]; slot < system_->first_causes[item + 1]; ++slot) {
    const model::Timer& life = system_->cause(slot).life;
    const double pace = factor * system_->pace(life, phase_);
    life.body ? set_pace(slot, pace) : hazards_.set(slot, pace);
  }
}

// The first slot is left to what comes next.
void Path::stop(std::uint32_t item) {
  for (std::uint32_t slot = system_->first_causes[item]; slot < system_->first_causes[item + 1]; ++slot) {
    if (!system_->cause(slot).life.body) hazards_.set(slot, 0);
    if (slot != system_->first_causes[item]) events_.set(slot, never);
  }
}

void Path::set_active(std::uint32_t group, std::uint32_t count) {
  const SimulationPlan::Group& plan = system_->plan.groups[group];
  state_.update(plan.gate, (count >= plan.needed ? 1 : 0) - (active_[group] >= plan.needed ? 1 : 0));
  active_[group] = count;
  for (std::uint32_t unit = 0; plan.shares_load && unit < plan.items; ++unit)
    follow_stress(plan.first_item + unit);
}

// An active unit that fails is replaced by a spare, if there is one and the switch works. On a biased path
// the switch fails at least one time in four, and the weight takes the ratio of the true chance to that used,
// which keeps the estimate unbiased (importance sampling).
void Path::leave_group(std::uint32_t item, Status was) {
  if (was == Status::spare) return;
  const std::uint32_t index = system_->plan.items[item].group;
  const SimulationPlan::Group& group = system_->plan.groups[index];
  const auto units = std::span(items_).subspan(group.first_item, group.items);
  const auto spare = std::ranges::find(units, Status::spare, &Item::status);
  bool switches = spare != units.end();
  if (const double chance = system_->arguments[group.switching[phase_]]; switches && chance < 1) {
    const double drawn = is_biased ? std::min(chance, 0.75) : chance;
    switches = draws_->uniform() < drawn;
    weight *= switches ? chance / drawn : (1 - chance) / (1 - drawn);
  }
  if (switches) {
    spare->status = Status::active;
    follow_stress(group.first_item + static_cast<std::uint32_t>(spare - units.begin()));
  } else {
    set_active(index, active_[index] - 1);
  }
}

// Fails the item by this cause, and stops its other causes. Its first slot then holds what comes next: the
// first proof test after now, the end of its repair, or nothing while it waits for a crew or is lost.
void Path::strike(std::uint32_t cause, double time) {
  now_ = time;
  const std::uint32_t item = system_->owners[cause];
  const SimulationPlan::Item& plan = system_->plan.items[item];
  const Status was = std::exchange(items_[item].status, Status::lost);
  items_[item].cause = cause;
  ++failed_items_;
  has_failed_[item] = 1;
  stop(item);
  if (const std::uint32_t gate = system_->cause(cause).gate; gate != none) state_.update(gate, -1);
  if (plan.group != none) leave_group(item, was);
  has_failed_unseen_ = hides_failures(plan);
  if (!plan.tests.empty()) {
    double next = never;
    for (const auto& kind : plan.tests) {
      const double first = system_->arguments[kind.first];
      const double interval = system_->arguments[kind.second];
      const double test = first + std::max(0.0, std::floor((now_ - first) / interval) + 1) * interval;
      next = std::min(next, test > now_ ? test : test + interval);
    }
    items_[item].status = Status::hidden;
    events_.set(system_->first_causes[item], next);
  } else if (plan.repair) {
    hand_in(item);
  } else {
    events_.set(system_->first_causes[item], never);
  }
}

double Path::critical_rate() {
  double sum = 0;
  for (std::uint32_t cause = 0; cause < system_->cause_count() && works(); ++cause) {
    const std::uint32_t gate = system_->cause(cause).gate;
    if (gate == none || hazards_.rate_of(cause) == 0 ||
        (system_->plan.counts_only_hidden && !hides_failures(system_->plan.items[system_->owners[cause]])))
      continue;
    state_.update(gate, -1);
    sum += works() ? 0 : hazards_.rate_of(cause);
    state_.update(gate, 1);
  }
  return sum;
}

void Path::hand_in(std::uint32_t item) {
  const std::uint32_t index = system_->plan.items[item].crew;
  if (index == none || crews_[index].idle > 0) {
    if (index != none) --crews_[index].idle;
    start_repair(item);
    return;
  }
  Crew& crew = crews_[index];
  items_[item].status = Status::queued;
  events_.set(system_->first_causes[item], never);
  items_[item].behind = none;
  (crew.first == none ? crew.first : items_[crew.last].behind) = item;
  crew.last = item;
}

void Path::start_repair(std::uint32_t item) {
  const model::Timer& repair = *system_->plan.items[item].repair;
  items_[item].status = Status::in_repair;
  wind(system_->first_causes[item], draws_->age(repair), system_->pace(repair, phase_));
}

void Path::end_repair(std::uint32_t item) {
  const SimulationPlan::Item& plan = system_->plan.items[item];
  --failed_items_;
  if (const std::uint32_t gate = system_->cause(items_[item].cause).gate; gate != none)
    state_.update(gate, 1);
  const bool waits = plan.group != none && active_[plan.group] == system_->plan.groups[plan.group].needed;
  if (plan.group != none && !waits) set_active(plan.group, active_[plan.group] + 1);
  items_[item].status = waits ? Status::spare : Status::active;
  renew(item);
  if (plan.crew == none) return;
  if (Crew& crew = crews_[plan.crew]; crew.first == none) {
    ++crew.idle;
  } else {
    start_repair(std::exchange(crew.first, items_[crew.first].behind));
  }
}

void Path::schedule_machine(std::uint32_t machine) {
  const SimulationPlan::Machine& plan = system_->plan.machines[machine];
  double total = 0;
  for (const model::Transition& transition :
       std::ranges::equal_range(plan.chain.transitions, states_[machine], {}, &model::Transition::from))
    total += system_->arguments[plan.rates[transition.rate][phase_]];
  events_.set(system_->cause_count() + machine, now_ + draws_->exponential() / total);
}

void Path::move_machine(std::uint32_t machine) {
  const SimulationPlan::Machine& plan = system_->plan.machines[machine];
  double total = 0;
  std::uint32_t next = states_[machine];
  for (const model::Transition& transition :
       std::ranges::equal_range(plan.chain.transitions, states_[machine], {}, &model::Transition::from)) {
    const double rate = system_->arguments[plan.rates[transition.rate][phase_]];
    total += rate;
    if (draws_->uniform() * total < rate) next = transition.to;
  }
  put(machine, next);
  has_failed_unseen_ = false;
  schedule_machine(machine);
}

void Path::next_phase() {
  const SimulationPlan& plan = system_->plan;
  phase_ = (phase_ + 1) % plan.requirements.size();
  phase_end_ =
      plan.repeats || phase_ + 1 < plan.requirements.size() ? now_ + system_->duration(phase_) : never;
  for (std::uint32_t item = 0; item < items_.size(); ++item) {
    follow_stress(item);
    if (items_[item].status == Status::in_repair)
      set_pace(system_->first_causes[item], system_->pace(*plan.items[item].repair, phase_));
  }
  for (std::uint32_t machine = 0; machine < states_.size(); ++machine) schedule_machine(machine);
}

void Path::take_next_event() {
  now_ = next_event();
  if (phase_end_ < events_.next_time()) {
    next_phase();
    return;
  }
  const std::uint32_t slot = events_.next_slot();
  if (slot >= system_->cause_count()) {
    move_machine(slot - system_->cause_count());
    return;
  }
  const std::uint32_t item = system_->owners[slot];
  switch (items_[item].status) {
    case Status::in_repair: end_repair(item); break;
    case Status::hidden: hand_in(item); break;
    case Status::doomed: strike(items_[item].cause, now_); break;
    case Status::active:
    case Status::spare:
    case Status::queued:
    case Status::lost: strike(slot, now_);
  }
}

}  // namespace rel::simulation
