#include "runtime/numerics/likelihood/likelihood.h"

#include <algorithm>
#include <boost/math/special_functions/trigamma.hpp>
#include <numbers>
#include <span>

#include "compiler/model/distribution_functions.h"

namespace rel::numerics {
namespace {

using Family = model::LifeTest::Family;
using Row = model::LifeTest::Row;

// Each standard law gives the logarithms of its density, R and F at z.
struct SmallestExtreme {
  static Jet density(const Jet& z) {
    const double hazard = std::exp(z.value);
    return z.through(z.value - hazard, 1 - hazard, -hazard);
  }
  static Jet above(const Jet& z) { return -exp(z); }
  static Jet below(const Jet& z) { return z.value < -40 ? z : z.value > 6.5 ? Jet() : log_of_rest(above(z)); }
};

struct Logistic {
  static Jet density(const Jet& z) { return above(z) * 2 + z; }
  static Jet above(const Jet& z) {
    const double small = std::exp(-std::abs(z.value));
    return z.through(-std::max(z.value, 0.0) - std::log1p(small), -(z.value > 0 ? 1 : small) / (1 + small),
                     -small / ((1 + small) * (1 + small)));
  }
  static Jet below(const Jet& z) { return above(-z); }
};

struct Gauss {
  static double height(double z) { return -0.5 * z * z - 0.5 * std::log(2 * std::numbers::pi); }
  static Jet density(const Jet& z) { return z.through(height(z.value), -z.value, -1); }
  static Jet above(const Jet& z) {
    const double x = z.value;
    if (x < 20) {
      const double value = std::log(0.5 * std::erfc(x / std::numbers::sqrt2));
      const double hazard = std::exp(height(x) - value);
      return z.through(value, -hazard, hazard * (x - hazard));
    }
    double excess = 0;  // of the hazard over z, by Laplace's continued fraction
    for (int level = 12; level > 0; --level) excess = level / (x + excess);
    return z.through(height(x) - std::log(x + excess), -(x + excess), -(x + excess) * excess);
  }
  static Jet below(const Jet& z) { return above(-z); }
};

// Of the logarithm of a gamma variate. Derivatives by the shape come from going through the series as jets.
class LogGamma {
 public:
  explicit LogGamma(const Jet& shape)
      : shape_(shape),
        norm_(shape.through(model::log_gamma(shape.value), model::digamma(shape.value),
                            boost::math::trigamma(shape.value))) {}

  [[nodiscard]] Jet density(const Jet& z) const { return shape_ * z - exp(z) - norm_; }
  [[nodiscard]] Jet above(const Jet& z) const { return is_low(z) ? log_of_rest(series(z)) : fraction(z); }
  [[nodiscard]] Jet below(const Jet& z) const { return is_low(z) ? series(z) : log_of_rest(fraction(z)); }

 private:
  [[nodiscard]] bool is_low(const Jet& z) const { return std::exp(z.value) < shape_.value + 1; }

  [[nodiscard]] Jet series(const Jet& z) const {
    const Jet x = exp(z);
    Jet term = inverse(shape_);
    Jet sum = term;
    for (int n = 1; term.value > 1e-18 * sum.value; ++n) sum = sum + (term = term * x * inverse(shape_ + n));
    return density(z) + log(sum);
  }

  // Legendre's, from a depth that suffices next to x = shape + 1, where it is slowest.
  [[nodiscard]] Jet fraction(const Jet& z) const {
    const Jet gap = exp(z) - shape_;
    const auto depth =
        static_cast<int>(15 + 120 / std::exp(z.value) +
                         10 * std::min(std::cbrt(shape_.value), 20 * shape_.value / (gap.value * gap.value)));
    Jet tail = gap + (2 * depth + 1);
    for (int level = depth; level > 0; --level)
      tail = gap + (2 * level - 1) + (shape_ + -level) * inverse(tail) * level;
    return density(z) - log(tail);
  }

  Jet shape_;
  Jet norm_;
};

// The sum of terms whose scores are linear in three jets, from the derivatives of each by its score alone.
// That spares most of the arithmetic of a jet in each row.
struct LinearTerms {
  void add(const Jet& by_score, double count, const std::array<double, 3>& factors) {
    value += count * by_score.value;
#pragma GCC unroll 3
    for (std::size_t i = 0; i < slope.size(); ++i) slope[i] += count * by_score.slope[0] * factors[i];
#pragma GCC unroll 6
    for (std::size_t i = 0; i < curve.size(); ++i)
      curve[i] += count * by_score.curve[0] * factors[Jet::rows[i]] * factors[Jet::columns[i]];
  }

  [[nodiscard]] Jet total(std::array<Jet, 3> changes) const {
    Jet sum{value};
    for (std::size_t i = 0; i < slope.size(); ++i) {
      changes[i].value = 0;
      sum = sum + changes[i] * slope[i];
    }
    for (std::size_t i = 0; i < curve.size(); ++i)
      sum = sum + changes[Jet::rows[i]] * changes[Jet::columns[i]] *
                      (Jet::rows[i] == Jet::columns[i] ? curve[i] / 2 : curve[i]);
    return sum;
  }

  double value = 0;
  std::array<double, 3> slope{};
  std::array<double, 6> curve{};
};

double middle_of(const Row& row) {
  return std::isinf(row.low) ? row.high : std::isinf(row.high) ? row.low : (row.low + row.high) / 2;
}

// The mean and standard deviation over the failures.
std::pair<double, double> moments(const std::vector<Row>& rows, double (*of)(const Row&)) {
  double count = 0;
  double mean = 0;
  double squares = 0;
  for (const Row& row : rows) {
    if (std::isinf(row.high)) continue;
    const double gap = of(row) - mean;
    mean += gap * row.count / (count += row.count);
    squares += row.count * gap * (of(row) - mean);
  }
  return {mean, std::sqrt(squares / count)};
}

}  // namespace

// Standardises the data, so that the search behaves alike in any unit and over any range. Times become
// logarithms, except for the normal family, and are then centred and scaled, as are the stresses. `constant_`
// holds what this change of variable adds to the log-likelihood of the exact times.
Likelihood::Likelihood(const model::LifeTest& test, std::optional<double> stress)
    : family_(test.family), rows_(test.rows) {
  const bool is_normal = family_ == Family::normal;
  for (Row& row : rows_) {
    if (is_normal) break;
    const bool is_exact = row.low == row.high;
    row.low = std::log(std::max(row.low, 0.0));
    row.high = is_exact ? row.low : std::log(row.high);
    if (is_exact) constant_ -= row.count * row.low;
  }
  std::tie(centre_, spread_) = moments(rows_, middle_of);
  double highest = centre_;
  double lowest = centre_;
  for (const Row& row : rows_)
    std::tie(lowest, highest) =
        std::pair(std::min(lowest, middle_of(row)), std::max(highest, middle_of(row)));
  // No row starts so far out that its term overflows.
  const double width = std::max({spread_, (highest - centre_) / 3, (centre_ - lowest) / 10, 1e-12});
  const bool has_spread = family_ != Family::exponential && family_ != Family::gamma;
  spread_ = has_spread ? width : 1;
  if (!has_spread) start_[0] = std::max(0.0, highest - centre_ - 3);
  if (test.has_stress)
    std::tie(stress_, stress_spread_) = moments(rows_, [](const Row& row) { return row.stress; });
  stress_ = stress.value_or(stress_);
  for (Row& row : rows_) {
    if (row.low == row.high) constant_ -= row.count * std::log(spread_);
    row = {(row.low - centre_) / spread_, (row.high - centre_) / spread_, row.count,
           test.has_stress ? (row.stress - stress_) / stress_spread_ : 0};
  }
}

double Likelihood::plain(std::size_t which, double parameter) const {
  const bool is_normal = family_ == Family::normal;
  if (which == 2) return parameter * (is_normal ? 1 : spread_) / stress_spread_;
  if (which == 0) return is_normal ? centre_ + spread_ * parameter : std::exp(centre_ + spread_ * parameter);
  const double spread = spread_ * std::exp(parameter);
  return family_ == Family::weibull || family_ == Family::loglogistic ? 1 / spread : spread;
}

// The log-likelihood with its derivatives. A row adds the logarithm of the density at its standard score if
// its time is exact, of R if it survived, and of the chance of its interval otherwise. That chance is a
// difference of F in the lower half of the law and of R in the upper, so that it keeps its digits.
template <class Standard>
Jet Likelihood::total(const Standard& family, const Parameters& parameters) const {
  const Jet location{parameters[0], {1, 0, 0}};
  const Jet log_spread = family_ == Family::gamma ? Jet() : Jet{parameters[1], {0, 1, 0}};
  const Jet slope{parameters[2], {0, 0, 1}};
  const Jet steepness = exp(-log_spread);
  const Jet origin = -(location * steepness);
  const Jet tilt = -(slope * steepness);
  const bool is_normal = family_ == Family::normal;
  const auto score = [&](double y, double stress) {
    if (stress == 0) return steepness * y + origin;
    if (!is_normal) return steepness * y + origin + tilt * stress;
    return (exp(slope * -stress) * (y + centre_ / spread_) + -centre_ / spread_) * steepness + origin;
  };
  double exact = 0;
  double exact_stress = 0;
  const auto term = [&](const Row& row) {
    if (std::isinf(row.low)) return family.below(score(row.high, row.stress));
    const Jet low = score(row.low, row.stress);
    if (std::isinf(row.high)) return family.above(low);
    if (row.low == row.high) return family.density(low);
    const Jet high = score(row.high, row.stress);
    const Jet before = family.below(high);
    if (before.value < -std::numbers::ln2) return before + log_of_rest(family.below(low) - before);
    const Jet after = family.above(low);
    const Jet share = family.above(high) - after;
    return share.value < -700 ? after : after + log_of_rest(share);
  };
  // In pieces, so that rounding errors stay small.
  constexpr std::size_t piece = 1024;
  Jet sum{constant_};
  for (std::size_t first = 0; first < rows_.size(); first += piece) {
    Jet part;
    LinearTerms linear;
    for (const Row& row : std::span(rows_).subspan(first, std::min(piece, rows_.size() - first))) {
      const bool is_exact = row.low == row.high;
      exact += is_exact ? row.count : 0;
      exact_stress += is_exact ? row.count * row.stress : 0;
      if (family_ == Family::gamma || (is_normal && row.stress != 0) || !(is_exact || std::isinf(row.high))) {
        part = part + term(row) * row.count;
        continue;
      }
      const Jet z{steepness.value * row.low + origin.value + tilt.value * row.stress, {1, 0, 0}};
      linear.add(is_exact ? family.density(z) : family.above(z), row.count, {row.low, 1, row.stress});
    }
    sum = sum + part + linear.total({steepness, origin, tilt});
  }
  return sum - log_spread * exact - slope * (is_normal ? exact_stress : 0);
}

Jet Likelihood::at(const Parameters& parameters) const {
  switch (family_) {
    case Family::exponential:
    case Family::weibull: return total(SmallestExtreme(), parameters);
    case Family::loglogistic: return total(Logistic(), parameters);
    case Family::gamma:
      // Beyond these shapes the series get too long, or the terms too small.
      return std::abs(parameters[1]) < 20 ? total(LogGamma(exp(Jet{parameters[1], {0, 1, 0}})), parameters)
                                          : Jet{NAN};
    case Family::lognormal:
    case Family::normal: return total(Gauss(), parameters);
  }
  __builtin_unreachable();
}

}  // namespace rel::numerics
