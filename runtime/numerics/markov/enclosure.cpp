#include "runtime/numerics/markov/enclosure.h"

#include <cmath>

#include "runtime/numerics/life_integral.h"
#include "runtime/numerics/markov/transient.h"

namespace rel::numerics {
namespace {

using model::Measure;

// What a reading of a truncated chain tells apart.
enum Reading : std::uint8_t { reads_up, reads_down, reads_lost, reads_harmless, readings };

// Of `part` in the sum of both. One of them may be infinite.
double share_in_sum(double part, double rest) { return part == 0 ? 0 : 1 / (1 + rest / part); }

std::array<Enclosure, 2> long_run_shares(const Truncation::Cycle& cycle) {
  return {{{share_in_sum(cycle.down, cycle.up), share_in_sum(cycle.down, cycle.up + cycle.absence),
            share_in_sum(cycle.down + cycle.risk, cycle.up)},
           {share_in_sum(cycle.up, cycle.down), share_in_sum(cycle.up, cycle.down + cycle.risk),
            share_in_sum(cycle.up + cycle.absence, cycle.down)}}};
}

// With a margin for rounding, and no wider than what was known before.
void narrow(Enclosure& known, const Enclosure& found) {
  constexpr double margin = 1e-11;
  known.low = std::max(known.low, found.low * (1 - margin));
  known.high = std::min(known.high, found.high * (1 + margin));
  known.estimate = std::min(std::max(known.low, found.estimate), known.high);
}

}  // namespace

Encloser::Encloser(const model::BoundsPlan& plan, std::vector<double> rates, double tolerance,
                   double most_work, const Budget& budget)
    : plan_(plan), rates_(std::move(rates)), tolerance_(tolerance), most_work_(most_work), budget_(budget) {}

bool Encloser::add_stage() {
  is_exhausted_ = is_exhausted_ ||
                  (!stages_.empty() && (truncation_->work() > most_work_ || !truncation_->grow(most_work_)));
  if (is_exhausted_) return false;
  const double precision = truncation_->has_exits() ? 1e-3 * std::min(tolerance_, 0.01) : 1e-18;
  Stage& stage = stages_.emplace_back(Stage{truncation_->solve(precision, most_work_)});
  stage.work = truncation_->work();
  if (!is_timed_) return true;
  stage.chain = truncation_->chain();
  stage.pace = std::ranges::max(stage.chain.exit_rates());
  stage.classes.reserve(stage.chain.states);
  for (std::size_t state = 0; state < truncation_->size(); ++state)
    stage.classes.push_back(truncation_->is_down(state) ? reads_down : reads_up);
  stage.classes.insert(stage.classes.end(), {reads_down, reads_lost, reads_harmless});
  return true;
}

// Where all parts are repaired, the walk ends once the chain has settled.
double Encloser::work_to_reach(const Stage& stage, double time, bool by_squaring) const {
  const auto states = static_cast<double>(stage.chain.states);
  const double for_step = 1.5 * (static_cast<double>(stage.chain.arcs.size()) + 4 * states);
  const double mean = stage.pace * time;
  if (by_squaring) {
    return stage.chain.states > most_dense_states
               ? model::infinity
               : states * (200 * for_step + 0.3 * states * states * std::log2(2 + mean));
  }
  const double steps = mean + 40 * std::sqrt(mean) + 300;
  const double settled = 300 + 100 * stage.pace * truncation_->longest_repair();
  return for_step * (truncation_->has_lasting_failures() ? steps : std::min(steps, settled));
}

// Nothing if that takes too much work.
auto Encloser::at_time(Stage& stage, double time, double& work) -> std::optional<Sides> {
  const auto read = [&classes = stage.classes](const std::vector<double>& chances) {
    std::vector<double> sums(readings);
    for (std::size_t state = 0; state < chances.size(); ++state) sums[classes[state]] += chances[state];
    return sums;
  };
  const double walking = work_to_reach(stage, time, false);
  const double squaring = work_to_reach(stage, time, true);
  work += std::min(walking, squaring);
  if (work + stage.work > 1.5 * most_work_) return {};
  std::vector<double> chances(stage.chain.states);
  chances[0] = 1;
  std::optional<std::vector<double>> found;
  if (walking < squaring) {
    if (!stage.history) stage.history.emplace(stage.chain, chances, read, budget_);
    found = stage.history->at(time);
  }
  if (!found) {
    if (squaring > most_work_) return {};
    Propagator<double>(stage.chain, budget_).advance(chances, time);
    found = read(chances);
  }
  const double up = (*found)[reads_up];
  const double down = (*found)[reads_down];
  const double lost = (*found)[reads_lost];
  const double gone = lost + (*found)[reads_harmless];
  const double likely_down = share_in_sum(down, up);
  const double likely_up = share_in_sum(up, down);
  if (traits(plan_.measure).concern == model::MeasureTraits::Concern::first_failure) {
    return Sides{{{likely_down, down, up == 0 ? 1 : share_in_sum(down + lost, up)},
                  {likely_up, share_in_sum(up, down + lost), up + gone}}};
  }
  const Truncation::Cycle& cycle = stage.cycle;
  const double unseen = truncation_->has_lasting_failures() || gone == 0
                            ? gone
                            : std::min(gone, cycle.risk + gone * (cycle.down + cycle.risk));
  return Sides{{{likely_down, down, down + unseen}, {likely_up, up + (gone - unseen), up + gone}}};
}

// Without queues no state is better than the first, so the time away need not be added.
auto Encloser::mean_life(const Truncation::Cycle& cycle) const -> Sides {
  if (cycle.is_endless) {
    const Enclosure endless{model::infinity, model::infinity, model::infinity};
    return {endless, endless};
  }
  const Enclosure life{cycle.up / cycle.failures, cycle.up / (cycle.failures + cycle.risk),
                       (cycle.up + (truncation_->has_queues() ? cycle.absence : 0)) / cycle.failures};
  return {life, life};
}

std::array<Enclosure, 2> Encloser::at(double time) {
  // So little that it is worth spending on the side that was not asked for.
  constexpr double slight_work = 1e7;
  const bool is_mean = plan_.measure == Measure::mean_life;
  const bool is_first = traits(plan_.measure).concern == model::MeasureTraits::Concern::first_failure;
  if (!truncation_ ||
      (time != time_ && (truncation_->has_lasting_failures() || std::isinf(time) || std::isinf(time_)))) {
    using enum Truncation::Aim;
    time_ = time;
    is_timed_ = !is_mean && (is_first || std::isfinite(time));
    stages_.clear();
    is_exhausted_ = false;
    truncation_.emplace(plan_, rates_,
                        is_first    ? first_failure
                        : is_timed_ ? state_at_time
                                    : long_run,
                        time, budget_);
  }
  const std::size_t asked =
      is_mean || traits(plan_.measure).estimate == model::MeasureTraits::Estimate::chance_of_working ? 1 : 0;
  const double most = is_mean ? model::infinity : 1;
  if (const std::optional<bool> works = truncation_->constant_state()) {
    const bool is_most = *works == (asked == 1);
    const Enclosure all{most, most, most};
    const Enclosure nothing{0, 0, 0};
    return {is_most ? all : nothing, is_most ? nothing : all};
  }
  const Enclosure unknown{0, 0, most};
  Sides known{unknown, unknown};
  double work = 0;
  for (std::size_t next = 0; next < stages_.size() || add_stage(); ++next) {
    Stage& stage = stages_[next];
    const std::optional<Sides> found = is_timed_ ? at_time(stage, std::min(time, horizon), work)
                                       : is_mean ? mean_life(stage.cycle)
                                                 : long_run_shares(stage.cycle);
    if (!found) break;
    narrow(known[0], (*found)[0]);
    narrow(known[1], (*found)[1]);
    if (known[asked].is_within(tolerance_) &&
        (known[1 - asked].is_within(tolerance_) || work + stage.work > slight_work))
      break;
  }
  if (!known[asked].is_within(tolerance_)) {
    known[0].estimate = known[0].high;
    known[1].estimate = known[1].low;
  }
  return {known[asked], known[1 - asked]};
}

}  // namespace rel::numerics
