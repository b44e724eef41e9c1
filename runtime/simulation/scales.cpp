#include "runtime/simulation/scales.h"

#include <algorithm>
#include <numeric>

#include "runtime/numerics/markov/long_run.h"

namespace rel::simulation {
namespace {

std::size_t pick(const std::vector<double>& running_total, double share) {
  return std::min(
      running_total.size() - 1,
      static_cast<std::size_t>(std::ranges::upper_bound(running_total, share * running_total.back()) -
                               running_total.begin()));
}

// What is left of the stretch that holds a random moment, and which one that is.
std::pair<double, std::size_t> rest_of_one(const std::vector<double>& running_total, Draws& draws) {
  const std::size_t chosen = pick(running_total, draws.uniform());
  const double whole = std::isinf(running_total.back())
                           ? never
                           : running_total[chosen] - (chosen == 0 ? 0 : running_total[chosen - 1]);
  return {draws.uniform() * whole, chosen};
}

}  // namespace

Scales::Scales(const System& system, Draws& draws, double horizon, bool is_long_run, const Budget& budget)
    : system_(system), lives_(system.plan.items.size()) {
  const SimulationPlan& plan = system.plan;
  for (std::uint32_t item = 0; item < plan.items.size(); ++item)
    survey_item(item, draws, horizon, is_long_run);
  for (std::size_t machine = 0; is_long_run && machine < plan.machines.size(); ++machine)
    survey_machine(plan.machines[machine], budget);
  has_constant_rates_ &= plan.machines.empty();
  regenerates_ &= has_constant_rates_ && plan.requirements.size() == 1;
}

std::pair<double, std::uint32_t> Scales::draw_life(std::uint32_t item, Draws& draws) const {
  std::pair first(never, system_.first_causes[item]);
  for (std::uint32_t slot = first.second; slot < system_.first_causes[item + 1]; ++slot) {
    const model::Timer& life = system_.cause(slot).life;
    const double age = draws.age(life);
    first = std::min(first, {age == 0 ? 0 : age / system_.pace(life, 0), slot});
  }
  return first;
}

void Scales::note_spread(double sum, double squares, std::size_t count) {
  if (sum > 0 && std::isfinite(squares))
    spread_ = std::max(spread_, squares / sum / sum * static_cast<double>(count));
}

// Estimates from sample draws how long the item's failures last, how often it fails and how long it remembers
// its start; constant failure rates need no draws. For a long run, the draws are kept as running totals, from
// which start_settled picks.
void Scales::survey_item(std::uint32_t item, Draws& draws, double horizon, bool is_long_run) {
  const SimulationPlan::Item& plan = system_.plan.items[item];
  const std::size_t samples =
      std::clamp<std::size_t>((std::size_t{1} << 22U) / system_.plan.items.size(), 256, 65536);
  const auto paces = [&](const model::Timer& timer) {
    const auto value = [&](model::Argument pace) { return system_.arguments[pace]; };
    const auto [slowest, fastest] = std::ranges::minmax(timer.paces, {}, value);
    return std::pair(value(slowest), value(fastest));
  };
  double lasts = is_long_run ? 0 : horizon;
  if (plan.repair) {
    const std::size_t count = is_long_run ? samples : 256;
    const auto repairs = static_cast<double>(count);
    double sum = 0;
    double squares = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const double age = draws.age(*plan.repair);
      sum += age;
      squares += age * age;
      if (is_long_run && plan.repair->body && plan.crew == SimulationPlan::none && plan.tests.empty())
        lives_[item].repairs.push_back(sum);
    }
    if (is_long_run) note_spread(sum, squares, count);
    if (const double mean = sum / repairs / paces(*plan.repair).second; mean > 0)
      briefest_repair_ = std::min(briefest_repair_, mean);
    lasts = std::min(horizon, sum / repairs / paces(*plan.repair).first +
                                  (plan.tests.empty() ? 0 : system_.arguments[plan.tests[0].second]));
  }
  lives_[item].mean_repair = lasts;
  if (is_long_run && std::isinf(lasts))
    syntax::fail({}, "a repair that never ends has no long run to simulate");
  exposure_ = std::max(exposure_, lasts);
  const SimulationPlan::Group* group =
      plan.group != SimulationPlan::none ? &system_.plan.groups[plan.group] : nullptr;
  regenerates_ &= plan.repair && plan.tests.empty() &&
                  (group == nullptr ||
                   plan.causes[0].life.paces == system_.plan.items[group->first_item].causes[0].life.paces);
  // What is never repaired is lost from the start of a long run, so the system is never intact.
  has_constant_rates_ &= plan.repair || !is_long_run;
  if (std::ranges::none_of(plan.causes,
                           [](const SimulationPlan::Cause& cause) { return cause.life.body.has_value(); })) {
    for (const SimulationPlan::Cause& cause : plan.causes)
      failure_rate_ += plan.repair || !is_long_run ? paces(cause.life).second : 0;
    lives_[item].mean_life =
        1 / std::accumulate(plan.causes.begin(), plan.causes.end(), 0.0,
                            [&](double sum, const auto& cause) { return sum + paces(cause.life).second; });
    if (group != nullptr && plan.repair && !regenerates_)
      memory_ = std::max(memory_, 20 / paces(plan.causes[0].life).second);
    return;
  }
  has_constant_rates_ = false;
  if (!is_long_run || !plan.repair) return;
  Lives& lives = lives_[item];
  double squares = 0;
  for (double total = 0; lives.causes.size() < samples;) {
    const auto [life, cause] = draw_life(item, draws);
    lives.running_total.push_back(total += life);
    lives.causes.push_back(cause);
    squares += life * life;
  }
  const double mean = lives.mean_life = lives.running_total.back() / static_cast<double>(samples);
  note_spread(lives.running_total.back(), squares, samples);
  failure_rate_ += 1 / (mean + lasts);
  if (std::isfinite(mean)) memory_ = std::max(memory_, (group != nullptr ? 30 : 3) * mean);
}

void Scales::survey_machine(const SimulationPlan::Machine& machine, const Budget& budget) {
  numerics::Generator<double> generator{machine.chain.classes.size()};
  for (const model::Transition& transition : machine.chain.transitions)
    generator.add(transition.from, transition.to, system_.arguments[machine.rates[transition.rate][0]]);
  std::vector<double> start(generator.states, 0);
  start[0] = 1;
  std::vector<double>& chances = settled_.emplace_back(long_run(generator, start, budget));
  failure_rate_ +=
      std::inner_product(chances.begin(), chances.end(), generator.exit_rates().begin(), 0.0) / 2;
  std::partial_sum(chances.begin(), chances.end(), chances.begin());
}

// A queue takes as long to settle as it takes to work off, and a wide law longer than its mean tells.
double Scales::warm_up() const {
  std::vector<double> queues(system_.plan.crews.size() + 1, 0);
  for (const SimulationPlan::Item& item : system_.plan.items) {
    if (item.crew != SimulationPlan::none) queues[item.crew] += 1.0 / system_.plan.crews[item.crew];
  }
  return (memory_ + 20 * exposure_ * (1 + std::ranges::max(queues))) * std::clamp(spread_ / 3, 1.0, 10.0);
}

double Scales::window() const {
  return std::max({warm_up(), failure_rate_ > 0 ? 20 / failure_rate_ : 0, 1e-100});
}

// Starts a path near its long-run state, to shorten the warm-up. An item is under repair with the share of
// the time that repairs take. A random moment falls into a life or repair in proportion to its length, and
// anywhere within it, which gives the time that is left. What is never repaired has failed already, unless it
// never fails.
void Scales::start_settled(Path& path, Draws& draws) const {
  for (std::uint32_t item = 0; item < lives_.size(); ++item) {
    const SimulationPlan::Item& plan = system_.plan.items[item];
    const Lives& lives = lives_[item];
    if (!plan.repair) {
      const auto [life, cause] = draw_life(item, draws);
      if (life < never || plan.group == SimulationPlan::none) {
        path.doom(item, cause, life < never ? 0 : never);
      } else if (system_.cause(cause).life.body) {
        syntax::fail({}, "the simulator does not take the long run of a group whose units may never fail",
                     "ask about a given time");
      }
    } else if (!lives.repairs.empty() &&
               draws.uniform() * (lives.mean_life + lives.mean_repair) < lives.mean_repair) {
      const double left = rest_of_one(lives.repairs, draws).first;
      path.put_in_repair(draw_life(item, draws).second, left);
    } else if (!lives.causes.empty() && plan.group == SimulationPlan::none) {
      const auto [left, chosen] = rest_of_one(lives.running_total, draws);
      path.doom(item, lives.causes[chosen], left);
    }
  }
  for (std::uint32_t machine = 0; machine < settled_.size(); ++machine)
    path.put(machine, static_cast<std::uint32_t>(pick(settled_[machine], draws.uniform())));
}

}  // namespace rel::simulation
