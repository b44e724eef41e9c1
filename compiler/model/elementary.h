// exp, expm1, log and their kin, written once for plain doubles and for LLVM vectors.
// Both get the same operations in the same order, so their results agree to the last bit.
// A number type supplies arithmetic and the primitives that are defined below for double.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

namespace rel::model {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

inline double fused(double a, double b, double c) { return __builtin_fma(a, b, c); }
inline double magnitude(double x) { return __builtin_fabs(x); }
inline double square_root(double x) { return __builtin_sqrt(x); }
inline double round_down(double x) { return __builtin_floor(x); }
inline double if_less(double a, double b, double yes, double no) { return a < b ? yes : no; }
inline double if_less_equal(double a, double b, double yes, double no) { return a <= b ? yes : no; }
inline double if_equal(double a, double b, double yes, double no) { return a == b ? yes : no; }
inline std::uint64_t to_bits(double x) { return std::bit_cast<std::uint64_t>(x); }
inline double from_bits(std::uint64_t bits) { return std::bit_cast<double>(bits); }

namespace elementary {

constexpr double log2_e = 0x1.71547652b82fep+0;
// ln 2 in two parts. The first has 40 bits, so its product with any exponent is exact.
constexpr double ln2_high = 0x1.62e42fefa2000p-1;
constexpr double ln2_low = 0x1.9ef35793c7673p-41;
// Adding this rounds to a whole number k and leaves the biased exponent of 2^k in the low bits.
constexpr double exponent_shift = 0x1.8p52 + 1023;

// Chebyshev fit of (e^r - 1 - r) / r^2 on |r| <= ln 2 / 2; it moves e^r - 1 by at most 4e-17 of itself.
constexpr std::array exp_series{0x1.0000000000001p-1,  0x1.5555555555556p-3,  0x1.5555555553d63p-5,
                                0x1.11111111109b3p-7,  0x1.6c16c1788bd90p-10, 0x1.a01a01a7c41d5p-13,
                                0x1.a019b90d2ae7ap-16, 0x1.71de0dae63bb3p-19, 0x1.289185613a3d6p-22,
                                0x1.af38a9b0ec855p-26};
// Chebyshev fit of (2 atanh s - 2 s) / s^3 in s^2, on |s| <= 0.172; the logarithm moves by at most 2e-20.
constexpr std::array log_series{0x1.5555555555555p-1, 0x1.9999999999a3ap-2, 0x1.2492492476765p-2,
                                0x1.c71c7201f207cp-3, 0x1.745cf8c4c7bcap-3, 0x1.3b1c42e3df02cp-3,
                                0x1.0fbd2bafa02d6p-3, 0x1.0c1263e1bac13p-3};

// The normal law's R(z) exp(z^2 / 2) as a ratio of polynomials: a minimax fit to 1e-16 on 0 <= z <= 38.
constexpr std::array tail_numerator{0x1.0000000000000p-1, 0x1.8c701e8948335p-1,  0x1.2fb883d3414cbp-1,
                                    0x1.27a93ff1c7ff2p-2, 0x1.8f125d0430274p-4,  0x1.81ae0f468ae51p-6,
                                    0x1.0ad9c087b8af8p-8, 0x1.ff9650cd99f9cp-12, 0x1.36955ad9de21ap-15,
                                    0x1.7139c0aca6f75p-20};
constexpr std::array tail_denominator{0x1.0000000000000p+0,  0x1.2c592413f4f19p+1, 0x1.4780ea7938a83p+1,
                                      0x1.b630486bbad1dp+0,  0x1.8f886b2f2a646p-1, 0x1.0457b0072f5e7p-2,
                                      0x1.ed570ce5001c5p-5,  0x1.517d1bbae8dfep-7, 0x1.417e586532a28p-10,
                                      0x1.854232d29b9abp-14, 0x1.cec172e88de78p-19};
// Its inverse over d = -log(2 R), in v = sqrt(1 + d) - 1: a minimax fit to 1.2e-16 down to R = 5e-324.
constexpr std::array score_numerator{0x1.40d931ff62706p+0, 0x1.255a97c736056p+3,  0x1.b07948b11d407p+4,
                                     0x1.4d7c21b6c40d0p+5, 0x1.260f7a8611188p+5,  0x1.333f752b822bap+4,
                                     0x1.7f0dde2e8a71bp+2, 0x1.1428964a8a732p+0,  0x1.ae3d80cdb8681p-4,
                                     0x1.46bc565fbc971p-8, 0x1.9b247732e27e6p-14, 0x1.2e47607c76772p-21};
constexpr std::array score_denominator{0x1.0000000000000p+0, 0x1.0a1001ff29eb0p+3, 0x1.caac6f9e0696cp+4,
                                       0x1.acc44bc935122p+5, 0x1.df0a827f6b34dp+5, 0x1.4dbd96198eb53p+5,
                                       0x1.2635907995b01p+4, 0x1.44d1a3f4bfd85p+2, 0x1.af417a7579814p-1,
                                       0x1.3f3bd091a43ddp-4, 0x1.d74e2a076b287p-9, 0x1.2464dcc8e9c21p-14,
                                       0x1.ab7c6cc1a8827p-22};

template <class V>
struct Pair {
  V first;
  V second;
};

// It overwrites no coefficient, so it takes the fewest instructions where other vectors fill its pauses.
template <class V, std::size_t N>
V horner(const V& x, const std::array<double, N>& c) {
  V sum = fused(x, c[N - 1], c[N - 2]);
#pragma GCC unroll 16
  for (std::size_t i = N - 2; i > 0; --i) sum = fused(sum, x, c[i - 1]);
  return sum;
}

// Horner's rule in x^2 over pairs of terms, which halves the chain of dependent operations.
template <class V, std::size_t N>
V polynomial(const V& x, const V& square, const std::array<double, N>& c) {
  static_assert(N % 2 == 0);
  V sum = fused(x, c[N - 1], c[N - 2]);
#pragma GCC unroll 8
  for (std::size_t i = N - 2; i > 0; i -= 2) sum = fused(sum, square, fused(x, c[i - 1], c[i - 2]));
  return sum;
}

template <class V>
V two_to_the(const V& k) {
  return from_bits(to_bits(k + exponent_shift) << 52U);
}

// Passes NaN through.
template <class V>
V clamp(const V& x, double low, double high) {
  return if_less(high, x, high, if_less(x, low, low, x));
}

// A product in which zero wins over infinity and NaN.
template <class V>
V times(const V& a, const V& b) {
  return if_equal(a, 0.0, 0.0, if_equal(b, 0.0, 0.0, a * b));
}

// exp(-h) and 1 - exp(-h) for h >= 0, from one range reduction. The first is 0 below 1.6e-308.
template <class V>
Pair<V> survival_and_failure(const V& hazard) {
  const V h = if_less(709.1, hazard, 709.1, hazard);
  const V shifted = fused(h, -log2_e, exponent_shift);
  const V k = shifted - exponent_shift;
  // With ln 2 in one part, the first errs by 3e-17 h of itself, a third of what the rounding of h does.
  const V r = fused(k, -(ln2_high + ln2_low), -h);
  const V rest = fused(r * r, horner(r, exp_series), r);
  const V scale = from_bits(to_bits(shifted) << 52U);
  return {fused(scale, rest, scale), fused(-scale, rest, 1.0 - scale)};
}

// exp(x + tail) for a tail below the last digit of x.
template <class V>
V exp(const V& argument, const V& tail) {
  const V x = clamp(argument, -746.0, 710.0);
  const V k = fused(x, log2_e, exponent_shift) - exponent_shift;
  const V r = fused(k, -ln2_high, x) + fused(k, -ln2_low, tail);
  const V square = r * r;
  const V rest = fused(square, polynomial(r, square, exp_series), r);
  // Two factors reach both the subnormal numbers and the largest ones.
  const V half = fused(k, 0.5, exponent_shift) - exponent_shift;
  const V scale = two_to_the(half);
  return fused(scale, rest, scale) * two_to_the(k - half);
}

template <class V>
V expm1(const V& argument) {
  const V x = clamp(argument, -60.0, 710.0);
  const V k = fused(x, log2_e, exponent_shift) - exponent_shift;
  const V exact = fused(k, -ln2_high, x);
  const V r = fused(k, -ln2_low, exact);
  const V square = r * r;
  const V rest = fused(square, polynomial(r, square, exp_series), fused(k, -ln2_low, exact - r));
  const V scale = two_to_the(k - 1.0);
  const V half = fused(scale, rest, fused(scale, r, scale - 0.5));
  return if_less(magnitude(x), 0x1p-60, x, half + half);
}

// log(x) + tail as a rounded value and what the rounding left over, for finite x > 0.
template <class V>
Pair<V> log_in_two_parts(const V& x, const V& tail) {
  constexpr std::uint64_t root_half = 0x3FE6A09E667F3BCDULL;
  constexpr std::uint64_t one = 0x3FF0000000000000ULL;
  constexpr std::uint64_t two_to_52 = 0x4330000000000000ULL;
  const V normal = if_less(x, 0x1p-1022, x * 0x1p54, x);
  const auto bits = to_bits(normal) + (one - root_half);
  const V k = from_bits((bits >> 52U) + two_to_52) - if_less(x, 0x1p-1022, 0x1p52 + 1077, 0x1p52 + 1023);
  const V f = from_bits((bits & ((std::uint64_t{1} << 52U) - 1)) + root_half) - 1.0;
  // log(1 + f) = 2 atanh(s). The division's remainder, over 2 + f, restores the digits that s lost.
  const V s = f / (f + 2.0);
  const V twice = s + s;
  const V lost = fused(-s, f, f - twice) * (1.0 - s);
  const V z = s * s;
  const V whole = k * ln2_high;
  const V high = whole + twice;
  const V low =
      fused(s * z, polynomial(z, z * z, log_series), fused(lost, z, lost) + fused(k, ln2_low, tail)) +
      ((whole - high) + twice);
  const V sum = high + low;
  return {sum, (high - sum) + low};
}

template <class V>
V log_or_limit(const V& x, const V& regular) {
  return if_less(0.0, x, if_less(x, infinity, regular, x), if_equal(x, 0.0, -infinity, not_a_number));
}

template <class V>
V log(const V& x) {
  return log_or_limit(x, log_in_two_parts(x, V(0.0)).first);
}

template <class V>
V log1p(const V& x) {
  const V sum = x + 1.0;
  return log_or_limit(sum, log_in_two_parts(sum, (x - (sum - 1.0)) / sum).first);
}

// log(x) in two parts, of which the first is a multiple of 2^-40. So two such first parts subtract exactly.
template <class V>
Pair<V> log_on_grid(const V& x) {
  const Pair<V> parts = log_in_two_parts(x, V(0.0));
  const V high = (parts.first + 0x1.8p12) - 0x1.8p12;
  return {log_or_limit(x, high), (parts.first - high) + parts.second};
}

// exp(y * (high + low)) for a finite y > 0, with the rounding errors of its exponent kept. It is 0
// below 1.6e-308.
template <class V>
V exp_of_product(const V& y, const V& high, const V& low) {
  const V product = y * (high + low);
  const V x = clamp(product, -709.1, 709.7);
  const V tail = if_equal(x, product, fused(y, low, fused(y, high, -x)), 0.0);
  const V shifted = fused(x, log2_e, exponent_shift);
  const V k = shifted - exponent_shift;
  const V r = fused(k, -ln2_high, x) + fused(k, -ln2_low, tail);
  return from_bits(to_bits(shifted) << 52U) * fused(r, fused(r, horner(r, exp_series), 1.0), 1.0);
}

// For x >= 0: the normal law's R(x) if `square` is 0.5, or erfc(x) / 2 if it is 1. It is 0 below 1e-309.
template <class V>
V gauss_tail(const V& argument, double square) {
  const double limit = square == 1 ? 26.63 : 37.66;
  const V x = if_less(limit, argument, limit, argument);
  const V half = x * square;
  const V exponent = half * x;
  const V shifted = fused(exponent, -log2_e, exponent_shift);
  const V k = shifted - exponent_shift;
  const V r = fused(k, -ln2_low, fused(-half, x, k * -ln2_high));
  const V z = square == 1 ? x * 0x1.6a09e667f3bcdp+0 : x;
  const V ratio =
      horner(z, tail_numerator) / horner(z, tail_denominator) * from_bits(to_bits(shifted) << 52U);
  return fused(ratio * r, fused(r, horner(r, exp_series), 1.0), ratio);
}

// The z >= 0 at which the normal law's R is p <= 0.5.
template <class V>
V normal_score(const V& p) {
  const V depth = 0.0 - log(p + p);
  const V v = square_root(depth + 1.0) - 1.0;
  return if_equal(p, 0.0, infinity, depth * horner(v, score_numerator) / horner(v, score_denominator));
}

// (x / scale)^y for x >= 0. The quotient and the logarithm keep their rounding errors, because
// exp(-H) magnifies an error in a cumulative hazard H up to 700 times.
template <class V>
V ratio_power(const V& x, const V& scale, const V& y) {
  const V ratio = x / scale;
  const V remainder = fused(-ratio, scale, x) / x;
  const Pair<V> logarithm = log_in_two_parts(ratio, remainder);
  const V high = times(y, log_or_limit(ratio, logarithm.first));
  const V low = fused(y, logarithm.second, fused(y, logarithm.first, -high));
  return exp(high, if_less(magnitude(low), 1e-9, low, 0.0));
}

}  // namespace elementary
}  // namespace rel::model
