// The regularised incomplete gamma function P(shape, x), its derivatives and its inverse, on vectors.
// A result does not depend on its neighbours in a column, so one point gets the same bits as a batch.
// `constant` is gamma_constant(shape), which a kernel computes once for all points.
#pragma once

#include <cstddef>

namespace rel::model {

// P below `split`, and P - 1 from there on. The split is shape + 1.5 sqrt(shape) + 1.
double gamma_tail(double shape, double x, double constant, double split);
// dP/dx, and dP/dshape.
double gamma_density(double shape, double x, double constant);
double gamma_shape_slope(double shape, double x, double constant, double digamma_of_next);
// The x at which P is p, and 1 - P is q.
double gamma_quantile(double shape, double p, double q, double constant);

// The same for columns of arguments. `results` may be the first of them.
using Columns = void(const double*, const double*, const double*, const double*, double* results,
                     std::size_t count) noexcept;
Columns gamma_tails, gamma_densities, gamma_shape_slopes, gamma_quantiles;

}  // namespace rel::model
