// The inline functions and the laws, against Boost's arithmetic at 50 digits.
#include <fmt/core.h>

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
  expect_within({"R(exponential(1), x)", points_in(0, 708, 1e-300), [](const Precise& x) { return exp(-x); }},
                two_ulp);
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
