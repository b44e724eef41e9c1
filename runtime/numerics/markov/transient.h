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
