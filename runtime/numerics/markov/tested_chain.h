// A chain whose state also changes at proof tests, which come at fixed times.
#pragma once

#include <map>

#include "runtime/numerics/markov/transient.h"

namespace rel::numerics {

template <class Scalar>
class TestedChain {
 public:
  using Vector = std::vector<Scalar>;
  struct Test {
    Scalar first;
    Scalar interval;
    std::vector<std::uint32_t> targets;  // the state that it leaves each state in
  };

  // `read` is linear in a distribution. A `period` of 0 stands for the time after which the tests recur.
  TestedChain(const Generator<Scalar>& chain, std::vector<Test> tests, Vector start, Scalar period,
              std::function<Vector(const Vector&)> read, const Budget& budget);

  // At exactly its time, a test has not been made.
  Vector at(double cycles, Scalar elapsed);

 private:
  struct Event {
    Scalar time;  // within its cycle
    std::size_t test;
  };

  [[nodiscard]] std::vector<Event> events_in(double cycle, double span) const;
  void make(const Event& event, Scalar& now, Vector& chances);
  void go_through(double cycle, Vector& chances);
  Vector at_start_of(double cycle);
  void enter(double cycle);
  Vector within_cycle(Scalar elapsed, double slack);

  Propagator<Scalar> propagator_;
  std::vector<Test> tests_;
  std::vector<bool> is_left_;
  Vector start_;
  Scalar period_;
  bool is_periodic_ = true;
  double irregular_ = 0;  // the cycles before all tests have begun
  std::function<Vector(const Vector&)> read_;
  const Budget* budget_;
  std::pair<double, Vector> walked_;  // the start of the latest cycle that was reached step by step
  std::optional<Powers<Scalar>> powers_;
  Vector regular_start_;

  // The current cycle starts with `ended_`, plus `going_` times a distribution over the states that can be
  // left. That distribution soon stays the same from cycle to cycle, and so does all that follows from it.
  double cycle_ = -1;
  Vector ended_;
  Scalar going_ = 0;
  double span_ = 0;  // that the events cover
  std::vector<Event> events_;
  std::vector<Vector> after_;  // that distribution, and what each event leaves of it
  std::map<double, Vector> readings_;
};

}  // namespace rel::numerics
