// A Markov chain with its rates. Every method adds and multiplies numbers of one sign only, so that small
// chances keep their digits however stiff the chain is.
#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "compiler/support/budget.h"

namespace rel::numerics {

// With a tiny imaginary part in one input, that of each result is its derivative (Squire and Trapp, 1998).
using Complex = std::complex<double>;
constexpr double complex_step = 1e-20;  // of the input

// `Scalar` is double or Complex, here and in the headers beside this one.
template <class Scalar>
struct Generator {
  struct Arc {
    std::uint32_t from;
    std::uint32_t to;
    Scalar rate;
  };

  void add(std::uint32_t from, std::uint32_t to, Scalar rate) {
    if (from != to && rate != 0.0) arcs.push_back({from, to, rate});
  }
  [[nodiscard]] std::vector<Scalar> exit_rates() const {
    std::vector<Scalar> sums(states);
    for (const Arc& arc : arcs) sums[arc.from] += arc.rate;
    return sums;
  }

  std::size_t states = 0;
  std::vector<Arc> arcs = {};
};

// Of a value and its derivative together.
template <class Scalar>
double size_of(Scalar x) {
  return std::abs(std::real(x)) + std::abs(std::imag(x)) / complex_step;
}

template <class Scalar>
bool are_close(const Scalar* a, const Scalar* b, std::size_t count, double tolerance) {
  for (std::size_t i = 0; i < count; ++i) {
    if (!(size_of(a[i] - b[i]) <= tolerance * size_of(a[i]) + 1e-285)) return false;
  }
  return true;
}

}  // namespace rel::numerics
