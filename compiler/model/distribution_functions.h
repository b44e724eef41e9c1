// The gamma, normal and binomial distributions, with full relative precision in both tails.
// Arguments outside the domain give NaN. See special.h for their meaning.
#pragma once

namespace rel::model {

double log_gamma(double x);
double digamma(double x);
// b^a e^-b / Gamma(a + 1), for the shape a and b = max(a, 1).
double gamma_constant(double shape);
// These five take any shape, one point at a time. incomplete_gamma.h is faster for the usual ones.
double gamma_below(double shape, double x);
double gamma_above(double shape, double x);
double gamma_density(double shape, double x);
double gamma_shape_slope(double shape, double x);
double gamma_quantile(double shape, double p, double q);
double beta_quantile(double alpha, double beta, double p, double q);
double normal_quantile(double p, double q);
double poisson_quantile(double mean, double p, double q);
double graft_point(double mean, double sd, double modulus, double scale);
double binomial_tail(double k, double n, double p, double q);
double binomial_mass(double k, double n, double p, double q);

}  // namespace rel::model
