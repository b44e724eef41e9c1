// A law's density and survival as piecewise polynomials, made as far as they are needed.
#pragma once

#include <span>

#include "runtime/numerics/curves.h"
#include "runtime/numerics/renewal/piecewise.h"

namespace rel::numerics {

// The relative error that a piece aims for.
constexpr double piece_tolerance = 2e-7;

// Chooses the width of each next piece from the error of the last try, as a share of what is allowed.
struct PieceWidth {
  // Returns whether the piece stands. One that cannot be made narrower does.
  bool judge(double from, double to, double error);
  double next;
};

// Three curves in a row give R, F and the density. For Complex, their derivatives are six curves further on.
struct LawCurves {
  Curves* curves;
  std::size_t first;
  std::span<const double> kinks;  // pairs of a point and its period

  // The least time at which F has risen by this much, roughly; infinite if it never does.
  [[nodiscard]] double time_of_rise(double rise) const;
};

template <class Scalar>
class TabulatedLaw {
 public:
  // A chance below `least_mass` need not have its place.
  TabulatedLaw(const LawCurves& law, double least_mass);

  // Returns the number of pieces that it has tried.
  std::size_t extend_to(double time);
  [[nodiscard]] bool has_ended() const { return has_ended_; }

  Scalar at_once = 0;  // the chance of a time of 0
  Piecewise<Scalar> density;
  Piecewise<Scalar> survival;

 private:
  void try_piece();

  LawCurves law_;
  double least_mass_;
  PieceWidth width_;
  bool has_ended_ = false;
};

}  // namespace rel::numerics
