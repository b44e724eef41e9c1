// A number with its first and second derivatives by three parameters.
#pragma once

#include <array>
#include <cmath>

namespace rel::numerics {

struct Jet {
  static constexpr std::size_t size = 3;
  static constexpr std::array<std::size_t, 6> rows{0, 1, 2, 0, 0, 1};
  static constexpr std::array<std::size_t, 6> columns{0, 1, 2, 1, 2, 2};

  double value = 0;
  std::array<double, size> slope{};
  std::array<double, 6> curve{};  // at those rows and columns

  // f of it, given f and its two derivatives there.
  [[nodiscard]] Jet through(double f, double first, double second) const {
    Jet result{f};
    for (std::size_t i = 0; i < size; ++i) result.slope[i] = first * slope[i];
    for (std::size_t i = 0; i < curve.size(); ++i)
      result.curve[i] = first * curve[i] + second * slope[rows[i]] * slope[columns[i]];
    return result;
  }
};

inline Jet operator+(Jet a, const Jet& b) {
  a.value += b.value;
  for (std::size_t i = 0; i < Jet::size; ++i) a.slope[i] += b.slope[i];
  for (std::size_t i = 0; i < a.curve.size(); ++i) a.curve[i] += b.curve[i];
  return a;
}
inline Jet operator+(Jet a, double b) {
  a.value += b;
  return a;
}
inline Jet operator*(Jet a, double b) {
  a.value *= b;
  for (double& part : a.slope) part *= b;
  for (double& part : a.curve) part *= b;
  return a;
}
inline Jet operator-(const Jet& a) { return a * -1; }
inline Jet operator-(const Jet& a, const Jet& b) { return a + -b; }

inline Jet operator*(const Jet& a, const Jet& b) {
  Jet result{a.value * b.value};
  for (std::size_t i = 0; i < Jet::size; ++i) result.slope[i] = a.slope[i] * b.value + a.value * b.slope[i];
  for (std::size_t i = 0; i < a.curve.size(); ++i) {
    result.curve[i] = a.curve[i] * b.value + a.value * b.curve[i] +
                      a.slope[Jet::rows[i]] * b.slope[Jet::columns[i]] +
                      a.slope[Jet::columns[i]] * b.slope[Jet::rows[i]];
  }
  return result;
}

inline Jet inverse(const Jet& a) {
  const double y = 1 / a.value;
  return a.through(y, -y * y, 2 * y * y * y);
}
inline Jet exp(const Jet& a) {
  const double y = std::exp(a.value);
  return a.through(y, y, y);
}
inline Jet log(const Jet& a) { return a.through(std::log(a.value), 1 / a.value, -1 / (a.value * a.value)); }

// ln(1 - exp(a)), for a below 0.
inline Jet log_of_rest(const Jet& a) {
  const double odds = 1 / std::expm1(-a.value);
  return a.through(a.value > -1 ? std::log(-std::expm1(a.value)) : std::log1p(-std::exp(a.value)), -odds,
                   -odds * (1 + odds));
}

}  // namespace rel::numerics
