#include "runtime/numerics/markov/tested_chain.h"

#include <fmt/core.h>

#include "compiler/model/process.h"

namespace rel::numerics {

template <class Scalar>
TestedChain<Scalar>::TestedChain(const Generator<Scalar>& chain, std::vector<Test> tests, Vector start,
                                 Scalar period, std::function<Vector(const Vector&)> read,
                                 const Budget& budget)
    : propagator_(chain, budget),
      tests_(std::move(tests)),
      is_left_(start.size()),
      start_(std::move(start)),
      period_(period),
      read_(std::move(read)),
      budget_(&budget),
      walked_(0, start_) {
  for (const auto& arc : chain.arcs) is_left_[arc.from] = true;
  std::vector<double> intervals;
  for (const Test& test : tests_) {
    intervals.push_back(std::real(test.interval));
    is_periodic_ &= std::imag(test.interval) == 0;
    for (std::size_t state = 0; state < is_left_.size(); ++state)
      is_left_[state] = is_left_[state] || test.targets[state] != state;
  }
  if (std::real(period_) == 0) period_ = model::common_period(intervals);
  is_periodic_ &= std::isfinite(std::real(period_)) && std::imag(period_) == 0;
  for (const Test& test : tests_)
    irregular_ = std::max(irregular_, std::ceil(std::real(test.first) / std::real(period_)));
}

// Tests at one time keep their order, so that a derivative is that of one side.
template <class Scalar>
auto TestedChain<Scalar>::events_in(double cycle, double span) const -> std::vector<Event> {
  constexpr double most_tests = 1e5;
  std::vector<Event> events;
  for (std::size_t i = 0; i < tests_.size(); ++i) {
    const Test& test = tests_[i];
    const double interval = std::real(test.interval);
    if (static_cast<double>(events.size()) + span / interval > most_tests)
      syntax::fail_at_limit(
          {},
          fmt::format("tests that do not recur together are followed for at most {:.0f} tests", most_tests),
          "make the intervals multiples of one time, or use simulate(...)");
    const double rounds = std::floor(std::real(test.first) / interval);
    const double in_cycle =
        is_periodic_ ? std::round(std::real(period_) / interval) : std::ceil(span / interval) + 1;
    const auto skipped = static_cast<std::size_t>(std::clamp(rounds - cycle * in_cycle, 0.0, in_cycle));
    for (std::size_t count = skipped; count < static_cast<std::size_t>(in_cycle); ++count)
      events.push_back({test.first + (static_cast<double>(count) - rounds) * test.interval, i});
  }
  std::ranges::stable_sort(events, {}, [](const Event& event) { return std::real(event.time); });
  return events;
}

template <class Scalar>
void TestedChain<Scalar>::make(const Event& event, Scalar& now, Vector& chances) {
  budget_->check_interrupt();
  const Scalar wait = event.time - std::exchange(now, event.time);
  propagator_.advance(chances, wait - std::min(std::real(wait), 0.0));
  const std::vector<std::uint32_t>& targets = tests_[event.test].targets;
  for (std::size_t state = 0; state < chances.size(); ++state) {
    if (targets[state] != state) chances[targets[state]] += std::exchange(chances[state], 0);
  }
}

template <class Scalar>
void TestedChain<Scalar>::go_through(double cycle, Vector& chances) {
  Scalar now = 0;
  for (const Event& event : events_in(cycle, std::real(period_))) make(event, now, chances);
  propagator_.advance(chances, period_ - now - std::min(std::real(period_ - now), 0.0));
}

// A few cycles are walked through. Many are taken by powers of one cycle's matrix.
template <class Scalar>
auto TestedChain<Scalar>::at_start_of(double cycle) -> Vector {
  if (powers_ && cycle >= irregular_) {
    Vector chances = regular_start_;
    powers_->apply(chances, cycle - irregular_);
    return chances;
  }
  const double worth_walking =
      start_.size() > most_dense_states ? 1000 : 2 * static_cast<double>(start_.size());
  const bool walks = cycle <= irregular_ + worth_walking;
  if (irregular_ > 1e6) syntax::fail_at_limit({}, "a test_offset is limited to a million intervals");
  const double goal = walks ? cycle : irregular_;
  if (walked_.first > goal) walked_ = {0, start_};
  for (; walked_.first < goal; ++walked_.first) go_through(walked_.first, walked_.second);
  if (walks) return walked_.second;
  regular_start_ = walked_.second;
  powers_.emplace(
      start_.size(), [&](Vector& row) { go_through(irregular_, row); }, *budget_);
  return at_start_of(cycle);
}

template <class Scalar>
void TestedChain<Scalar>::enter(double cycle) {
  Vector going = between_whole_numbers<Scalar>(cycle, [&](double whole) { return at_start_of(whole); });
  Vector ended(going.size());
  for (std::size_t state = 0; state < going.size(); ++state) {
    if (!is_left_[state]) std::swap(going[state], ended[state]);
  }
  ended_ = read_(ended);
  going_ = std::accumulate(going.begin(), going.end(), Scalar(0));
  if (std::real(going_) < 1e-280) going_ = 0;
  for (Scalar& share : going) share = std::real(going_) == 0 ? 0 : share / going_;
  const bool is_same =
      std::min(cycle_, cycle) >= irregular_ && are_close(going.data(), after_[0].data(), going.size(), 1e-11);
  cycle_ = cycle;
  if (is_same) return;
  after_ = {std::move(going)};
  readings_.clear();
  span_ = -1;
}

template <class Scalar>
auto TestedChain<Scalar>::within_cycle(Scalar elapsed, double slack) -> Vector {
  if (std::real(elapsed) > span_) {
    span_ = is_periodic_ ? std::max(std::real(period_), std::real(elapsed)) : std::real(elapsed);
    events_ = events_in(std::floor(cycle_), span_);
  }
  const auto made = static_cast<std::size_t>(
      std::ranges::partition_point(
          events_, [&](const Event& event) { return std::real(event.time) < std::real(elapsed) - slack; }) -
      events_.begin());
  const auto time_after = [&](std::size_t count) { return count == 0 ? Scalar(0) : events_[count - 1].time; };
  if (made * start_.size() * sizeof(Scalar) > budget_->memory_bytes)
    budget_->exceed_memory("a Markov chain with proof tests");
  while (after_.size() <= made) {
    Vector chances = after_.back();
    Scalar now = time_after(after_.size() - 1);
    make(events_[after_.size() - 1], now, chances);
    after_.push_back(std::move(chances));
  }
  Vector chances = after_[made];
  propagator_.advance(chances, elapsed - time_after(made));
  return read_(chances);
}

template <class Scalar>
auto TestedChain<Scalar>::at(double cycles, Scalar elapsed) -> Vector {
  constexpr std::size_t most_readings = 100'000;
  if (!is_periodic_ && cycles > 0)
    syntax::fail(
        {},
        "this has no derivative by one test interval alone, since the tests would no longer recur together",
        "write all intervals as multiples of one param, or compare two values with `with`");
  const double slack = std::real(elapsed) * model::time_tolerance;
  if (const double whole = std::ceil((std::real(elapsed) - slack) / std::real(period_)) - 1;
      is_periodic_ && whole > 0) {
    cycles += whole;
    elapsed += std::clamp(std::real(elapsed - whole * period_), 0.0, std::real(period_) + slack) -
               std::real(elapsed);
  }
  if (cycles != cycle_) enter(cycles);
  if (readings_.size() > most_readings) readings_.clear();
  // The imaginary part of a time goes with its whole size, so such a reading serves no other cycle.
  const bool is_known = std::imag(elapsed) == 0 && readings_.contains(std::real(elapsed));
  Vector& reading = readings_[std::real(elapsed)];
  if (!is_known) reading = within_cycle(elapsed, std::min(slack, 1e-6 * std::real(period_)));
  Vector found = ended_;
  for (std::size_t i = 0; i < found.size(); ++i) found[i] += going_ * reading[i];
  return found;
}

template class TestedChain<double>;
template class TestedChain<Complex>;

}  // namespace rel::numerics
