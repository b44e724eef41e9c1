#include "runtime/numerics/markov/transient.h"

#include <fmt/core.h>

#include <Eigen/Core>

#include "compiler/syntax/diagnostic.h"

namespace rel::numerics {
namespace {

template <class Scalar>
auto matrix_view(std::vector<Scalar>& entries, std::size_t columns) {
  return Eigen::Map<Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>(
      entries.data(), static_cast<Eigen::Index>(entries.size() / columns),
      static_cast<Eigen::Index>(columns));
}

// Each squaring would double the error of a row's sum. A diagonal near 1 has lost the digits that the rest
// of its row still has, so it takes the whole correction.
template <class Scalar>
void restore_sums(std::vector<Scalar>& entries, std::size_t states) {
  for (std::size_t state = 0; state < states; ++state) {
    Scalar* row = &entries[state * states];
    const Scalar stay = std::exchange(row[state], 0);
    const Scalar leave = std::accumulate(row, row + states, Scalar(0));
    row[state] = std::real(leave) < 0.5 ? 1.0 - leave : stay;
    const Scalar scale = std::real(leave) < 0.5 ? Scalar(1) : 1.0 / (leave + stay);
    for (std::size_t to = 0; to < states; ++to) row[to] = size_of(row[to]) < 1e-305 ? 0 : row[to] * scale;
  }
}

}  // namespace

template <class Scalar>
Powers<Scalar>::Powers(std::size_t states, const std::function<void(std::vector<Scalar>&)>& change,
                       const Budget& budget)
    : states_(states), budget_(&budget), squares_(1) {
  if (states > most_dense_states) {
    syntax::fail_at_limit(
        {},
        fmt::format("a Markov chain that settles this slowly is limited to {} states, but this one has {}",
                    most_dense_states, states),
        "estimate the measure with simulate(...)");
  }
  for (std::size_t state = 0; state < states; ++state) {
    std::vector<Scalar> row(states);
    row[state] = 1;
    change(row);
    squares_[0].insert(squares_[0].end(), row.begin(), row.end());
  }
  restore_sums(squares_[0], states);
}

template <class Scalar>
void Powers<Scalar>::square() {
  budget_->check_interrupt();
  if ((squares_.size() + 1) * states_ * states_ * sizeof(Scalar) > budget_->memory_bytes)
    budget_->exceed_memory("the Markov chain's matrix");
  std::vector<Scalar> next(states_ * states_);
  const auto last = matrix_view(squares_.back(), states_);
  matrix_view(next, states_).noalias() = last * last;
  restore_sums(next, states_);
  has_settled_ = are_close(next.data(), squares_.back().data(), next.size(), 1e-14);
  squares_.push_back(std::move(next));
}

// Applies the change `count` times, with one stored square for each bit of the count. Once squaring no longer
// changes the matrix, the last square stands for all higher ones.
template <class Scalar>
void Powers<Scalar>::apply(std::vector<Scalar>& chances, double count) {
  std::vector<Scalar> next(states_);
  for (std::size_t bit = 0; count > 0; ++bit) {
    if (bit == squares_.size()) square();
    const double half = has_settled_ && bit + 1 == squares_.size() ? 0 : std::floor(count / 2);
    if (std::exchange(count, half) == 2 * half) continue;
    std::ranges::fill(next, 0);
    for (std::size_t from = 0; from < states_; ++from) {
      for (std::size_t to = 0; to < states_; ++to)
        next[to] += chances[from] * squares_[bit][from * states_ + to];
    }
    chances.swap(next);
  }
}

template <class Scalar>
void Propagator<Scalar>::by_steps(std::vector<Scalar>& chances, Scalar time) {
  const Scalar mean = time * steps_.pace;
  std::vector<Scalar> now = std::exchange(chances, std::vector<Scalar>(chances.size()));
  // Returns whether that was a noticeable part of any state's chance. Once it is not, no later step's is.
  const auto add = [&](Scalar weight) {
    bool matters = false;
    for (std::size_t state = 0; state < now.size(); ++state) {
      chances[state] += weight * now[state];
      matters |= size_of(weight * now[state]) > 1e-19 * size_of(chances[state]);
    }
    return matters;
  };
  if (std::real(mean) < 100) {
    Scalar weight = std::exp(-mean);
    for (double step = 1; add(weight) || step <= std::real(mean) + 2; ++step) {
      steps_.step(now);
      weight *= mean / step;
    }
    return;
  }
  const StepCounts<Scalar> counts(mean);
  for (std::size_t step = 0; step < counts.first + counts.chances.size(); ++step) {
    if (step % 256 == 255) budget_->check_interrupt();
    if (step > 0) steps_.step(now);
    if (step >= counts.first) add(counts.chances[step - counts.first]);
  }
}

// A short time is taken by uniformisation, step by step. A long one is cut into whole strides, which powers
// of one stride's matrix take, and a rest. A stride is a power of two, so that the cut is exact. The rest
// carries any imaginary part of the time, which stands for a derivative.
template <class Scalar>
void Propagator<Scalar>::advance(std::vector<Scalar>& chances, Scalar time) {
  const auto states = static_cast<double>(chances.size());
  const double affordable = chances.size() > most_dense_states ? 1e10 / steps_.cost_of_step()
                            : powers_                          ? 1 + states / 16
                                                               : 64 + 2 * states;
  if (std::real(time) * steps_.pace <= affordable) {
    by_steps(chances, time);
    return;
  }
  const double stride = std::ldexp(1, std::ilogb(1 / steps_.pace) - 2);
  if (!powers_)
    powers_.emplace(
        chances.size(), [&](std::vector<Scalar>& row) { by_steps(row, stride); }, *budget_);
  powers_->apply(chances, std::floor(std::min(std::real(time) / stride, 1e308)));
  by_steps(chances, time - std::real(time) + std::fmod(std::real(time), stride));
}

template class Powers<double>;
template class Powers<Complex>;
template class Propagator<double>;
template class Propagator<Complex>;

}  // namespace rel::numerics
