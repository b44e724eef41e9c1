#include "runtime/numerics/renewal/tabulated_law.h"

#include <algorithm>

#include "runtime/numerics/life_integral.h"

namespace rel::numerics {
namespace {

enum LawRow : std::uint8_t { works_row, failed_row, density_row };

template <class Scalar>
Scalar read_curve(const LawCurves& law, const double* values, std::span<const double> points, LawRow row,
                  std::size_t at) {
  const auto read = [&](std::size_t curve) {
    if (std::isnan(values[curve * points.size() + at])) law.curves->explain(points[at], curve);
    return values[curve * points.size() + at];
  };
  if constexpr (std::is_same_v<Scalar, Complex>) {
    return {read(law.first + row), complex_step * read(law.first + row + 6)};
  } else {
    return read(law.first + row);
  }
}

}  // namespace

bool PieceWidth::judge(double from, double to, double error) {
  const double narrowest = std::max(0x1p-40 * from, 1e-280);
  const bool stands = error <= 1 || to - from <= 1.5 * narrowest;
  // Near a pole at 0, the error falls only slowly with the width.
  const double factor = !stands && from == 0 ? 0x1p-4 : std::clamp(0.8 * std::pow(error, -0.1), 0.25, 4.0);
  next = std::max(stands && error < 0.1 ? std::max(next, (to - from) * factor)
                                        : (to - from) * (std::isnan(factor) ? 0.25 : factor),
                  narrowest);
  if (stands) next = std::min(std::max(next, to - from), 4 * to);
  return stands;
}

double LawCurves::time_of_rise(double rise) const {
  constexpr std::size_t steps = 120;
  std::array<double, steps + 2> points{};
  double low = -960;
  double step = 16;
  for (int round = 0; round < 4; ++round, step /= steps) {
    for (std::size_t i = 0; i <= steps; ++i) points[i + 1] = std::exp2(low + step * static_cast<double>(i));
    const double* values = curves->evaluate(points);
    const auto failed = [&](std::size_t at) {
      return read_curve<double>(*this, values, points, failed_row, at);
    };
    std::size_t reached = 1;
    while (reached < points.size() && failed(reached) - failed(0) < rise) ++reached;
    if (reached == points.size()) return round == 0 ? INFINITY : points.back();
    if (reached == 1) return points[1];
    low += step * static_cast<double>(reached - 2);
  }
  return std::exp2(low + step * steps);
}

template <class Scalar>
TabulatedLaw<Scalar>::TabulatedLaw(const LawCurves& law, double least_mass)
    : law_(law), least_mass_(least_mass), width_{std::min(law.time_of_rise(1e8 * least_mass), horizon)} {
  const std::array start{0.0};
  at_once = read_curve<Scalar>(law, law.curves->evaluate(start), start, failed_row, 0);
  has_ended_ = std::real(at_once) == 1;
}

template <class Scalar>
std::size_t TabulatedLaw<Scalar>::extend_to(double time) {
  constexpr std::size_t most_at_once = 100'000;
  std::size_t tries = 0;
  for (; !has_ended_ && density.end() < time; ++tries) {
    if (tries > most_at_once) return SIZE_MAX / 2;
    try_piece();
  }
  return tries;
}

// The rise of F across the piece tells whether a peak hides between its points.
template <class Scalar>
void TabulatedLaw<Scalar>::try_piece() {
  using Table = Piecewise<Scalar>;
  const double from = density.end();
  double to = from + width_.next;
  for (std::size_t i = 0; i + 1 < law_.kinks.size() && (from == 0 || std::real(survival.at(from)) > 1e-8);
       i += 2) {
    const double past = from * (1 + 0x1p-44) - law_.kinks[i];
    const double period = law_.kinks[i + 1];
    const double kink = law_.kinks[i] + (past < 0 ? 0 : (std::floor(past / period) + 1) * period);
    if (kink > from) to = std::min(to, kink);
  }
  std::array<double, piece_order + 2> points{from, to};
  std::ranges::copy(Table::points_in(from, to), points.begin() + 2);
  const double* values = law_.curves->evaluate(points);
  const auto read = [&](LawRow row, std::size_t at) {
    return read_curve<Scalar>(law_, values, points, row, at);
  };
  typename Table::Values densities;
  typename Table::Values chances;
  for (std::size_t i = 0; i < piece_order; ++i) {
    densities[i] = read(density_row, i + 2);
    chances[i] = read(works_row, i + 2);
  }
  const bool is_early = std::real(read(failed_row, 1)) < 0.5;
  const Scalar mass =
      is_early ? read(failed_row, 1) - read(failed_row, 0) : read(works_row, 0) - read(works_row, 1);
  const Scalar lacking = mass / (to - from) - Table::mean_of(densities);
  const double noise = 1e-13 * size_of(read(is_early ? failed_row : works_row, is_early ? 1 : 0));
  const double lowest = size_of(std::ranges::min(densities, {}, size_of<Scalar>));
  // Once most first lives have ended, later ones outweigh their tail.
  const double floor =
      ((is_early ? 0.1 : 1e-4) * least_mass_ + noise) / (to - from) + (is_early ? 0 : 3e-9 / to);
  const double negligible = 1e-10 * size_of(survival.integral_to(from)) / to;
  const double error = std::max(
      (Table::error_of(densities) + 100 * size_of(lacking)) / (piece_tolerance * lowest + floor),
      Table::error_of(chances) / (0.1 * piece_tolerance * size_of(chances.back()) + negligible + 1e-300));
  if (!width_.judge(from, to, error)) return;
  if (!(error <= 1)) densities.fill(mass / (to - from));
  for (Scalar& value : densities)
    value += error <= 1 && size_of(lacking) * (to - from) > 0.01 * noise ? lacking : 0;
  density.append(to, densities);
  survival.append(to, chances);
  has_ended_ = size_of(read(works_row, 1)) <= 1e-3 * negligible;
}

template class TabulatedLaw<double>;
template class TabulatedLaw<Complex>;

}  // namespace rel::numerics
