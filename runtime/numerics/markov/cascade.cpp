// On a panel of time, the chance of each state is a polynomial, which follows from that of its inflow. A
// panel is as wide as leaves the last terms of all readings negligible.
#include "runtime/numerics/markov/cascade.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rel::numerics {

template <class Scalar>
Cascade<Scalar>::Cascade(Generator<Scalar> chain)
    : chain_(std::move(chain)), exits_(chain_.exit_rates()), firsts_(chain_.states + 1) {
  using Arc = typename Generator<Scalar>::Arc;
  if (!std::ranges::is_sorted(chain_.arcs, {}, &Arc::from))
    std::ranges::stable_sort(chain_.arcs, {}, &Arc::from);
  std::vector<std::uint32_t> waiting_for(chain_.states);
  for (const Arc& arc : chain_.arcs) {
    ++waiting_for[arc.to];
    ++firsts_[arc.from + 1];
  }
  std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
  for (std::uint32_t state = 0; state < chain_.states; ++state) {
    fastest_ = std::max(fastest_, std::real(exits_[state]));
    if (waiting_for[state] == 0) order_.push_back(state);
  }
  for (std::size_t next = 0; next < order_.size();) {
    for (const Arc& arc : arcs_from(order_[next++])) {
      if (--waiting_for[arc.to] == 0) order_.push_back(arc.to);
    }
  }
}

template <class Scalar>
auto Cascade<Scalar>::of(Generator<Scalar> chain) -> std::optional<Cascade> {
  Cascade made(std::move(chain));
  return made.order_.size() == made.chain_.states ? std::optional(std::move(made)) : std::nullopt;
}

template <class Scalar>
std::optional<Scalar> Cascade<Scalar>::mean_time(Vector start, const std::vector<bool>& is_target) const {
  Scalar total = 0;
  for (const std::uint32_t state : order_) {
    if (is_target[state] || start[state] == 0.0) continue;
    if (std::real(exits_[state]) == 0) return {};
    const Scalar time = start[state] / exits_[state];
    total += time;
    for (const auto& arc : arcs_from(state)) start[arc.to] += time * arc.rate;
  }
  return total;
}

template <class Scalar>
void Cascade<Scalar>::solve_states(double width) {
  states_.assign(chain_.states, {});
  for (const std::uint32_t state : order_) {
    Series& y = states_[state];
    if (now_[state] == 0.0 && size_of(y[0]) < 1e-305) {
      y = {};
      continue;
    }
    y = decay(now_[state], y, exits_[state], width);
    for (const auto& arc : arcs_from(state)) {
      for (std::size_t k = 0; k < terms; ++k) states_[arc.to][k] += arc.rate * y[k];
    }
  }
}

template <class Scalar>
void Cascade<Scalar>::add_panel(const Read& read) {
  const double start = panels_.empty() ? short_time() : panels_.back().start + panels_.back().width;
  Panel panel{start, panels_.empty() ? start / 4 : next_width_, {}};
  Vector term(chain_.states);
  double error = 0;
  for (;; panel.width *= 0.6) {
    solve_states(panel.width);
    for (std::size_t k = 0; k < terms; ++k) {
      std::ranges::transform(states_, term.begin(), [k](const Series& series) { return series[k]; });
      const Vector found = read(term);
      panel.readings.resize(found.size());
      for (std::size_t i = 0; i < found.size(); ++i) panel.readings[i][k] = found[i];
    }
    error = 0;
    for (const Series& series : panel.readings) error = std::max(error, roughness(series));
    if (error < 1e-13 || panel.width < start / 400) break;
  }
  next_width_ = std::min(start, panel.width * (error < 1e-15 ? 1.3 : 1));
  panels_.push_back(std::move(panel));
  has_ended_ = true;
  for (std::uint32_t state = 0; state < chain_.states; ++state) {
    now_[state] = at_panel_end(states_[state]);
    has_ended_ &= now_[state] == 0.0 || exits_[state] == 0.0;
  }
}

template <class Scalar>
auto Cascade<Scalar>::at(Scalar time, const Read& read, const Budget& budget) -> Vector {
  while (panels_.empty() || panels_.back().start + panels_.back().width < std::real(time)) {
    if (has_ended_) return read(now_);
    budget.check_interrupt();
    add_panel(read);
  }
  const Panel& panel = *std::prev(std::ranges::upper_bound(panels_, std::real(time), {}, &Panel::start));
  const Scalar x = 2.0 * (time - panel.start) / panel.width - 1.0;
  Vector sums(panel.readings.size());
  Scalar last = 0;
  Scalar now = 1;
  for (std::size_t k = 0; k < terms; ++k) {
    const auto n = static_cast<double>(k);
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i] += std::sqrt(2 * n + 1) * now * panel.readings[i][k];
    last = std::exchange(now, ((2 * n + 1) * x * now - n * last) / (n + 1));
  }
  std::ranges::replace_if(
      sums, [](Scalar sum) { return size_of(sum) < 1e-285; }, 0);
  return sums;
}

template class Cascade<double>;
template class Cascade<Complex>;

}  // namespace rel::numerics
