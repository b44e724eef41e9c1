// One state that is left at a constant rate, over a panel of time. Radau collocation damps what is too fast
// for the panel, and in the Legendre basis it is a tridiagonal system.
#pragma once

#include <array>
#include <cmath>

#include "runtime/numerics/markov/generator.h"

namespace rel::numerics {

constexpr std::size_t series_terms = 16;
// In Legendre polynomials that are orthonormal on the panel.
template <class Scalar>
using PanelSeries = std::array<Scalar, series_terms>;

// With X for integration from the panel's start, it solves y = start + width X (inflow - exit y).
template <class Scalar>
PanelSeries<Scalar> decay(Scalar start, const PanelSeries<Scalar>& inflow, Scalar exit, double width) {
  constexpr std::size_t terms = series_terms;
  static const std::array<double, terms + 1> beside = [] {
    std::array<double, terms + 1> entries{};
    for (std::size_t k = 1; k < terms; ++k) entries[k] = 0.5 / std::sqrt(static_cast<double>(4 * k * k - 1));
    return entries;
  }();
  const auto diagonal = [](std::size_t k) {
    return k == 0 ? 0.5 : k + 1 == terms ? 1.0 / (4 * terms - 2) : 0;
  };
  const Scalar z = width * exit;
  PanelSeries<Scalar> y;
  PanelSeries<Scalar> inverses;
  for (std::size_t k = 0; k < terms; ++k) {
    const Scalar lower = k > 0 ? z * beside[k] * inverses[k - 1] : 0;
    inverses[k] = 1.0 / (1.0 + z * diagonal(k) + lower * z * beside[k]);
    y[k] = width * (diagonal(k) * inflow[k] - (k + 1 < terms ? beside[k + 1] * inflow[k + 1] : 0)) +
           (k > 0 ? width * beside[k] * inflow[k - 1] - lower * y[k - 1] : start);
  }
  for (std::size_t k = terms; k-- > 0;)
    y[k] = (y[k] + (k + 1 < terms ? z * beside[k + 1] * y[k + 1] : 0)) * inverses[k];
  return y;
}

// What is about to underflow counts as 0.
template <class Scalar>
Scalar at_panel_end(const PanelSeries<Scalar>& series) {
  Scalar sum = 0;
  for (std::size_t k = series_terms; k-- > 0;) sum += std::sqrt(static_cast<double>(2 * k + 1)) * series[k];
  return size_of(sum) < 1e-295 ? 0 : sum;
}

// The last term, as a share of the whole.
template <class Scalar>
double roughness(const PanelSeries<Scalar>& series) {
  return size_of(series.back()) / (size_of(series[0]) + size_of(series[1]) + 1e-280);
}

}  // namespace rel::numerics
