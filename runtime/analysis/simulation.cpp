// Estimates a measure from runs of the simulator.
#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "runtime/analysis/solvers.h"
#include "runtime/jit/pieces.h"
#include "runtime/simulation/interval.h"
#include "runtime/simulation/runs.h"
#include "runtime/simulation/scales.h"

namespace rel::analysis {
namespace {

using model::Measure;
using Concern = model::MeasureTraits::Concern;
using Estimate = model::MeasureTraits::Estimate;
using model::SimulationPlan;
using simulation::Interval;
using simulation::never;
using simulation::Score;
using simulation::Sums;
using Seen = SimulationPlan::Seen;

// The streams of random numbers that belong to no block of runs.
constexpr std::uint64_t pilot_block = UINT64_MAX;

class Study {
 public:
  Study(const SimulationPlan& plan, std::span<const double> arguments, std::span<const jit::Kernel> bodies,
        const double* captures, const jit::Resources& resources)
      : measure_(plan.measure),
        system_(plan, arguments),
        bodies_(bodies),
        captures_(captures),
        resources_(resources),
        budget_(resources.engine->budget),
        runs_(static_cast<std::size_t>(arguments[SimulationPlan::runs])),
        seed_(arguments[SimulationPlan::seed]),
        own_(arguments.subspan(SimulationPlan::first_own, 2)),
        tables_(simulation::tabulate(bodies, captures)),
        pilot_(plan, arguments, bodies, captures, tables_) {
    pilot_.start(seed_, pilot_block);
    const bool asks_for_life = measure_ == Measure::mean_life || measure_ == Measure::quantile;
    is_long_run_ = traits(measure_).concern == Concern::long_run ||
                   ((measure_ == Measure::availability || measure_ == Measure::unavailability ||
                     measure_ == Measure::frequency) &&
                    std::isinf(own_[0]));
    task_.rates_end = measure_ == Measure::frequency && !is_long_run_;
    const auto ages = [](const SimulationPlan::Cause* cause) { return cause->life.body.has_value(); };
    if (task_.rates_end &&
        (!plan.groups.empty() || !plan.machines.empty() || std::ranges::any_of(system_.causes, ages)))
      syntax::fail({}, "the simulator takes a frequency at a time only where all parts have constant rates",
                   "count the failures up to that time instead: simulate(failures(s, t))");
    task_.ends_at_failure = traits(measure_).concern == Concern::first_failure;
    // A failure at exactly the age is one before it.
    if (measure_ == Measure::reliability_at_age || measure_ == Measure::unreliability_at_age)
      task_.from = std::nextafter(own_[1], never);
    if (!asks_for_life && !is_long_run_) task_.until = task_.from + own_[0];
    if (asks_for_life && !plan.repeats && std::isfinite(system_.duration(0))) {
      task_.until = 0;
      for (std::size_t phase = 0; phase < plan.requirements.size(); ++phase)
        task_.until += system_.duration(phase);
    }
    scales_.emplace(system_, pilot_, task_.until, is_long_run_, budget_);
    if (is_long_run_) {
      const auto in_periods = [period = own_[1]](double time) {
        return period > 0 ? std::ceil(time / period) * period : time;
      };
      task_.from = in_periods(scales_->warm_up());
      task_.until = task_.from + in_periods(scales_->window());
    }
    task_.forces = scales_->favours_forcing() &&
                   (!asks_for_life || (measure_ == Measure::mean_life && scales_->regenerates()));
    if (task_.forces && asks_for_life) task_.cycles = 16;
    const double reach = task_.cycles > 0 ? scales_->window() : task_.until;
    if (std::isfinite(reach) && scales_->briefest_repair() < 1e-13 * reach)
      syntax::fail_at_limit(
          {},
          "a repair here is too brief for the simulator's clock: below 1e-13 of the time that a run lasts");
  }

  std::pair<Interval, Seen> estimate() {
    if (std::isinf(task_.until) && task_.cycles == 0) {
      if (const std::optional<double> time = survives_pilot())
        return {{*time, *time, never}, Seen::no_failure};
    }
    if (measure_ == Measure::quantile) {
      if (runs_ > budget_.memory_bytes / sizeof(double))
        budget_.exceed_memory(fmt::format("a set of {} runs", runs_));
      if (const double needed = std::ceil(3 / std::min(own_[0], own_[1]));
          static_cast<double>(runs_) < needed)
        syntax::fail_at_limit(
            {}, fmt::format("this quantile takes at least {:.3g} runs to be seen at all", needed),
            "ask for F at a given time");
      const Interval found = simulation::quantile_of(run_blocks(true), own_[0]);
      return {found, has_met_open_order() ? Seen::open_order : Seen::enough};
    }
    Sums sums;
    const std::vector<double> blocks = run_blocks(false);
    for (std::size_t first = 0; first < blocks.size(); first += Sums::width)
      sums.add(std::span(blocks).subspan(first, Sums::width));
    const bool is_mean = traits(measure_).estimate == Estimate::time;
    if (!is_mean && sums.denominator() <= 0) syntax::fail_at_limit({}, "no run reached that age");
    const bool is_probability = !is_mean && traits(measure_).estimate != Estimate::rate;
    const bool has_seen =
        (is_mean ? sums.denominator() : sums.numerator()) > 0 || std::isinf(sums.numerator());
    Interval found = has_seen ? (sums.numerator() == 0 ? Interval{0, 0, 0} : sums.ratio(is_probability))
                              : bound(sums, is_mean, is_probability);
    Seen seen = !has_seen ? Seen::no_failure : has_met_open_order() ? Seen::open_order : Seen::enough;
    if (has_seen && (scales_->has_heavy_tail() ||
                     (measure_ == Measure::mean_life && sums.spread() > simulation::heavy_spread)))
      seen = Seen::heavy_tail;
    // The spread of the runs says nothing of a part that failed in none. It may still fail in 3 of so many.
    if (has_seen && !is_mean && has_unseen_item()) {
      const double unseen = 3 / sums.denominator() * greatest_score();
      if (unseen > found.high - found.low) seen = Seen::too_few_parts;
      found.high = std::min(found.high + unseen, is_probability ? 1 : never);
    }
    if (traits(measure_).estimate == Estimate::chance_of_working)
      found = {1 - found.estimate, 1 - found.high, 1 - found.low};
    if (measure_ == Measure::downtime)
      found = {found.estimate * own_[0], found.low * own_[0], found.high * own_[0]};
    return {found, seen};
  }

 private:
  [[nodiscard]] bool has_met_open_order() const { return failed_items_.back() != 0; }

  [[nodiscard]] bool has_unseen_item() const {
    for (std::uint32_t slot = 0; slot < system_.cause_count(); ++slot) {
      const model::Timer& life = system_.cause(slot).life;
      const bool can_fail = life.body || std::ranges::any_of(life.paces, [&](model::Argument pace) {
                              return system_.arguments[pace] > 0;
                            });
      if (can_fail && failed_items_[system_.owners[slot]] == 0) return true;
    }
    return false;
  }

  // Of one failure in one run.
  [[nodiscard]] double greatest_score() const {
    double rates = 0;
    for (const SimulationPlan::Cause* cause : system_.causes) rates += system_.pace(cause->life, 0);
    return task_.rates_end ? rates : 1;
  }

  // With no failure in sight, three of them are the most that 95 % confidence allows.
  [[nodiscard]] Interval bound(const Sums& sums, bool is_mean, bool is_probability) const {
    const double failures = -std::log(0.05) + 2 * sums.natural_failures();
    if (measure_ == Measure::mean_down_time) return {never, 0, never};
    if (is_mean) return {sums.numerator() / failures, sums.numerator() / failures, never};
    const double high = is_probability ? -std::expm1(-failures / sums.denominator())
                                       : failures / sums.denominator() * greatest_score();
    return {high, 0, high};
  }

  // If a few very long runs all survive, waiting for each run to fail is hopeless. Returns a lower bound.
  std::optional<double> survives_pilot() {
    constexpr int runs = 8;
    simulation::Task trial = task_;
    trial.most_events = 5'000'000;
    simulation::Runner runner(system_, trial, pilot_, budget_);
    double shortest = never;
    for (int run = 0; run < runs; ++run) {
      const Score score = runner.run({});
      if (!score.is_cut_short) return {};
      shortest = std::min(shortest, score.time);
    }
    if (measure_ != Measure::mean_life)
      syntax::fail_at_limit({}, "the failures are too rare to simulate up to them",
                            "ask for F at a given time");
    return shortest * std::pow(0.05, 1.0 / runs);
  }

  // The numerator and the denominator.
  [[nodiscard]] std::pair<double, double> share_of(const Score& score) const {
    const double window = task_.until - task_.from;
    if (measure_ == Measure::mean_life) return {score.time, task_.cycles > 0 ? score.failures : 1};
    if (task_.ends_at_failure) return {score.failures, 1 - score.early_failures};
    if (task_.rates_end) return {score.rate_at_end, 1};
    if (measure_ == Measure::failures) return {score.failures, 1};
    if (measure_ == Measure::frequency) return {score.failures, window};
    if (measure_ == Measure::mean_up_time) return {window - score.downtime, score.failures};
    if (measure_ == Measure::mean_down_time) return {score.downtime, score.failures};
    return {is_long_run_ || measure_ == Measure::mean_unavailability ? score.downtime / window
                                                                     : score.down_at_end,
            1};
  }

  // The sums of each block, or else the time of each run.
  std::vector<double> run_blocks(bool keeps_times) {
    const std::size_t size = std::clamp<std::size_t>(runs_ / 512, 1, 4096);
    const std::size_t blocks = (runs_ + size - 1) / size;
    const std::size_t width = keeps_times ? size : Sums::width;
    std::vector<double> results(blocks * width);
    failed_items_.assign(system_.plan.items.size() + 1, 0);
    std::mutex mutex;
    const auto run_block = [&](std::size_t first, std::size_t /*end*/, jit::Workspace& /*workspace*/) {
      const std::size_t block = first / width;
      simulation::Draws draws(system_.plan, system_.arguments, bodies_, captures_, tables_);
      draws.start(seed_, block);
      simulation::Runner runner(system_, task_, draws, budget_);
      std::function<void(simulation::Path&)> prepare;
      if (is_long_run_) prepare = [&](simulation::Path& path) { scales_->start_settled(path, draws); };
      Sums sums;
      for (std::size_t run = 0; run < std::min(size, runs_ - block * size); ++run) {
        const Score score = runner.run(prepare);
        const auto [top, bottom] = share_of(score);
        sums.add(top, bottom, score.has_failed && task_.forces);
        if (keeps_times) results[first + run] = score.failures > 0 ? score.time : never;
      }
      if (!keeps_times) std::ranges::copy(sums.totals, &results[first]);
      const std::scoped_lock lock(mutex);
      failed_items_.back() |= draws.has_met_open_order() ? 1U : 0U;
      for (std::size_t item = 0; item + 1 < failed_items_.size(); ++item)
        failed_items_[item] |= runner.has_failed(item) ? 1U : 0U;
      return true;
    };
    double* column = results.data();
    jit::fill_in_pieces(resources_, width, {0, results.size(), results.size()}, {&column, 1}, run_block);
    if (jit::Engine& engine = *resources_.engine; engine.ranks.count > 1 && engine.batches == 0)
      engine.lockstep.merge(std::as_writable_bytes(std::span(failed_items_)));
    if (keeps_times) results.resize(runs_);
    return results;
  }

  Measure measure_;
  simulation::System system_;
  std::span<const jit::Kernel> bodies_;
  const double* captures_;
  const jit::Resources& resources_;
  const Budget& budget_;
  std::size_t runs_;
  double seed_;
  std::span<const double> own_;  // the measure's arguments
  std::vector<simulation::AgeTable> tables_;
  simulation::Draws pilot_;
  std::optional<simulation::Scales> scales_;
  simulation::Task task_;
  bool is_long_run_ = false;
  std::vector<unsigned char> failed_items_;  // in any run; and then whether one has met an open order
};

class Simulation final : public jit::Solver {
 public:
  Simulation(const SimulationPlan& plan, std::span<const jit::Kernel> bodies, const jit::Resources& resources)
      : plan_(plan), bodies_(bodies), resources_(resources) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    const auto [interval, seen] = Study(plan_, arguments, bodies_, captures, resources_).estimate();
    std::ranges::copy(std::array{interval.estimate, interval.low, interval.high, static_cast<double>(seen)},
                      results.begin());
  }

 private:
  const SimulationPlan& plan_;
  std::span<const jit::Kernel> bodies_;
  const jit::Resources& resources_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_simulation(const model::Routine& routine,
                                             std::span<const jit::Kernel> bodies,
                                             const jit::Resources& resources) {
  return std::make_unique<Simulation>(std::get<SimulationPlan>(*routine.plan), bodies, resources);
}

}  // namespace rel::analysis
