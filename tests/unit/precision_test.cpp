// The inline functions and the laws, against Boost's arithmetic at 50 digits.
#include <fmt/core.h>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include "compiler/model/distribution_functions.h"
#include "compiler/model/incomplete_gamma.h"
#include "tests/support/precise.h"
#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

struct Sample {
  std::string expression;  // in x
  std::vector<double> points;
  std::function<Precise(const Precise&)> exact;
};

// Half of the points are spread evenly, half by their logarithm.
std::vector<double> points_in(double low, double high, double tiniest) {
  Random random(7);
  std::vector<double> points{low, high};
  while (points.size() < 1500) {
    points.push_back(random.between(std::max(low, -3.0), std::min(high, 3.0)));
    points.push_back(random.between(low, high));
    points.push_back(low < 0 && random.below(2) == 0 ? -random.log_between(tiniest, -low)
                                                     : random.log_between(tiniest, high));
  }
  return points;
}

Precise exp_minus_one(const Precise& x) { return abs(x) < 1e-20 ? x + x * x / 2 : exp(x) - 1; }

void expect_within(const Sample& sample, const std::function<double(double exact)>& allowed) {
  std::vector<long double> exact;
  exact.reserve(sample.points.size());
  for (const double x : sample.points) exact.push_back(static_cast<long double>(sample.exact(x)));
  for (const BackEnd& back_end : back_ends()) {
    const std::vector<double> found =
        Probe("", back_end.options).evaluate(sample.expression, {"x"}, {sample.points});
    for (std::size_t i = 0; i < found.size(); ++i) {
      ASSERT_LE(std::abs(found[i] - exact[i]), allowed(static_cast<double>(exact[i])))
          << sample.expression << " at " << fmt::format("{}", sample.points[i]) << ", " << back_end.name;
    }
  }
}

double two_ulp(double exact) { return 2 * (std::nextafter(std::abs(exact), INFINITY) - std::abs(exact)); }

TEST(Elementary, ExpIsWithinTwoUlp) {
  expect_within({"exp(x)", points_in(-745, 709.7, 1e-300), [](const Precise& x) { return exp(x); }}, two_ulp);
}

TEST(Elementary, Expm1IsWithinTwoUlp) {
  expect_within({"expm1(x)", points_in(-100, 709.7, 1e-310), exp_minus_one}, two_ulp);
}

TEST(Elementary, LogIsWithinTwoUlp) {
  expect_within({"log(x)", points_in(5e-324, 1.7e308, 1e-320), [](const Precise& x) { return log(x); }},
                two_ulp);
}

TEST(Elementary, Log1pIsWithinTwoUlp) {
  expect_within({"log1p(x)", points_in(-0.999999, 1e300, 1e-300),
                 [](const Precise& x) { return abs(x) < 1e-20 ? x - x * x / 2 : log(1 + x); }},
                two_ulp);
}

TEST(Elementary, SurvivalAndFailureAreWithinTwoUlp) {
  // Beyond that, R errs by less than half of what the rounding of its hazard does.
  expect_within({"R(exponential(1), x)", points_in(0, 708, 1e-300), [](const Precise& x) { return exp(-x); }},
                [](double exact) { return two_ulp(exact) - 4e-17 * std::log(exact) * exact; });
  expect_within({"F(exponential(1), x)", points_in(0, 800, 1e-300),
                 [](const Precise& x) { return -exp_minus_one(-x); }},
                two_ulp);
}

TEST(Elementary, EndsOfTheRangeAreExact) {
  for (const BackEnd& back_end : back_ends()) {
    Probe probe("", back_end.options);
    const auto at = [&](const char* expression, const std::vector<double>& x) {
      return probe.evaluate(expression, {"x"}, {x});
    };
    EXPECT_THAT(at("exp(x)", {-INFINITY, -800, 0, 710, INFINITY}),
                testing::ElementsAre(0, 0, 1, INFINITY, INFINITY));
    EXPECT_THAT(at("expm1(x)", {-INFINITY, 0, INFINITY}), testing::ElementsAre(-1, 0, INFINITY));
    EXPECT_THAT(at("log(x)", {0, 1, INFINITY}), testing::ElementsAre(-INFINITY, 0, INFINITY));
    EXPECT_THAT(at("R(weibull(0.5, 2), x)", {0, 1e300, INFINITY}), testing::ElementsAre(1, 0, 0));
  }
}

double promised(double exact) { return 1e-12 * exact + 1e-300; }

TEST(Laws, SteepWeibullKeepsTwelveDigitsInBothTails) {
  const auto hazard = [](const Precise& x) { return pow(x / 1000, 64); };
  expect_within(
      {"R(weibull(64, 1000), x)", points_in(0, 1108, 1), [&](const Precise& x) { return exp(-hazard(x)); }},
      promised);
  expect_within({"F(weibull(64, 1000), x)", points_in(0, 1108, 1e-2),
                 [&](const Precise& x) { return -exp_minus_one(-hazard(x)); }},
                promised);
}

Sample thinned(Sample sample, std::size_t points) {
  sample.points.resize(points);
  return sample;
}

std::function<double(double)> share(double tolerance) {
  return [tolerance](double exact) { return tolerance * std::abs(exact) + 1e-305; };
}

TEST(Laws, WeibullHazardsKeepTheirLastDigits) {
  for (const double shape : {0.013, 0.7, 3.3, 199.0, 2e4}) {
    const double reach = std::min(1e300, std::pow(1e299, 1 / shape));
    Sample sample{fmt::format("F(weibull({}, 1.7), x)", shape),
                  points_in(1.7 / reach, 1.7 * std::min(reach, 1e3), 1.7 / reach),
                  [&](const Precise& x) { return -exp_minus_one(-pow(x / Precise(1.7), Precise(shape))); }};
    std::erase_if(sample.points, [&](double x) { return x > 1.7 * std::pow(1e3, 1 / shape); });
    expect_within(thinned(sample, 200), share(1e-15));
  }
}

Precise normal_above(const Precise& z) { return boost::math::erfc(z / sqrt(Precise(2))) / 2; }

TEST(Elementary, TheNormalTailAndErfcKeepTheirLastDigits) {
  expect_within(thinned({"R(normal(0, 1), x)", points_in(-38, 37.5, 1e-20), normal_above}, 600),
                share(1e-15));
  expect_within(
      thinned({"erfc(x)", points_in(-27, 26.5, 1e-20), [](const Precise& x) { return boost::math::erfc(x); }},
              600),
      share(1e-15));
  expect_within(thinned({"F(lognormal(3, 0.25), x)", points_in(2.7e-4, 1e5, 2.7e-4),
                         [](const Precise& x) { return normal_above(-log(x / 3) * 4); }},
                        300),
                promised);
  for (const BackEnd& back_end : back_ends()) {
    EXPECT_THAT(
        Probe("", back_end.options).evaluate("R(lognormal(1, 1), x)", {"x"}, {{0, 1, 1e300, INFINITY}}),
        testing::ElementsAre(1, 0.5, 0, 0));
  }
}

// The inverse is right if the exact chance at its result is within what its own rounding does to that.
TEST(Elementary, TheNormalScoreInvertsTheTail) {
  Random random(3);
  for (int i = 0; i < 300; ++i) {
    const double p = i % 2 == 0 ? random.between(0.01, 0.5) : random.log_between(1e-320, 0.5);
    const double z = model::elementary::normal_score(p);
    const auto miss =
        static_cast<double>((normal_above(z) - p) / (exp(-Precise(z) * z / 2) / sqrt(2 * acos(Precise(-1)))));
    EXPECT_LE(std::abs(miss), 1e-15 * z) << p;
  }
}

TEST(Laws, GammaKeepsItsDigitsInBothTails) {
  for (const double shape : {0.001, 0.05, 0.5, 1.0, 2.37, 30.0, 9999.0, 2e4}) {
    const double top = shape + 37 * std::sqrt(shape) + 650;
    Random random(5);
    std::vector<double> points;
    for (int i = 0; i < 12; ++i) {
      points.insert(points.end(), {random.log_between(1e-290, top), random.between(0, top),
                                   std::abs(shape + random.between(-3, 3) * (1 + std::sqrt(shape)))});
    }
    const Precise a = shape;
    const auto density = [&](const Precise& x) { return exp((a - 1) * log(x) - x - boost::math::lgamma(a)); };
    const auto below = [&](const Precise& x) {
      return density(x) < 1e-330L && x < a ? Precise(0) : boost::math::gamma_p(a, x);
    };
    expect_within({fmt::format("F(gamma({}, 1), x)", shape), points, below}, share(2e-13));
    expect_within({fmt::format("R(gamma({}, 1), x)", shape), points,
                   [&](const Precise& x) { return x < a ? 1 - below(x) : boost::math::gamma_q(a, x); }},
                  share(2e-13));
    expect_within({fmt::format("pdf(gamma({}, 1), x)", shape), points, density}, share(2e-13));
  }
}

TEST(Laws, TheGammaQuantileAndShapeSlopeAgreeWithHighPrecision) {
  Random random(9);
  for (const double shape : {0.05, 0.3, 1.0, 4.0, 77.7, 9999.0}) {
    const double constant = model::gamma_constant(shape);
    for (int i = 0; i < 14; ++i) {
      const double small = i < 6 ? random.between(0.01, 0.5)
                                 : random.log_between(std::max(1e-290, std::pow(1e-280, shape)), 0.01);
      const bool is_lower = i % 2 == 0;
      const double x =
          model::gamma_quantile(shape, is_lower ? small : 1 - small, is_lower ? 1 - small : small, constant);
      const auto chance = [&](const Precise& a) {
        return is_lower ? boost::math::gamma_p(a, Precise(x)) : boost::math::gamma_q(a, Precise(x));
      };
      SCOPED_TRACE(fmt::format("shape {}, chance {}, x {}", shape, small, x));
      const Precise density = boost::math::gamma_p_derivative(Precise(shape), Precise(x));
      EXPECT_LE(static_cast<double>(abs(chance(shape) - small) / (density * x)), 1e-12);
      const Precise slope =
          (chance(shape + Precise(1e-15)) - chance(shape - Precise(1e-15))) / (2 * Precise(1e-15));
      EXPECT_THAT(model::gamma_shape_slope(shape, x, constant, model::digamma(shape + 1)),
                  near(static_cast<long double>(is_lower ? slope : -slope), 1e-11));
    }
  }
}

// The mean of x^2 is a (a + 1) / ((a + b) (a + b + 1)).
TEST(Laws, BetaDrawsHaveTheRightMoments) {
  Probe probe(
      "import open_psa\nparam x = 0.5 ~ open_psa.beta_deviate(0.5, 30)\nparam y = 0.5 ~ "
      "open_psa.beta_deviate(1, 3)");
  EXPECT_THAT(probe.number("uncertainty(x^2, samples = 100000).mean"), near(0.75 / (30.5 * 31.5), 3e-3));
  // With the same name and seed, a uniform law gets the same chances, and 1 - (1 - y)^3 is F.
  Probe uniform("param y = 0.5 ~ uniform(0, 1)");
  EXPECT_THAT(probe.number("uncertainty(1 - (1 - y)^3).p05"),
              near(uniform.number("uncertainty(y).p05"), 1e-10));
}

TEST(Laws, LoglogisticKeepsTwelveDigitsInBothTails) {
  const auto odds = [](const Precise& x) { return pow(x / 7, 3); };
  expect_within({"R(loglogistic(3, 7), x)", points_in(0, 1e100, 1e-100),
                 [&](const Precise& x) { return 1 / (1 + odds(x)); }},
                promised);
  expect_within({"F(loglogistic(3, 7), x)", points_in(0, 1e100, 1e-100),
                 [&](const Precise& x) { return odds(x) / (1 + odds(x)); }},
                promised);
}

}  // namespace
}  // namespace rel::test
