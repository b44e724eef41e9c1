// An item that works and is repaired in turn, each for a time with any law (docs/numerics.md).
#pragma once

#include "runtime/numerics/renewal/tabulated_law.h"

namespace rel::numerics {

template <class Scalar>
class Alternation {
 public:
  // It is good from the time on at which the chance of a first failure is 1e8 times `least_mass`.
  Alternation(const LawCurves& life, const LawCurves& repair, double least_mass, const Budget& budget);

  // In the order of model::Renewal. Throws syntax::Failure if that takes too many pieces.
  std::array<Scalar, 6> at(double time);

 private:
  using Table = Piecewise<Scalar>;
  using Values = typename Table::Values;

  void try_piece();
  std::pair<Values, Values> solve_rates(double from, double to);
  Scalar failed_at(double t);
  Scalar works_at(double t);

  TabulatedLaw<Scalar> life_;
  TabulatedLaw<Scalar> repair_;
  double least_mass_;
  const Budget* budget_;
  Scalar failures_at_once_;  // the mean number at time 0
  Scalar repairs_at_once_;
  Table failure_rate_;
  Table repair_rate_;  // at which repairs end
  Table failed_;
  Table works_;
  Scalar last_failed_;
  Scalar total_ = 1;  // of the two chances, with the errors so far
  PieceWidth width_{INFINITY};
  std::size_t work_ = 0;
};

}  // namespace rel::numerics
