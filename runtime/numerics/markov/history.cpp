#include "runtime/numerics/markov/history.h"

#include <bit>

#include "runtime/numerics/markov/transient.h"

namespace rel::numerics {
namespace {

double log_one_plus(double x) { return std::log1p(x); }
double exp_less_one(double x) { return std::expm1(x); }
Complex log_one_plus(Complex x) { return {std::log1p(x.real()), x.imag() / (1 + x.real())}; }
Complex exp_less_one(Complex x) { return {std::expm1(x.real()), x.imag() * std::exp(x.real())}; }
double exp_of(double x) { return std::exp(x); }
Complex exp_of(Complex x) { return {std::exp(x.real()), x.imag() * std::exp(x.real())}; }

}  // namespace

template <class Scalar>
History<Scalar>::History(Generator<Scalar> chain, Vector start, std::function<Vector(const Vector&)> read,
                         const Budget& budget)
    : steps_(std::move(chain)),
      now_(std::move(start)),
      read_(std::move(read)),
      budget_(&budget),
      is_left_(now_.size()),
      readings_{read_(now_)},
      is_reached_(now_.size()) {
  for (const auto& arc : steps_.chain.arcs) is_left_[arc.from] = true;
  const double work =
      now_.size() > most_dense_states ? 2e10 : 4 * std::pow(static_cast<double>(now_.size()), 3);
  const double room = static_cast<double>(budget.memory_bytes) /
                      static_cast<double>(4 * sizeof(Scalar) * (readings_[0].size() + 4));
  most_steps_ = static_cast<std::size_t>(std::min({work / steps_.cost_of_step(), room, 4e6}));
}

template <class Scalar>
void History<Scalar>::take_step() {
  budget_->check_interrupt();
  if (steps_to_reach_all_ == SIZE_MAX) {
    steps_to_reach_all_ = readings_.size();
    for (std::size_t state = 0; state < now_.size(); ++state) {
      if (is_reached_[state] || now_[state] == 0.0) continue;
      is_reached_[state] = true;
      steps_to_reach_all_ = SIZE_MAX;
    }
  }
  steps_.step(now_);
  readings_.push_back(read_(now_));
  if (readings_.size() >= 64 && std::has_single_bit(readings_.size())) look_for_tail();
}

// Compares the proportions among the states that can still be left with those at half as many steps. If they
// agree, the chain has reached its quasi-stationary distribution: each further step ends the same share of
// what is still going, so all later readings have a closed form.
template <class Scalar>
void History<Scalar>::look_for_tail() {
  Vector going = now_;
  Vector ended(now_.size());
  for (std::size_t state = 0; state < now_.size(); ++state) {
    if (!is_left_[state]) std::swap(going[state], ended[state]);
  }
  const Scalar mass = std::accumulate(going.begin(), going.end(), Scalar(0));
  const bool is_over = std::real(mass) < 1e-280;
  Vector proportions = going;
  for (Scalar& share : proportions) share /= is_over ? 1 : mass;
  if (!is_over &&
      (proportions_.empty() || !are_close(proportions.data(), proportions_.data(), now_.size(), 1e-12))) {
    proportions_ = std::move(proportions);
    return;
  }
  Vector ending(now_.size());
  for (const auto& arc : steps_.chain.arcs)
    ending[arc.to] += is_left_[arc.to] ? 0 : going[arc.from] * arc.rate;
  tail_ = Tail{read_(ended), read_(going), read_(ending),
               is_over ? 0.5 : std::accumulate(ending.begin(), ending.end(), Scalar(0)) / mass};
}

template <class Scalar>
void History<Scalar>::add_tail(Vector& sum, Scalar weight, Scalar decay, Scalar steps) const {
  const Scalar going = exp_of(decay);
  const Scalar endings = std::real(tail_->loss) == 0 ? steps : -exp_less_one(decay) / tail_->loss;
  for (std::size_t i = 0; i < sum.size(); ++i)
    sum[i] += weight * (tail_->ended[i] + going * tail_->going[i] + endings * tail_->ending[i]);
}

// A short time in a large chain: it stops once the chance of more steps cannot show in any reading. A reading
// is at most 1, or the pace if it is a rate. One that is still 0 when all states have been reached stays 0.
template <class Scalar>
auto History<Scalar>::from_first_steps(Scalar mean) -> std::optional<Vector> {
  Vector sum(readings_[0].size());
  Scalar weight = exp_of(-mean);
  for (std::size_t step = 0; !tail_ || step < readings_.size(); ++step) {
    if (step >= most_steps_) break;
    if (step == readings_.size()) take_step();
    double smallest = 1;
    for (std::size_t i = 0; i < sum.size(); ++i) {
      sum[i] += weight * readings_[step][i];
      for (const double part : {std::real(sum[i]), std::imag(sum[i]) / complex_step})
        smallest = part != 0 ? std::min(smallest, std::abs(part)) : smallest;
    }
    weight *= mean / static_cast<double>(step + 1);
    if (static_cast<double>(step) > 2 * std::real(mean) && step >= steps_to_reach_all_ &&
        size_of(weight) * static_cast<double>(step + 1) * std::max(1.0, steps_.pace) <= 1e-17 * smallest)
      return sum;
  }
  return {};
}

// Uniformisation (Jensen, 1953): the reading at a time is the mean of the readings after k steps, where k has
// a Poisson law. Steps beyond the last one taken come from the tail. If all likely k lie there, the mean
// itself has a closed form.
template <class Scalar>
auto History<Scalar>::at(Scalar time) -> std::optional<Vector> {
  const Scalar mean = std::real(time) * steps_.pace > 1e300 ? 1e300 : time * steps_.pace;
  if (now_.size() > most_dense_states && std::real(mean) < 100) {
    if (std::optional<Vector> found = from_first_steps(mean)) return found;
  }
  const double reach = 40 * std::sqrt(std::real(mean)) + 300;
  while (!tail_ && static_cast<double>(readings_.size()) < std::real(mean) + reach) {
    if (readings_.size() >= most_steps_) return {};
    take_step();
  }
  Vector sum(readings_[0].size());
  const auto last = static_cast<double>(readings_.size() - 1);
  if (std::real(mean) - reach > last) {
    add_tail(sum, 1, -mean * tail_->loss - last * log_one_plus(-tail_->loss), mean - last);
    return sum;
  }
  const StepCounts<Scalar> counts(mean);
  for (std::size_t i = 0; i < counts.chances.size(); ++i) {
    const double beyond = static_cast<double>(counts.first + i) - last;
    if (beyond > 0 && tail_) add_tail(sum, counts.chances[i], beyond * log_one_plus(-tail_->loss), beyond);
    for (std::size_t j = 0; beyond <= 0 && j < sum.size(); ++j)
      sum[j] += counts.chances[i] * readings_[counts.first + i][j];
  }
  return sum;
}

template class History<double>;
template class History<Complex>;

}  // namespace rel::numerics
