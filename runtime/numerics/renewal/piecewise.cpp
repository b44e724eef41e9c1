#include "runtime/numerics/renewal/piecewise.h"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <numeric>

namespace rel::numerics {
namespace {

using Row = GaussRule::Row;

// Pieces that end below this share of the scale on which the other factor changes count as one point.
constexpr double negligible_width = 1e-5;

template <class Scalar>
Scalar weighed(const Row& weights, const std::array<Scalar, piece_order>& values) {
  return std::inner_product(weights.begin(), weights.end(), values.begin(), Scalar(0));
}

GaussRule make_gauss_rule() {
  using Gauss = boost::math::quadrature::gauss<double, piece_order>;
  GaussRule rule;
  for (std::size_t i = 0; i < piece_order; ++i) {
    const std::size_t away = i < piece_order / 2 ? piece_order / 2 - 1 - i : i - piece_order / 2;
    rule.nodes[i] = (i < piece_order / 2 ? -1 : 1) * Gauss::abscissa()[away];
    rule.weights[i] = Gauss::weights()[away] / 2;
  }
  for (std::size_t i = 0; i < piece_order; ++i) {
    std::array<long double, piece_order> lagrange{1};
    for (std::size_t j = 0; j < piece_order; ++j) {
      for (std::size_t k = piece_order; j != i && k-- > 0;) {
        lagrange[k] = ((k > 0 ? lagrange[k - 1] : 0) - rule.nodes[j] * lagrange[k]) /
                      (static_cast<long double>(rule.nodes[i]) - rule.nodes[j]);
      }
    }
    for (std::size_t k = 0; k < piece_order; ++k) rule.to_powers[k][i] = static_cast<double>(lagrange[k]);
    for (const unsigned k : {0U, 1U}) {
      const unsigned degree = piece_order - 1 - k;
      rule.to_highest[k][i] = (2 * degree + 1) * rule.weights[i] * std::legendre(degree, rule.nodes[i]);
    }
  }
  return rule;
}

}  // namespace

const GaussRule& GaussRule::get() {
  static const GaussRule rule = make_gauss_rule();
  return rule;
}

template <class Scalar>
double Piecewise<Scalar>::error_of(const Values& values) {
  const GaussRule& rule = GaussRule::get();
  return size_of(weighed(rule.to_highest[0], values)) + 0.25 * size_of(weighed(rule.to_highest[1], values));
}

template <class Scalar>
Scalar Piecewise<Scalar>::mean_of(const Values& values) {
  return weighed(GaussRule::get().weights, values);
}

template <class Scalar>
Row Piecewise<Scalar>::points_in(double from, double to) {
  Row points = GaussRule::get().nodes;
  for (double& point : points) point = from + (to - from) / 2 * (1 + point);
  return points;
}

template <class Scalar>
void Piecewise<Scalar>::append(double to, const Values& values) {
  const GaussRule& rule = GaussRule::get();
  Piece piece{};
  for (std::size_t i = 0; i < piece_order; ++i) {
    piece.powers[i] = weighed(rule.to_powers[i], values);
    piece.weighted[i] = values[i] * (rule.weights[i] * (to - end()));
  }
  if (!pieces_.empty()) {
    const Piece& last = pieces_.back();
    piece.mass = std::accumulate(last.weighted.begin(), last.weighted.end(), last.mass);
    piece.moment = last.moment + weighed(points_in(edges_[pieces_.size() - 1], end()), last.weighted);
  }
  pieces_.push_back(piece);
  edges_.push_back(to);
}

template <class Scalar>
void Piecewise<Scalar>::remove_last() {
  pieces_.pop_back();
  edges_.pop_back();
}

template <class Scalar>
std::size_t Piecewise<Scalar>::piece_at(double x, bool after) const {
  const auto inner = edges_.begin() + 1;
  return static_cast<std::size_t>(
      (after ? std::upper_bound(inner, edges_.end() - 1, x) : std::lower_bound(inner, edges_.end() - 1, x)) -
      inner);
}

template <class Scalar>
auto Piecewise<Scalar>::values_in(std::size_t piece, const Row& points) const -> Values {
  const double scale = 2 / (edges_[piece + 1] - edges_[piece]);
  Row local;
  for (std::size_t i = 0; i < piece_order; ++i) local[i] = (points[i] - edges_[piece]) * scale - 1;
  Values values{};
  for (std::size_t power = piece_order; power-- > 0;) {
    const Scalar coefficient = pieces_[piece].powers[power];
#pragma GCC unroll 10
    for (std::size_t i = 0; i < piece_order; ++i) values[i] = values[i] * local[i] + coefficient;
  }
  return values;
}

template <class Scalar>
Scalar Piecewise<Scalar>::at(double x) const {
  if (pieces_.empty() || x > end()) return 0;
  const std::size_t piece = piece_at(x, false);
  const double local = 2 * (x - edges_[piece]) / (edges_[piece + 1] - edges_[piece]) - 1;
  Scalar value = 0;
  for (std::size_t power = piece_order; power-- > 0;) value = value * local + pieces_[piece].powers[power];
  return value;
}

template <class Scalar>
Scalar Piecewise<Scalar>::slope_at(double x) const {
  const std::size_t piece = piece_at(x, false);
  const double scale = 2 / (edges_[piece + 1] - edges_[piece]);
  Scalar value = 0;
  for (std::size_t power = piece_order; power-- > 1;)
    value =
        value * ((x - edges_[piece]) * scale - 1) + static_cast<double>(power) * pieces_[piece].powers[power];
  return value * scale;
}

template <class Scalar>
auto Piecewise<Scalar>::weighted_in(std::size_t piece, double from, double to, const Row& points) const
    -> Values {
  if (from == edges_[piece] && to == edges_[piece + 1]) return pieces_[piece].weighted;
  Values values = values_in(piece, points);
  const Row& weights = GaussRule::get().weights;
  for (std::size_t i = 0; i < piece_order; ++i) values[i] *= weights[i] * (to - from);
  return values;
}

template <class Scalar>
Scalar Piecewise<Scalar>::integral_to(double x) const {
  if (pieces_.empty()) return 0;
  const double to = std::min(x, end());
  const std::size_t piece = piece_at(to, false);
  const Values rest = weighted_in(piece, edges_[piece], to, points_in(edges_[piece], to));
  return std::accumulate(rest.begin(), rest.end(), pieces_[piece].mass);
}

template <class Scalar>
std::size_t Piecewise<Scalar>::head_below(double reach) const {
  return piece_at(negligible_width * reach, true);
}

// Over y up to t / 2, so that y keeps its digits where this function has its finest pieces. Between the edges
// of both factors, the Gauss rule is exact.
template <class Scalar>
Scalar Piecewise<Scalar>::half_of(const Piecewise& other, double t, std::size_t& work) const {
  const double last = std::min(t / 2, end());
  double from = std::max(0.0, t - other.end());
  if (!(from < last)) return 0;
  std::size_t theirs = other.piece_at(std::min(t, other.end()), false);
  std::size_t own = from > 0 ? piece_at(from, true) : head_below(std::min(t - other.edges_[theirs], last));
  Scalar sum = 0;
  if (from == 0 && own > 0) {
    sum = pieces_[own].mass * other.at(t) - pieces_[own].moment * other.slope_at(t);
    from = edges_[own];
  }
  while (from < last) {
    const double to = std::min({edges_[own + 1], t - other.edges_[theirs], last});
    if (to > from) {
      Row points = points_in(from, to);
      const Values weighted = weighted_in(own, from, to, points);
      for (double& point : points) point = t - point;
      const Values values = other.values_in(theirs, points);
      for (std::size_t i = 0; i < piece_order; ++i) sum += weighted[i] * values[i];
      ++work;
      from = to;
    }
    if (to == last) break;
    to == edges_[own + 1] ? ++own : --theirs;
  }
  return sum;
}

template <class Scalar>
Scalar Piecewise<Scalar>::convolved(const Piecewise& other, double t, std::size_t& work) const {
  return pieces_.empty() || other.pieces_.empty() ? 0
                                                  : half_of(other, t, work) + other.half_of(*this, t, work);
}

template <class Scalar>
auto Piecewise<Scalar>::convolved_with_piece(double from, double to, double t, std::size_t& work) const
    -> Values {
  if (pieces_.empty()) return {};
  const double last = std::min(t - from, end());
  const double scale = 2 / (to - from);
  const double here = (t - from) * scale - 1;
  std::size_t own = head_below(last);
  Values moments{};
  double power = 1;
  for (std::size_t k = 0; k < piece_order; ++k, power *= here) {
    moments[k] += pieces_[own].mass * power;
    if (k + 1 < piece_order)
      moments[k + 1] -= pieces_[own].moment * (scale * static_cast<double>(k + 1) * power);
  }
  for (; own < pieces_.size() && edges_[own] < last; ++own, ++work) {
    const double stop = std::min(edges_[own + 1], last);
    Row local = points_in(edges_[own], stop);
    Values terms = weighted_in(own, edges_[own], stop, local);
    for (double& point : local) point = here - point * scale;
    for (Scalar& moment : moments) {
#pragma GCC unroll 10
      for (std::size_t i = 0; i < piece_order; ++i) moment += std::exchange(terms[i], terms[i] * local[i]);
    }
  }
  const GaussRule& rule = GaussRule::get();
  Values found{};
  for (std::size_t k = 0; k < piece_order; ++k) {
    for (std::size_t i = 0; i < piece_order; ++i) found[i] += moments[k] * rule.to_powers[k][i];
  }
  return found;
}

template class Piecewise<double>;
template class Piecewise<Complex>;

}  // namespace rel::numerics
