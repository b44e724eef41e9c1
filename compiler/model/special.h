// Functions that kernels call instead of inlining.
#pragma once

#include <span>
#include <string_view>

#include "compiler/model/term.h"

namespace rel::model {

enum class Special : std::uint8_t {
  pow,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  log10,
  log2,
  erf,

  gamma,
  log_gamma,
  digamma,
  gamma_constant,     // incomplete_gamma.h has the meaning of these
  gamma_tail,         // (shape, x, constant, split)
  gamma_density,      // (shape, x, constant)
  gamma_shape_slope,  // (shape, x, constant, digamma(shape + 1))
  gamma_quantile,     // (shape, p, 1 - p, constant)
  beta_quantile,      // (alpha, beta, p, 1 - p)
  poisson_quantile,   // (mean, p, 1 - p)
  held,               // its argument, with no derivative
  common_period,      // of two test intervals, as in process.h; it has no derivative
  graft_point,  // (mean, sd, modulus, scale): the last point at which a normal and a Weibull hazard are equal
  hypercube_point,  // see random.h
  binomial_tail,    // (k, n, p, 1 - p): the chance of k or more successes in n trials
  binomial_mass,    // of exactly k
};

struct SpecialDefinition {
  std::string_view name;
  unsigned arity;
  bool in_libm;  // under this name
  double (*evaluate)(const double* x) noexcept;
  // The partial derivative by x[which], given the function's value. Null if there is none.
  Term (*partial)(std::span<const Term> x, Term value, std::size_t which);
  // The same results for whole columns of arguments. May be null.
  void (*evaluate_columns)(const double* a, const double* b, const double* c, const double* d,
                           double* results, std::size_t count) noexcept = nullptr;
};

std::span<const SpecialDefinition> special_functions();
inline const SpecialDefinition& definition(Special function) {
  return special_functions()[index_of(function)];
}

// Throws the limit behind a NaN that a distribution function has given for arguments that are numbers.
void check_result(Special function, const double* arguments, double result);

inline Term call(Special function, std::initializer_list<Term> arguments) {
  return Term::make(Op::special, arguments, index_of(function));
}

inline Term gamma_quantile_of(Term shape, Term p, Term complement) {
  return call(Special::gamma_quantile, {shape, p, complement, call(Special::gamma_constant, {shape.bare()})});
}

}  // namespace rel::model
