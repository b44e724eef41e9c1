// Readings of a large chain at any time, from one walk through its steps. The walk ends once the states
// that can still be left keep their proportions, since from then on they only decay together.
#pragma once

#include <functional>
#include <optional>

#include "runtime/numerics/markov/uniformised.h"

namespace rel::numerics {

template <class Scalar>
class History {
 public:
  using Vector = std::vector<Scalar>;

  // `read` is linear in a distribution.
  History(Generator<Scalar> chain, Vector start, std::function<Vector(const Vector&)> read,
          const Budget& budget);

  // Nothing if that takes more steps than are worthwhile.
  std::optional<Vector> at(Scalar time);

 private:
  struct Tail {
    Vector ended;
    Vector going;
    Vector ending;  // in one step
    Scalar loss;    // the share of those going that ends in one step
  };

  void take_step();
  void look_for_tail();
  [[nodiscard]] std::optional<Vector> from_first_steps(Scalar mean);
  // `decay` is the logarithm of the share that is still going.
  void add_tail(Vector& sum, Scalar weight, Scalar decay, Scalar steps) const;

  Uniformised<Scalar> steps_;
  Vector now_;
  std::function<Vector(const Vector&)> read_;
  const Budget* budget_;
  std::vector<bool> is_left_;
  std::vector<Vector> readings_;
  Vector proportions_;
  std::optional<Tail> tail_;
  std::size_t most_steps_;
  std::vector<bool> is_reached_;
  std::size_t steps_to_reach_all_ = SIZE_MAX;  // the states that it ever will; unknown at first
};

}  // namespace rel::numerics
