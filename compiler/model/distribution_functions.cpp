#include "compiler/model/distribution_functions.h"

#include <algorithm>
#include <numbers>

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/log1p.hpp>

#include "compiler/model/elementary.h"

namespace rel::model {
namespace {

namespace math = boost::math;
using Quiet = math::policies::policy<math::policies::overflow_error<math::policies::ignore_error>>;
// Random draws can do without the extra digits of long double.
using Plain = math::policies::normalise<Quiet, math::policies::promote_double<false>>::type;
using Wide = long double;

// Kernels cannot unwind, so Boost's refusals become NaN, which the caller reports.
template <class Formula>
double or_nan(Formula formula) {
  try {
    return static_cast<double>(formula());
  } catch (const std::exception&) {
    return not_a_number;
  }
}

// From this shape on, Boost's series are too long, and two terms of Temme's expansion have all digits.
constexpr double huge_shape = 1e6;

// P or Q at x = a (1 + excess), by Temme's uniform expansion (DLMF 8.12). Wherever the result is a double
// above 0 and below 1, eta is below 0.04.
Wide gamma_by_expansion(Wide a, Wide excess, bool is_above) {
  if (std::abs(excess) > 0.05L) return (excess > 0) == is_above ? 0 : 1;
  const Wide half_square = -math::log1pmx(excess, Quiet());
  const Wide eta = std::copysign(std::sqrt(2 * half_square), excess);
  const Wide first =
      -1 / 3.0L +
      eta * (1 / 12.0L +
             eta * (-2 / 135.0L +
                    eta * (1 / 864.0L + eta * (1 / 2835.0L + eta * (-139 / 777600.0L + eta / 25515)))));
  const Wide second = -1 / 540.0L + eta * (-1 / 288.0L + eta * (1 / 378.0L - eta * 77 / 77760));
  const Wide rest =
      std::exp(-a * half_square) / std::sqrt(2 * std::numbers::pi_v<Wide> * a) * (first + second / a);
  const Wide sign = is_above ? 1 : -1;
  return std::erfc(sign * eta * std::sqrt(a / 2)) / 2 + sign * rest;
}

// With Stirling's series for Gamma(a).
Wide density_by_expansion(Wide a, Wide x) {
  if (std::abs(x - a) > 0.05L * a) return 0;
  return std::exp(a * math::log1pmx((x - a) / a, Quiet()) - 1 / (12 * a)) *
         std::sqrt(a / (2 * std::numbers::pi_v<Wide>)) / x;
}

// At a fixed x / a the chance hardly changes with a, so a difference has digits to spare for that part.
Wide shape_slope_by_expansion(Wide a, Wide x) {
  constexpr Wide step = 1e-8L;
  const Wide excess = (x - a) / a;
  const Wide change =
      gamma_by_expansion(a * (1 + step), excess, x > a) - gamma_by_expansion(a * (1 - step), excess, x > a);
  return (x > a ? -change : change) / (2 * step * a) - x / a * density_by_expansion(a, x);
}

// Newton's method on the logarithm of the smaller chance, from Wilson and Hilferty's approximation.
Wide quantile_by_expansion(Wide a, double p, double q) {
  if (std::min(p, q) == 0) return p == 0 ? 0 : std::numeric_limits<Wide>::infinity();
  Wide x = a * std::pow(1 - 1 / (9 * a) + normal_quantile(p, q) / (3 * std::sqrt(a)), 3);
  for (int round = 0; round < 4; ++round) {
    const Wide chance = gamma_by_expansion(a, (x - a) / a, q < p);
    if (const Wide density = density_by_expansion(a, x); density > 0)
      x += (q < p ? 1 : -1) * std::log(chance / std::min(p, q)) * chance / density;
  }
  return x;
}

// P = sum of x^(a+n) e^-x / Gamma(a+n+1), differentiated term by term. For x < a + 1.
Wide shape_slope_by_series(Wide a, Wide x) {
  Wide term = math::gamma_p_derivative(a + 1, x, Quiet());
  Wide factor = std::log(x) - math::digamma(a + 1, Quiet());
  Wide sum = 0;
  for (std::size_t n = 1; term > 0; ++n) {
    sum += term * factor;
    term *= x / (a + static_cast<Wide>(n));
    factor -= 1 / (a + static_cast<Wide>(n));
    if (std::abs(term * factor) < 1e-19L * std::abs(sum)) break;
  }
  return sum;
}

// Q = x^a e^-x / (Gamma(a) D), with Legendre's continued fraction D and its derivative summed from the far
// end.
Wide shape_slope_by_fraction(Wide a, Wide x) {
  Wide fraction = 1;
  Wide slope = 0;
  for (auto level = static_cast<std::size_t>(200 + 12 * std::sqrt(a)); level > 0; --level) {
    const auto n = static_cast<Wide>(level);
    const Wide quotient = n * (a - n) / fraction;
    slope = -1 + (n - quotient * slope) / fraction;
    fraction = x + 2 * n - 1 - a + quotient;
  }
  return -math::gamma_q(a, x, Quiet()) * (std::log(x) - math::digamma(a, Quiet()) - slope / fraction);
}

// Far below the mean, Boost's intermediate Gamma(shape) overflows although the answer is a plain 0.
bool is_far_below(double shape, double x) { return shape > 1000 && x < shape * 1e-3; }

}  // namespace

double log_gamma(double x) {
  return or_nan([=] { return math::lgamma(x, Quiet()); });
}

double digamma(double x) {
  return or_nan([=] { return math::digamma(x, Quiet()); });
}

double gamma_below(double shape, double x) {
  if (std::isnan(shape + x)) return not_a_number;
  if (shape >= huge_shape)
    return static_cast<double>(gamma_by_expansion(shape, (Wide{x} - shape) / shape, false));
  if (is_far_below(shape, x)) return 0;
  return x > 1e300 ? 1 : or_nan([=] { return math::gamma_p(shape, x, Quiet()); });
}

double gamma_above(double shape, double x) {
  if (std::isnan(shape + x)) return not_a_number;
  if (shape >= huge_shape)
    return static_cast<double>(gamma_by_expansion(shape, (Wide{x} - shape) / shape, true));
  if (is_far_below(shape, x)) return 1;
  return x > 1e300 ? 0 : or_nan([=] { return math::gamma_q(shape, x, Quiet()); });
}

double gamma_density(double shape, double x) {
  if (std::isnan(shape + x)) return not_a_number;
  if (shape >= huge_shape) return static_cast<double>(density_by_expansion(shape, x));
  if (x > 1e300 || is_far_below(shape, x)) return 0;
  return or_nan([=] { return math::gamma_p_derivative(Wide{shape}, Wide{x}, Quiet()); });
}

double gamma_shape_slope(double shape, double x) {
  if (!(shape > 0 && x >= 0)) return not_a_number;
  if (x == 0 || x > 1e300 || is_far_below(shape, x)) return 0;
  if (shape >= huge_shape) return static_cast<double>(shape_slope_by_expansion(shape, x));
  return or_nan(
      [=] { return x < shape + 1 ? shape_slope_by_series(shape, x) : shape_slope_by_fraction(shape, x); });
}

double gamma_quantile(double shape, double p, double q) {
  if (std::isnan(shape + p + q)) return not_a_number;
  if (shape >= huge_shape) return static_cast<double>(quantile_by_expansion(shape, p, q));
  return or_nan(
      [=] { return p <= q ? math::gamma_p_inv(shape, p, Plain()) : math::gamma_q_inv(shape, q, Plain()); });
}

double normal_quantile(double p, double q) {
  return std::copysign(elementary::normal_score(std::min({p, q, 0.5})), p - q);
}

double beta_quantile(double alpha, double beta, double p, double q) {
  if (std::isnan(alpha + beta + p + q)) return not_a_number;
  return or_nan([=] {
    return p <= q ? math::ibeta_inv(alpha, beta, p, Quiet()) : math::ibetac_inv(alpha, beta, q, Quiet());
  });
}

double gamma_constant(double shape) {
  if (std::isnan(shape)) return shape;
  const Wide a = shape;
  // The density there is b^a e^-b / Gamma(a + 1).
  return or_nan([=] {
    return a < huge_shape ? math::gamma_p_derivative(a + 1, std::max<Wide>(a, 1), Quiet())
                          : density_by_expansion(a + 1, a);
  });
}

double binomial_tail(double k, double n, double p, double q) {
  if (std::isnan(p + q)) return not_a_number;
  return or_nan([=] {
    return p <= q ? math::ibeta(k, n - k + 1, p, Quiet()) : math::ibetac(n - k + 1, k, q, Quiet());
  });
}

double binomial_mass(double k, double n, double p, double q) {
  if (std::isnan(p + q)) return not_a_number;
  if (k <= -1 || k >= n + 1) return 0;
  const double rare = p <= q ? k : n - k;
  if (std::min(p, q) == 0) return rare == 0 ? 1 : 0;
  return or_nan([=] {
    return math::ibeta_derivative(Wide{rare + 1}, Wide{n - rare + 1}, Wide{std::min(p, q)}, Quiet()) /
           (n + 1);
  });
}

double poisson_quantile(double mean, double p, double q) {
  if (!(mean >= 0 && mean < 1e15 && p > 0 && q > 0)) return NAN;
  const auto suffices = [&](double n) {
    return p < 0.5 ? gamma_above(n + 1, mean) >= p : gamma_below(n + 1, mean) <= q;
  };
  double too_few = -1;
  double enough = std::ceil(mean + 40 * std::sqrt(mean) + 800);
  while (enough - too_few > 1) {
    const double middle = std::floor((too_few + enough) / 2);
    (suffices(middle) ? enough : too_few) = middle;
  }
  return enough;
}

// Comes down from far above, in short steps where the normal hazard bends.
double graft_point(double mean, double sd, double modulus, double scale) {
  const auto is_weibull_higher = [&](double x) {
    const double z = (x - mean) / sd;
    const double normal =
        z > 30
            ? std::log(z + 1 / (z + 2 / (z + 3 / (z + 4 / z))))
            : -0.5 * z * z - std::log(std::sqrt(std::numbers::pi / 2) * std::erfc(z / std::numbers::sqrt2));
    return std::log(modulus * sd / x) + modulus * std::log(x / scale) > normal;
  };
  double high = 1e6 * std::max({mean, sd, scale});
  if (!std::isfinite(high + mean + sd + modulus + scale)) return NAN;
  const bool at_top = is_weibull_higher(high);
  double low = high;
  while (is_weibull_higher(low) == at_top) {
    if (low < 1e-12 * std::min(sd, scale) || low < 1e-300) return NAN;
    high = low;
    low = std::min(high * (1 - 1e-12), high - std::min(high / 20, std::max(sd, std::abs(high - mean)) / 50));
  }
  for (int halvings = 0; halvings < 64; ++halvings)
    (is_weibull_higher((low + high) / 2) == at_top ? high : low) = (low + high) / 2;
  return high;
}

}  // namespace rel::model
