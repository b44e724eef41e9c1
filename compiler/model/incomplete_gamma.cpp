#include "compiler/model/incomplete_gamma.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "compiler/model/distribution_functions.h"
#include "compiler/model/elementary.h"

namespace rel::model {
namespace {

// Each step is a loop over N points, which the compiler turns into vector instructions.
template <std::size_t N>
using Pack = std::array<double, N>;
#define REL_EACH _Pragma("omp simd") for (std::size_t i = 0; i < N; ++i)

// Below this range, 1 - P loses digits before the split; above it, the series is too long.
bool is_usual(double shape) { return shape >= 0.05 && shape <= 1e4; }
// From here on, all of a usual shape's density has underflowed.
constexpr double farthest = 1e5;

template <std::size_t N>
bool any(const Pack<N>& flags) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < N; ++i) sum += flags[i];
  return sum != 0;
}

// a log(x / b) + b - x, for b = max(a, 1). Its terms are large and cancel, so each keeps its rounding error.
elementary::Pair<double> exponent_at(double a, double x) {
  const double b = if_less(a, 1, 1, a);
  const double ratio = x / b;
  const auto [high, low] = elementary::log_in_two_parts(ratio, fused(-ratio, b, x) / x);
  const double product = a * high;
  const auto lost_in = [](double first, double second) {
    const double part = (first + second) - first;
    return (first - ((first + second) - part)) + (second - part);
  };
  const double lost = fused(a, low, fused(a, high, -product)) + (lost_in(b, -x) + lost_in(product, b - x));
  return {if_less(0, ratio, product + (b - x), -infinity), if_less(0, ratio, lost, 0)};
}

// With the factor x^a e^-x / Gamma(a + 1), the sum is P on the left of the split and 1 - P on the right.
template <std::size_t N, bool with_slope = false>
struct Expansion {
  Expansion(const Pack<N>& a, const Pack<N>& x, const Pack<N>& is_left) {
    Pack<N> is_right;
    REL_EACH is_right[i] = 1 - is_left[i];
    if (any(is_left)) add_series(a, x, is_left);
    if (any(is_right)) add_fraction(a, x, is_right);
  }

  // The sum of x^n / ((a + 1) ... (a + n)), over one common denominator. All are scaled by 1 / b.
  void add_series(const Pack<N>& a, const Pack<N>& x, Pack<N> is_open) {
    Pack<N> step, start, y, power, top, bottom, harmonic{}, weighted{}, kept_top{}, kept_bottom,
        kept_weighted{};
    REL_EACH {
      step[i] = 1 / if_less(a[i], 1, 1, a[i]);
      start[i] = a[i] * step[i];
      y[i] = x[i] * step[i] * is_open[i];
      power[i] = top[i] = bottom[i] = kept_bottom[i] = 1;
    }
    for (int round = 0; round < 400 && any(is_open); ++round) {
      REL_EACH {
#pragma GCC unroll 6
        for (int n = 1; n <= 6; ++n) {
          const double factor = fused(6 * round + n, step[i], start[i]);
          power[i] *= y[i];
          top[i] = fused(top[i], factor, power[i]);
          bottom[i] *= factor;
          if constexpr (with_slope) {
            harmonic[i] += step[i] / factor;
            weighted[i] = fused(weighted[i], factor, power[i] * harmonic[i]);
          }
        }
        kept_top[i] = if_equal(is_open[i], 1, top[i], kept_top[i]);
        kept_bottom[i] = if_equal(is_open[i], 1, bottom[i], kept_bottom[i]);
        if constexpr (with_slope) kept_weighted[i] = if_equal(is_open[i], 1, weighted[i], kept_weighted[i]);
        is_open[i] = if_less(0x1p-56 * top[i], power[i], is_open[i], 0);
      }
    }
    REL_EACH {
      sum[i] = kept_top[i] / kept_bottom[i];
      if constexpr (with_slope) slope[i] = -kept_weighted[i] / kept_bottom[i];
    }
  }

  // a over Legendre's continued fraction x + 1 - a + 1 (a - 1) / (x + 3 - a + 2 (a - 2) / ...), by the
  // recurrence of its numerators A and denominators B. With `with_slope`, their derivatives by a go along.
  void add_fraction(const Pack<N>& a, const Pack<N>& x, Pack<N> is_open) {
    Pack<N> first, a_old, a_now, b_old{}, b_now, value, da_old{}, da_now, db_old{}, db_now{};
    REL_EACH {
      first[i] = if_equal(is_open[i], 1, x[i], farthest) + 1 - a[i];
      a_old[i] = b_now[i] = 1;
      a_now[i] = value[i] = first[i];
      da_now[i] = -1;
    }
    Pack<N> kept = value;
    Pack<N> kept_slope{};
    const Pack<N> is_wanted = is_open;
    for (int round = 0; round < 400 && any(is_open); ++round) {
      REL_EACH {
#pragma GCC unroll 6
        for (int level = 1; level <= 6; ++level) {
          const double n = 6 * round + level;
          const double upper = n * (a[i] - n);
          const double lower = first[i] + 2 * n;
          const auto advance = [&](double& old, double& now, double extra) {
            const double next = fused(lower, now, with_slope ? fused(upper, old, extra) : upper * old);
            old = now;
            now = next;
          };
          if constexpr (with_slope) {
            advance(da_old[i], da_now[i], fused(n, a_old[i], -a_now[i]));
            advance(db_old[i], db_now[i], fused(n, b_old[i], -b_now[i]));
          }
          advance(a_old[i], a_now[i], 0);
          advance(b_old[i], b_now[i], 0);
        }
        const double scale = 1 / b_now[i];
        a_old[i] *= scale, a_now[i] *= scale, b_old[i] *= scale, b_now[i] = 1;
        kept[i] = if_equal(is_open[i], 1, a_now[i], kept[i]);
        if constexpr (with_slope) {
          da_old[i] *= scale, da_now[i] *= scale, db_old[i] *= scale, db_now[i] *= scale;
          kept_slope[i] = if_equal(is_open[i], 1, fused(-a_now[i], db_now[i], da_now[i]), kept_slope[i]);
        }
        // A whole shape ends the fraction itself, but not its derivative.
        const double change = magnitude(a_now[i] - value[i]) + (with_slope && round < 12 ? a_now[i] : 0);
        is_open[i] = if_less(2e-15 * a_now[i], change, is_open[i], 0);
        value[i] = a_now[i];
      }
    }
    REL_EACH {
      sum[i] = if_equal(is_wanted[i], 1, a[i] / kept[i], sum[i]);
      if constexpr (with_slope)
        slope[i] = if_equal(is_wanted[i], 1, (1 - sum[i] * kept_slope[i]) / kept[i], slope[i]);
    }
  }

  Pack<N> sum{};
  Pack<N> slope{};  // of the sum, by a
};

// Puts harmless arguments in place of those that go another way.
template <std::size_t N>
struct Points {
  Points(const Pack<N>& shape, const Pack<N>& given, const Pack<N>& constant) {
    REL_EACH {
      a[i] = if_less_equal(0.05, shape[i], if_less_equal(shape[i], 1e4, shape[i], 1), 1);
      x[i] = if_less(given[i], farthest, if_less(0, given[i], given[i], 0), farthest);
      const auto [high, low] = exponent_at(a[i], x[i]);
      exponent[i] = high;
      factor[i] = elementary::exp(high, low) * constant[i];
    }
  }

  [[nodiscard]] Pack<N> are_left() const {
    Pack<N> flags;
    REL_EACH flags[i] = if_less(x[i], a[i] + fused(1.5, square_root(a[i]), 1), 1, 0);
    return flags;
  }

  Pack<N> a, x, exponent, factor;
};

struct Tail {
  template <std::size_t N>
  static Pack<N> usual(const Pack<N>& shape, const Pack<N>& x, const Pack<N>& constant,
                       const Pack<N>& /*split*/) {
    const Points<N> points(shape, x, constant);
    const Pack<N> is_left = points.are_left();
    Pack<N> tails = Expansion<N>(points.a, points.x, is_left).sum;
    REL_EACH tails[i] *= if_equal(is_left[i], 1, points.factor[i], -points.factor[i]);
    return tails;
  }
  static bool fits(double /*a*/, double x, double /*constant*/) { return x >= 0; }
  static double otherwise(double a, double x, double /*constant*/, double split) {
    return x < split ? gamma_below(a, x) : -gamma_above(a, x);
  }
};

struct Density {
  template <std::size_t N>
  static Pack<N> usual(const Pack<N>& shape, const Pack<N>& x, const Pack<N>& constant,
                       const Pack<N>& /*unused*/) {
    Pack<N> densities;
    REL_EACH {
      const double inside = if_less(x[i], farthest, x[i], farthest);
      const auto [high, low] = exponent_at(shape[i], inside);
      // Near 0, the factor would underflow before the density does.
      const double half = elementary::exp(0.5 * high, 0.5 * low);
      densities[i] = half / inside * (half * constant[i] * shape[i]);
    }
    return densities;
  }
  static bool fits(double /*a*/, double x, double /*constant*/) { return x > 1e-300; }
  static double otherwise(double a, double x, double /*constant*/, double /*unused*/) {
    return gamma_density(a, x);
  }
};

struct ShapeSlope {
  template <std::size_t N>
  static Pack<N> usual(const Pack<N>& shape, const Pack<N>& x, const Pack<N>& constant,
                       const Pack<N>& digamma) {
    const Points<N> points(shape, x, constant);
    const Pack<N> is_left = points.are_left();
    const Expansion<N, true> found(points.a, points.x, is_left);
    Pack<N> slopes;
    REL_EACH {
      const double own =
          points.factor[i] * fused(elementary::log(points.x[i]) - digamma[i], found.sum[i], found.slope[i]);
      slopes[i] = if_equal(is_left[i], 1, own, -own);
    }
    return slopes;
  }
  static bool fits(double /*a*/, double x, double /*constant*/) { return x > 0; }
  static double otherwise(double a, double x, double /*constant*/, double /*digamma*/) {
    return gamma_shape_slope(a, x);
  }
};

// Newton's method on the logarithm of the smaller chance, which is nearly straight in log x on the left and
// in x on the right. It starts from Wilson and Hilferty's approximation, or from the first term of the
// series.
struct Quantile {
  template <std::size_t N>
  static Pack<N> usual(const Pack<N>& shape, const Pack<N>& p, const Pack<N>& q, const Pack<N>& constant) {
    Pack<N> x, target, is_open;
    REL_EACH {
      const double a = shape[i];
      const double b = if_less(a, 1, 1, a);
      const double small = if_less(q[i], p[i], q[i], p[i]);
      const double score = elementary::normal_score(if_less(small, 0.5, small, 0.5));
      const double root = 1 - 1 / (9 * a) + if_less(q[i], p[i], score, -score) / (3 * square_root(a));
      const double least = b * elementary::exp((elementary::log(p[i] / constant[i]) - b) / a, 0.0);
      x[i] = if_less(least, a * root * root * root, a * root * root * root, least);
      target[i] = elementary::log(small);
      is_open[i] = if_less(1e-290, x[i],
                           if_less_equal(0.05, a, if_less_equal(a, 1e4, if_less(0, small, 1, 0), 0), 0), 0);
    }
    for (int round = 0; round < 60 && any(is_open); ++round) {
      const Points<N> points(shape, x, constant);
      const Pack<N> is_left = points.are_left();
      const Pack<N> sum = Expansion<N>(points.a, points.x, is_left).sum;
      REL_EACH {
        const double is_lower = if_less(q[i], p[i], 0, 1);
        const double other = 1 - points.factor[i] * sum[i];
        const double reached = if_equal(is_lower, is_left[i], points.exponent[i], 0) +
                               elementary::log(if_equal(is_lower, is_left[i], constant[i] * sum[i], other));
        const double step = (reached - target[i]) / points.a[i] *
                            if_equal(is_lower, is_left[i], sum[i], other / points.factor[i]);
        const double change =
            if_equal(is_lower, 1, elementary::exp(-step, 0.0), elementary::clamp(1 + step, 0.1, 10.0));
        x[i] *= if_equal(is_open[i], 1, change, 1);
        is_open[i] = if_less(1e-8, magnitude(step), is_open[i], 0);
      }
    }
    return x;
  }
  // A small shape's 1 - P has too few digits for the derivative of a convolution.
  static bool fits(double a, double p, double q) { return p > 0 && q > 0 && (a >= 0.25 || q >= 0.25); }
  static double otherwise(double a, double p, double q, double /*constant*/) {
    return gamma_quantile(a, p, q);
  }
};

#undef REL_EACH

template <class Function, std::size_t N>
void in_packs(const std::array<const double*, 4>& columns, double* results, std::size_t count) {
  for (std::size_t first = 0; first < count; first += N) {
    const std::size_t size = std::min(N, count - first);
    std::array<Pack<N>, 4> x;
    for (std::size_t column = 0; column < 4; ++column) {
      if (size == N) {
        std::copy_n(columns[column] + first, N, x[column].begin());
      } else {
        for (std::size_t i = 0; i < N; ++i) x[column][i] = columns[column][first + std::min(i, size - 1)];
      }
    }
    const Pack<N> found = Function::template usual<N>(x[0], x[1], x[2], x[3]);
    for (std::size_t i = 0; i < size; ++i) {
      results[first + i] = is_usual(x[0][i]) && Function::fits(x[0][i], x[1][i], x[2][i])
                               ? found[i]
                               : Function::otherwise(x[0][i], x[1][i], x[2][i], x[3][i]);
    }
  }
}

// The same loops for each instruction set; `flatten` builds all that they call for that set too.
#ifdef __x86_64__
template <class Function, std::size_t N>
[[gnu::flatten, gnu::target("avx512f,avx512dq,avx512vl,fma")]] void with_avx512(
    const std::array<const double*, 4>& columns, double* results, std::size_t count) {
  in_packs<Function, N>(columns, results, count);
}

template <class Function, std::size_t N>
[[gnu::flatten, gnu::target("avx2,fma")]] void with_avx2(const std::array<const double*, 4>& columns,
                                                         double* results, std::size_t count) {
  in_packs<Function, N>(columns, results, count);
}
#endif

template <class Function>
void on_columns(const std::array<const double*, 4>& columns, double* results, std::size_t count) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    const bool is_wide = __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    (count == 1 ? with_avx2<Function, 1>
     : is_wide  ? with_avx512<Function, 16>
                : with_avx2<Function, 8>)(columns, results, count);
    return;
  }
#endif
  in_packs<Function, 1>(columns, results, count);
}

template <class Function>
double at_point(double a, double b, double c, double d) {
  double result = 0;
  on_columns<Function>({&a, &b, &c, &d}, &result, 1);
  return result;
}

}  // namespace

double gamma_tail(double shape, double x, double constant, double split) {
  return at_point<Tail>(shape, x, constant, split);
}

double gamma_density(double shape, double x, double constant) {
  return at_point<Density>(shape, x, constant, 0);
}

double gamma_shape_slope(double shape, double x, double constant, double digamma_of_next) {
  return at_point<ShapeSlope>(shape, x, constant, digamma_of_next);
}

double gamma_quantile(double shape, double p, double q, double constant) {
  return at_point<Quantile>(shape, p, q, constant);
}

void gamma_tails(const double* a, const double* b, const double* c, const double* d, double* results,
                 std::size_t count) noexcept {
  on_columns<Tail>({a, b, c, d}, results, count);
}

void gamma_densities(const double* a, const double* b, const double* c, const double* /*d*/, double* results,
                     std::size_t count) noexcept {
  on_columns<Density>({a, b, c, c}, results, count);
}

void gamma_shape_slopes(const double* a, const double* b, const double* c, const double* d, double* results,
                        std::size_t count) noexcept {
  on_columns<ShapeSlope>({a, b, c, d}, results, count);
}

void gamma_quantiles(const double* a, const double* b, const double* c, const double* d, double* results,
                     std::size_t count) noexcept {
  on_columns<Quantile>({a, b, c, d}, results, count);
}

}  // namespace rel::model
