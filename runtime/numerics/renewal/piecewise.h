// Functions on a growing range from 0, as polynomials on pieces, and their convolutions.
#pragma once

#include <array>
#include <vector>

#include "runtime/numerics/markov/generator.h"

namespace rel::numerics {

// A polynomial has this many coefficients, and is given by its values at as many Gauss points.
constexpr std::size_t piece_order = 10;

struct GaussRule {
  using Row = std::array<double, piece_order>;
  Row nodes{};                               // from -1 to 1
  Row weights{};                             // they sum to 1
  std::array<Row, piece_order> to_powers{};  // from values to coefficients
  std::array<Row, 2> to_highest{};           // to the two highest Legendre coefficients

  static const GaussRule& get();
};

// `Scalar` is double or Complex.
template <class Scalar>
class Piecewise {
 public:
  using Values = std::array<Scalar, piece_order>;

  // Of the interpolation through these values.
  static double error_of(const Values& values);
  static Scalar mean_of(const Values& values);
  static GaussRule::Row points_in(double from, double to);

  void append(double to, const Values& values);
  void remove_last();
  [[nodiscard]] double end() const { return edges_.back(); }
  // The next edge above x.
  [[nodiscard]] double edge_after(double x) const { return edges_[piece_at(x, true) + 1]; }

  // Beyond its end it is 0. At an edge, the piece before counts.
  [[nodiscard]] Scalar at(double x) const;
  [[nodiscard]] Scalar slope_at(double x) const;
  [[nodiscard]] Scalar integral_to(double x) const;

  // The integral of this at y times `other` at t - y. `work` counts the pieces.
  Scalar convolved(const Piecewise& other, double t, std::size_t& work) const;
  // The same with each of the polynomials on a piece from `from` to `to` that is 1 at one point and 0 at the
  // others.
  Values convolved_with_piece(double from, double to, double t, std::size_t& work) const;

 private:
  struct Piece {
    Values powers;
    Values weighted;  // at the Gauss points, times their weights
    Scalar mass;      // of the pieces before it
    Scalar moment;
  };

  [[nodiscard]] std::size_t piece_at(double x, bool after) const;
  [[nodiscard]] Values values_in(std::size_t piece, const GaussRule::Row& points) const;
  [[nodiscard]] Values weighted_in(std::size_t piece, double from, double to,
                                   const GaussRule::Row& points) const;
  [[nodiscard]] std::size_t head_below(double reach) const;
  Scalar half_of(const Piecewise& other, double t, std::size_t& work) const;

  std::vector<double> edges_{0};
  std::vector<Piece> pieces_;
};

}  // namespace rel::numerics
