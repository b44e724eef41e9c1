// Curves on (0, infinity) as Chebyshev series in the logarithm of their variable, made piece by piece as they
// are asked for. A piece depends only on its place, so a value does not depend on what was asked before.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <vector>

#include "runtime/numerics/curves.h"

namespace rel::numerics {

class Interpolant {
 public:
  // Each curve keeps 1e-11 of itself. With `has_derivatives`, those after the first may cross 0.
  Interpolant(Curves& curves, bool has_derivatives) : curves_(curves), has_derivatives_(has_derivatives) {}

  // The curves' values at `point`, then their first derivatives, then their second. At 0 those count as 0.
  void evaluate(double point, std::span<double> results);

 private:
  static constexpr std::size_t degree = 16;
  using Coefficients = std::array<double, degree + 1>;

  struct Series {
    std::array<Coefficients, 3> by_order;
    double sign;  // of a curve whose logarithm this is; 0 if it is the curve itself
  };

  struct Piece {
    double from;  // in log2 of the variable
    double to;
    std::vector<Series> series = {};  // none if the piece has to be halved
    std::array<std::unique_ptr<Piece>, 2> halves = {};
  };

  static Coefficients coefficients_of(const Coefficients& values);
  static Coefficients derivative_of(const Coefficients& series);
  static double sum_at(const Coefficients& series, double x);
  std::unique_ptr<Piece> make_piece(double from, double to);
  const Piece& piece_at(double exponent);

  Curves& curves_;
  bool has_derivatives_;
  std::map<double, std::unique_ptr<Piece>> roots_;
  const Piece* last_ = nullptr;
  std::vector<double> at_zero_;
  std::size_t pieces_ = 0;
};

}  // namespace rel::numerics
