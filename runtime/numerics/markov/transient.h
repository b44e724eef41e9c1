// The distribution of a chain at a later time, at a cost that grows with the logarithm of that time.
#pragma once

#include <functional>
#include <optional>

#include "runtime/numerics/markov/uniformised.h"

namespace rel::numerics {

// Beyond this many states there is no room for a full matrix.
constexpr std::size_t most_dense_states = 1500;

// The powers of one change of a distribution, by squaring its matrix.
template <class Scalar>
class Powers {
 public:
  Powers(std::size_t states, const std::function<void(std::vector<Scalar>&)>& change, const Budget& budget);

  // `count` is a whole number.
  void apply(std::vector<Scalar>& chances, double count);

 private:
  void square();

  std::size_t states_;
  const Budget* budget_;
  std::vector<std::vector<Scalar>> squares_;  // row by row
  bool has_settled_ = false;                  // further squares equal the last
};

// A sum over all cycles asks for distributions between whole numbers too, where a cubic joins the four
// nearest.
template <class Scalar>
std::vector<Scalar> between_whole_numbers(double count,
                                          const std::function<std::vector<Scalar>(double)>& after) {
  const double x = count - std::floor(count);
  if (x == 0) return after(count);
  std::vector<Scalar> between;
  double whole = std::floor(count) - 1;
  for (const double weight : {-x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2,
                              -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6}) {
    const std::vector<Scalar> chances = after(whole++);
    between.resize(chances.size());
    for (std::size_t state = 0; state < chances.size(); ++state) between[state] += weight * chances[state];
  }
  std::ranges::replace_if(
      between, [](Scalar chance) { return std::real(chance) < 0; }, 0);
  return between;
}

template <class Scalar>
class Propagator {
 public:
  Propagator(Generator<Scalar> chain, const Budget& budget) : steps_(std::move(chain)), budget_(&budget) {}

  // Throws syntax::Failure if the chain is too large for so long a time.
  void advance(std::vector<Scalar>& chances, Scalar time);

 private:
  void by_steps(std::vector<Scalar>& chances, Scalar time);

  Uniformised<Scalar> steps_;
  const Budget* budget_;
  std::optional<Powers<Scalar>> powers_;
};

}  // namespace rel::numerics
