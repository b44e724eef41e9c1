#include "runtime/simulation/runs.h"

#include <algorithm>

namespace rel::simulation {

Score Runner::run(const std::function<void(Path&)>& prepare) {
  score_ = {};
  natural_ = fresh_;
  if (prepare) prepare(natural_);
  natural_.begin();
  if (!task_.ends_at_failure || !count_event(natural_, true, 1)) follow_natural_path();
  return score_;
}

// An event at the very end has not yet happened.
double Runner::end_of_interval(const Path& path) const {
  const double next = path.next_event();
  return next < task_.until * (1 - model::time_tolerance) ? next : task_.until;
}

void Runner::count_time(Path& path, double until, double weight) {
  if (task_.rates_end && until == task_.until && weight > 0)
    score_.rate_at_end += weight * path.critical_rate();
  if (path.works()) return;
  if (until > task_.from && weight > 0)
    score_.downtime += weight * (until - std::max(path.now(), task_.from));
  if (until == task_.until) score_.down_at_end += weight;
}

bool Runner::count_event(const Path& path, bool worked, double weight) {
  if (++events_ % 65536 == 0) budget_.check_interrupt();
  if (!worked || path.works() || (system_.plan.counts_only_hidden && !path.has_failed_unseen())) return false;
  (path.now() < task_.from ? score_.early_failures : score_.failures) += weight;
  score_.has_failed |= &path == &natural_ && path.now() >= task_.from;
  return task_.ends_at_failure;
}

// While failures are forced, the natural path only says when the system is intact. Each excursion from there
// is scored by a copy instead.
void Runner::follow_natural_path() {
  Path& path = natural_;
  std::size_t cycles = 0;
  for (std::size_t events = 0; events < task_.most_events; ++events) {
    const double until = end_of_interval(path);
    const double rate = path.hazards().total();
    const double failure = rate > 0 ? path.now() + draws_.exponential() / rate : never;
    if (task_.forces && path.is_intact() && rate > 0) {
      if (const double chance = -std::expm1(-rate * (until - path.now())); chance < 0.5) {
        follow_excursion(path.now() - std::log1p(-chance * draws_.uniform()) / rate, chance);
      } else if (failure < until) {
        follow_excursion(failure, 1);
      }
    }
    const bool counts = !task_.forces || path.is_intact();
    const bool worked = path.works();
    count_time(path, std::min(failure, until), counts ? 1 : 0);
    score_.time += std::min(failure, until) - path.now();
    if (failure >= until && until == task_.until) return;
    failure < until ? path.strike(path.hazards().pick(draws_.uniform()), failure) : path.take_next_event();
    const bool ends = count_event(path, worked, counts && (!task_.forces || path.is_intact()) ? 1 : 0);
    if (task_.cycles == 0 ? ends : (ends || path.is_intact()) && ++cycles == task_.cycles) return;
    if (!ends) continue;
    path = fresh_;
    path.begin();
  }
  score_.is_cut_short = true;
}

// Half of the time all causes are equally likely, so that one with a small rate is not overlooked.
void Runner::strike_any(Path& path, double time) {
  const double causes = system_.cause_count();
  const double lot = 2 * draws_.uniform();
  const std::uint32_t cause =
      lot < 1 ? path.hazards().pick(lot) : static_cast<std::uint32_t>((lot - 1) * causes);
  const double share = path.hazards().rate_of(cause) / path.hazards().total();
  path.weight *= 2 * share / (share + 1 / causes);
  if (path.weight > 0) path.strike(cause, time);
}

// Until the system is down, a further failure comes before the next repair about half of the time.
void Runner::follow_excursion(double time, double weight) {
  Path& path = forced_ = natural_;
  path.weight = weight;
  path.is_biased = true;
  bool worked = path.works();
  strike_any(path, time);
  double cycle = 0;
  const std::size_t phases = system_.plan.requirements.size();
  for (std::size_t phase = 0; phase < phases; ++phase) cycle += system_.duration(phase);
  while (path.weight > 0 && !count_event(path, worked, path.weight) && !path.is_intact()) {
    worked = path.works();
    path.is_biased &= worked;
    const double until = end_of_interval(path);
    const double rate = path.hazards().total();
    const double span = until - path.now();
    const double chance = rate > 0 ? -std::expm1(-rate * span) : 0;
    // The phases up to the next repair share that half, by their length and by their number.
    const double exposure = std::min(path.next_timer(), task_.until) - path.now();
    const double intervals = static_cast<double>(phases) * exposure / cycle;
    const double wanted = span >= exposure ? 0.5 : 0.25 * span / exposure + 0.25 / std::max(intervals, 1.0);
    const double drawn = path.is_biased && chance > 0 ? std::max(chance, wanted) : chance;
    const bool fails = draws_.uniform() < drawn;
    path.weight *= fails ? chance / drawn : (1 - chance) / (1 - drawn);
    const double next = fails ? path.now() - std::log1p(-chance * draws_.uniform()) / rate : until;
    count_time(path, next, path.weight);
    if (!fails && until == task_.until) return;
    if (!fails) {
      path.take_next_event();
    } else if (path.is_biased) {
      strike_any(path, next);
    } else {
      path.strike(path.hazards().pick(draws_.uniform()), next);
    }
  }
}

}  // namespace rel::simulation
