#include "runtime/numerics/interpolation.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "compiler/syntax/diagnostic.h"

namespace rel::numerics {

// Of the polynomial through values at the points cos(pi i / degree).
auto Interpolant::coefficients_of(const Coefficients& values) -> Coefficients {
  static const auto cosines = [] {
    std::array<double, 2 * degree> made{};
    for (std::size_t i = 0; i < made.size(); ++i)
      made[i] = std::cos(std::numbers::pi * static_cast<double>(i) / degree);
    return made;
  }();
  const auto halved = [](std::size_t i) { return i % degree == 0 ? 0.5 : 1; };
  Coefficients series{};
  for (std::size_t j = 0; j <= degree; ++j) {
    for (std::size_t i = 1; i <= degree; ++i)
      series[j] +=
          halved(i) * halved(j) * 2 / degree * (values[i] - values[0]) * cosines[i * j % cosines.size()];
  }
  series[0] += values[0];
  return series;
}

auto Interpolant::derivative_of(const Coefficients& series) -> Coefficients {
  Coefficients slope{};
  for (std::size_t j = degree; j > 0; --j)
    slope[j - 1] = (j < degree ? slope[j + 1] : 0) + 2 * static_cast<double>(j) * series[j];
  slope[0] /= 2;
  return slope;
}

// By Clenshaw's recurrence.
double Interpolant::sum_at(const Coefficients& series, double x) {
  double next = 0;
  double after = 0;
  for (std::size_t j = degree; j > 0; --j) after = std::exchange(next, 2 * x * next + (series[j] - after));
  return x * next + (series[0] - after);
}

// Fits each curve between 2^from and 2^to at Chebyshev points. It tries the curve's logarithm first, which
// keeps relative precision, and then the curve itself. A fit is accepted if its last two coefficients are
// within the tolerance. If a curve has none, the piece comes back without series, and piece_at halves it.
auto Interpolant::make_piece(double from, double to) -> std::unique_ptr<Piece> {
  constexpr std::size_t most_pieces = 3000;
  if (++pieces_ > most_pieces)
    syntax::fail_at_limit({}, "a convolution is too uneven to be tabulated",
                          "estimate the measure with simulate(...)");
  Coefficients points{};
  for (std::size_t i = 0; i <= degree; ++i)
    points[i] = std::exp2(from + (to - from) *
                                     (1 + std::cos(std::numbers::pi * static_cast<double>(i) / degree)) / 2);
  const double* row = curves_.evaluate(points);

  // A kink or a step is never resolved; the piece around it ends up too narrow to count.
  const bool is_last = to - from < 0x1p-26;
  const double tolerance = (to - from < 0.25 ? 10 : 1) * (has_derivatives_ ? 1e-10 : 1e-11);
  const auto tail = [](const Coefficients& series) {
    return std::abs(series[degree]) + std::abs(series[degree - 1]);
  };
  const auto [least, most] = std::minmax_element(row, row + degree + 1);
  const bool is_level = *most <= 100 * *least;
  auto piece = std::make_unique<Piece>(Piece{from, to});
  for (std::size_t curve = 0; curve < curves_.count(); ++curve, row += degree + 1) {
    Coefficients values{};
    Coefficients logarithms{};
    const double sign = row[0] < 0 ? -1 : 1;
    double largest = 0;
    for (std::size_t i = 0; i <= degree; ++i) {
      if (std::isnan(row[i]) && (is_last || std::isnan(row[degree]))) curves_.explain(points[i], curve);
      values[i] = row[i];
      logarithms[i] = std::log(sign * row[i]);
      largest = std::max(largest, std::abs(row[i]));
    }
    Series series{{coefficients_of(logarithms)}, sign};
    // Where a curve is steep, as at the end of a bounded life, the rounding of the points themselves shows.
    const double blur = 1e-14 * std::abs(logarithms[0] - logarithms[degree]) / (to - from);
    if (!(tail(series.by_order[0]) <= tolerance + blur) || std::isinf(blur)) {
      series = {{coefficients_of(values)}, 0};
      const double allowed =
          has_derivatives_ && curve > 0 && is_level ? tolerance * (largest + 0.1 * *most) : 0;
      if (!is_last && !(tail(series.by_order[0]) <= allowed + 1e-290))
        return std::make_unique<Piece>(Piece{from, to});
    }
    for (std::size_t order = 1; order < 3; ++order)
      series.by_order[order] = derivative_of(series.by_order[order - 1]);
    piece->series.push_back(series);
  }
  return piece;
}

// Far from 1 most curves are powers, which are straight lines here, so the first pieces grow wider there.
auto Interpolant::piece_at(double exponent) -> const Piece& {
  if (last_ != nullptr && last_->from < exponent && exponent < last_->to) return *last_;
  const double width = std::abs(exponent) < 32 ? 4 : std::ldexp(1, std::ilogb(exponent) - 1);
  const double from = std::floor(exponent / width) * width;
  std::unique_ptr<Piece>& root = roots_[from + width / 2];
  if (!root) root = make_piece(from, std::min(from + width, 1000.0));
  Piece* piece = root.get();
  while (piece->series.empty()) {
    const double middle = (piece->from + piece->to) / 2;
    std::unique_ptr<Piece>& half = piece->halves[exponent <= middle ? 0 : 1];
    if (!half) half = exponent <= middle ? make_piece(piece->from, middle) : make_piece(middle, piece->to);
    piece = half.get();
  }
  return *(last_ = piece);
}

void Interpolant::evaluate(double point, std::span<double> results) {
  const std::size_t count = results.size() / 3;
  if (point <= 0) {
    if (at_zero_.empty()) {
      const double* values = curves_.evaluate(std::array{0.0});
      at_zero_.assign(values, values + count);
      at_zero_.resize(results.size());
    }
    std::ranges::copy(at_zero_, results.begin());
    return;
  }
  point = std::clamp(point, 0x1p-760, 0x1p999);
  const double exponent = std::log2(point);
  const Piece& piece = piece_at(exponent);
  const double x = (2 * exponent - piece.from - piece.to) / (piece.to - piece.from);
  const double stretch = 2 / ((piece.to - piece.from) * std::numbers::ln2);
  for (std::size_t curve = 0; curve < count; ++curve) {
    const auto& [by_order, sign] = piece.series[curve];
    const double value = sign == 0 ? sum_at(by_order[0], x) : sign * std::exp(sum_at(by_order[0], x));
    results[curve] = value;

    // These two are by the natural logarithm of the point.
    double first = stretch * sum_at(by_order[1], x);
    double second = stretch * stretch * sum_at(by_order[2], x);
    if (sign != 0) std::tie(first, second) = std::pair(value * first, value * (second + first * first));
    results[count + curve] = first / point;
    results[2 * count + curve] = (second - first) / point / point;
  }
}

}  // namespace rel::numerics
