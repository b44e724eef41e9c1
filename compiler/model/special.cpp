#include "compiler/model/special.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "compiler/model/distribution_functions.h"
#include "compiler/model/incomplete_gamma.h"
#include "compiler/model/process.h"
#include "compiler/model/random.h"

namespace rel::model {
namespace {

using Terms = std::span<const Term>;

Term power_partial(Terms x, Term value, std::size_t which) {
  return which == 0 ? times(x[1], call(Special::pow, {x[0], x[1] - 1})) : times(value, logarithm(x[0]));
}

// Of P by the shape, or by x. The constant and the split change no result, so they count for nothing.
Term gamma_partial(Term shape, Term x, Term constant, bool by_shape) {
  return by_shape ? call(Special::gamma_shape_slope,
                         {shape, x, constant, call(Special::digamma, {shape.bare() + 1})})
                  : call(Special::gamma_density, {shape, x, constant});
}

Term gamma_tail_partial(Terms x, Term /*value*/, std::size_t which) {
  return which < 2 ? gamma_partial(x[0], x[1], x[2], which == 0) : 0;
}

Term beta_quantile_partial(Terms x, Term value, std::size_t which) {
  if (which < 2) syntax::fail({}, "a derivative by the shape of a beta deviate is not available");
  const Term trials = x[0] + x[1] - 1;
  return which == 2 ? 1 / (trials * call(Special::binomial_mass, {x[0] - 1, trials - 1, value, 1 - value}))
                    : 0;
}

Term gamma_density_partial(Terms x, Term value, std::size_t which) {
  if (which == 2) return 0;
  return times(value,
               which == 0 ? logarithm(x[1]) - call(Special::digamma, {x[0]}) : times(x[0] - 1, 1 / x[1]) - 1);
}

Term gamma_quantile_partial(Terms x, Term value, std::size_t which) {
  if (which >= 2) return 0;
  return (which == 0 ? -gamma_partial(x[0], value, x[3], true) : 1) / gamma_partial(x[0], value, x[3], false);
}

// The binomial functions count as functions of p alone; their last argument only keeps its digits.
Term binomial_tail_partial(Terms x, Term /*value*/, std::size_t which) {
  if (which < 2) syntax::fail({}, "a derivative by the shape of a beta deviate is not available");
  return which == 2 ? x[1] * call(Special::binomial_mass, {x[0] - 1, x[1] - 1, x[2], x[3]}) : 0;
}

Term binomial_mass_partial(Terms x, Term /*value*/, std::size_t which) {
  const auto mass = [&](Term k) { return call(Special::binomial_mass, {k, x[1] - 1, x[2], x[3]}); };
  return which == 2 ? x[1] * (mass(x[0] - 1) - mass(x[0])) : 0;
}

// By implicit differentiation of the logarithms of the two hazards, which are equal there.
Term graft_point_partial(Terms x, Term point, std::size_t which) {
  const Term z = (point - x[0]) / x[1];
  const Term bend = (x[2] / point * ratio_power(point, x[3], x[2]) * x[1] - z) / x[1];
  const std::array partials{bend, fused(bend, z, 1 / x[1]), 1 / x[2] + logarithm(point / x[3]),
                            -(x[2] / x[3])};
  return partials.at(which) / (bend - (x[2] - 1) / point);
}

Term gaussian(Term x) { return 2 * std::numbers::inv_sqrtpi * exponential(-(x * x)); }

template <double (*function)(double)>
double unary(const double* x) noexcept {
  return function(x[0]);
}

template <double (*function)(double, double)>
double binary(const double* x) noexcept {
  return function(x[0], x[1]);
}

template <double (*function)(double, double, double, double)>
double quaternary(const double* x) noexcept {
  return function(x[0], x[1], x[2], x[3]);
}

// Adapts the derivative of a function of one argument, written in that argument and the function's value.
template <auto derivative>
Term by_argument(Terms x, Term value, std::size_t /*which*/) {
  return derivative(x[0], value);
}

constexpr auto definitions = std::to_array<SpecialDefinition>({
    {"pow", 2, true, binary<std::pow>, power_partial},
    {"sin", 1, true, unary<std::sin>, by_argument<[](Term x, Term) { return call(Special::cos, {x}); }>},
    {"cos", 1, true, unary<std::cos>, by_argument<[](Term x, Term) { return -call(Special::sin, {x}); }>},
    {"tan", 1, true, unary<std::tan>, by_argument<[](Term, Term y) { return fused(y, y, 1); }>},
    {"asin", 1, true, unary<std::asin>,
     by_argument<[](Term x, Term) { return 1 / square_root(fused(-x, x, 1)); }>},
    {"acos", 1, true, unary<std::acos>,
     by_argument<[](Term x, Term) { return -1 / square_root(fused(-x, x, 1)); }>},
    {"atan", 1, true, unary<std::atan>, by_argument<[](Term x, Term) { return 1 / fused(x, x, 1); }>},
    {"sinh", 1, true, unary<std::sinh>, by_argument<[](Term x, Term) { return call(Special::cosh, {x}); }>},
    {"cosh", 1, true, unary<std::cosh>, by_argument<[](Term x, Term) { return call(Special::sinh, {x}); }>},
    {"tanh", 1, true, unary<std::tanh>,
     by_argument<[](Term x, Term) { return ratio_power(call(Special::cosh, {x}), 1, -2); }>},
    {"log10", 1, true, unary<std::log10>, by_argument<[](Term x, Term) { return std::numbers::log10e / x; }>},
    {"log2", 1, true, unary<std::log2>, by_argument<[](Term x, Term) { return std::numbers::log2e / x; }>},
    {"erf", 1, true, unary<std::erf>, by_argument<[](Term x, Term) { return gaussian(x); }>},

    {"tgamma", 1, true, unary<std::tgamma>,
     by_argument<[](Term x, Term y) { return y * call(Special::digamma, {x}); }>},
    {"log_gamma", 1, false, unary<log_gamma>,
     by_argument<[](Term x, Term) { return call(Special::digamma, {x}); }>},
    {"digamma", 1, false, unary<digamma>, nullptr},
    {"gamma_constant", 1, false, unary<gamma_constant>, [](Terms, Term, std::size_t) { return Term(0); }},
    {"gamma_tail", 4, false, quaternary<gamma_tail>, gamma_tail_partial, gamma_tails},
    {"gamma_density", 3, false, [](const double* x) noexcept { return gamma_density(x[0], x[1], x[2]); },
     gamma_density_partial, gamma_densities},
    {"gamma_shape_slope", 4, false, quaternary<gamma_shape_slope>, nullptr, gamma_shape_slopes},
    {"gamma_quantile", 4, false, quaternary<gamma_quantile>, gamma_quantile_partial, gamma_quantiles},
    {"beta_quantile", 4, false, quaternary<beta_quantile>, beta_quantile_partial},
    {"poisson_quantile", 3, false,
     [](const double* x) noexcept { return poisson_quantile(x[0], x[1], x[2]); },
     [](Terms, Term, std::size_t) { return Term(0); }},
    {"held", 1, false, [](const double* x) noexcept { return x[0]; },
     [](Terms, Term, std::size_t) { return Term(0); }},
    {"common_period", 2, false,
     [](const double* x) noexcept {
       return common_period({x, 2});
     },
     [](Terms, Term, std::size_t) { return Term(0); }},
    {"graft_point", 4, false, quaternary<graft_point>, graft_point_partial},
    {"hypercube_point", 4, false, quaternary<hypercube_point>, nullptr},
    {"binomial_tail", 4, false, quaternary<binomial_tail>, binomial_tail_partial},
    {"binomial_mass", 4, false, quaternary<binomial_mass>, binomial_mass_partial},
});
static_assert(definitions.size() == index_of(Special::binomial_mass) + 1);

}  // namespace

std::span<const SpecialDefinition> special_functions() { return definitions; }

void check_result(Special function, const double* arguments, double result) {
  constexpr std::array limited{Special::gamma_tail,        Special::beta_quantile,  Special::gamma_density,
                               Special::gamma_shape_slope, Special::gamma_quantile, Special::poisson_quantile,
                               Special::binomial_tail,     Special::binomial_mass};
  const std::span given(arguments, definition(function).arity);
  if (!std::isnan(result) || std::ranges::count(limited, function) == 0 ||
      std::ranges::any_of(given, [](double x) { return std::isnan(x); }))
    return;
  const std::string_view name = definition(function).name;
  syntax::fail_at_limit({},
                        fmt::format("the {} distribution cannot be computed this far out, at {:g}",
                                    name.substr(0, name.find('_')), fmt::join(given, ", ")),
                        "with such large arguments, a normal law is as good");
}

}  // namespace rel::model
