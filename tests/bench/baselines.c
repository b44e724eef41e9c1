#include "tests/bench/baselines.h"

#include <math.h>

void cable_by_hand(const double* restrict rates, const double* restrict t, size_t points,
                   double* restrict out) {
#pragma omp simd
  for (size_t i = 0; i < points; ++i) {
    const double a = (1 - exp(-rates[0] * t[i])) * (1 - exp(-rates[1] * t[i])) * (1 - exp(-rates[2] * t[i]));
    const double d = (1 - exp(-rates[3] * t[i])) * (1 - exp(-rates[4] * t[i]));
    const double f = (1 - exp(-rates[5] * t[i])) * (1 - exp(-rates[6] * t[i]));
    out[i] = (1 - a) * (1 - d) * (1 - f);
  }
}

/* The same cable with other laws. Component k has the params a[k] and b[k], and FAILED is its F. */
#define CABLE(NAME, FAILED)                                                                                  \
  static inline double NAME##_failed(double a, double b, double t) { return FAILED; }                        \
  void NAME(const double* restrict p, const double* restrict t, size_t points, double* restrict out) {       \
    _Pragma("omp simd") for (size_t i = 0; i < points; ++i) {                                                \
      const double x = t[i];                                                                                 \
      out[i] =                                                                                               \
          (1 - NAME##_failed(p[0], p[1], x) * NAME##_failed(p[2], p[3], x) * NAME##_failed(p[4], p[5], x)) * \
          (1 - NAME##_failed(p[6], p[7], x) * NAME##_failed(p[8], p[9], x)) *                                \
          (1 - NAME##_failed(p[10], p[11], x) * NAME##_failed(p[12], p[13], x));                             \
    }                                                                                                        \
  }
CABLE(weibull_cable_by_hand, 1 - exp(-pow(t / b, a)))
CABLE(lognormal_cable_by_hand, 0.5 * erfc(-log(t / a) / (b * 1.4142135623730951)))
CABLE(normal_cable_by_hand, 0.5 * erfc((a - t) / (b * 1.4142135623730951)))

void bridge_by_hand(const double* restrict rates, const double* restrict t, size_t points,
                    double* restrict out) {
#pragma omp simd
  for (size_t i = 0; i < points; ++i) {
    const double a = exp(-rates[0] * t[i]);
    const double b = exp(-rates[1] * t[i]);
    const double c = exp(-rates[2] * t[i]);
    const double d = exp(-rates[3] * t[i]);
    const double e = exp(-rates[4] * t[i]);
    out[i] = c * (a + d - a * d) * (b + e - b * e) + (1 - c) * (1 - (1 - a * b) * (1 - d * e));
  }
}

/* Row j is the chance that at least j of the members so far work, for a block of points at a time. */
void vote_by_hand(const double* restrict rates, const double* restrict t, size_t points,
                  double* restrict out) {
  enum { members = 50, needed = 25, block = 64 };
  for (size_t first = 0; first < points; first += block) {
    const size_t count = points - first < block ? points - first : block;
    _Alignas(64) double rows[needed + 1][block] = {{0}};
    _Alignas(64) double works[block] = {0};
    for (int i = 0; i < block; ++i) rows[0][i] = 1;
    for (int member = 0; member < members; ++member) {
#pragma omp simd
      for (size_t i = 0; i < count; ++i) works[i] = exp(-rates[member] * t[first + i]);
      for (int j = member < needed ? member + 1 : needed; j > 0 && j + members - member > needed; --j) {
#pragma omp simd
        for (int i = 0; i < block; ++i) rows[j][i] += works[i] * (rows[j - 1][i] - rows[j][i]);
      }
    }
    for (size_t i = 0; i < count; ++i) out[first + i] = rows[needed][i];
  }
}
