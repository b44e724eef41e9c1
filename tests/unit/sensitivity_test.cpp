// Derivatives against differences at 50 digits, importance against enumeration, and honest sampling errors.
#include <fmt/core.h>

#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <numeric>

#include "tests/support/precise.h"
#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

using P = const Precise&;

// A law on a plain axis with the params a and b, and its F and mean as formulas of their own.
struct Reference {
  std::string law;
  std::function<Precise(P a, P b, P t)> failed;
  std::function<Precise(P a, P b)> mean;  // may be empty
};

Precise phi(P z) { return boost::math::erfc(-z / sqrt(Precise(2))) / 2; }
Precise euler(P x) { return boost::math::tgamma(x); }

std::vector<Reference> references() {
  const Precise pi = acos(Precise(-1));
  return {
      {"exponential(a * b)", [](P a, P b, P t) { return 1 - exp(-a * b * t); },
       [](P a, P b) { return 1 / (a * b); }},
      {"exponential(mean = a + b)", [](P a, P b, P t) { return 1 - exp(-t / (a + b)); },
       [](P a, P b) { return a + b; }},
      {"weibull(a, b)", [](P a, P b, P t) { return 1 - exp(-pow(t / b, a)); },
       [](P a, P b) { return b * euler(1 + 1 / a); }},
      {"weibull(a / 2, 1, b / 100)", [](P a, P b, P t) { return 1 - exp(-pow(t - b / 100, a / 2)); },
       [](P a, P b) { return b / 100 + euler(1 + 2 / a); }},
      {"lognormal(a, b)", [](P a, P b, P t) { return phi(log(t / a) / b); },
       [](P a, P b) { return a * exp(b * b / 2); }},
      {"normal(a, b)", [](P a, P b, P t) { return phi((t - a) / b); },
       [=](P a, P b) { return a * phi(a / b) + b * exp(-a * a / b / b / 2) / sqrt(2 * pi); }},
      {"gamma(a, b)", [](P a, P b, P t) { return boost::math::gamma_p(a, t / b); },
       [](P a, P b) { return a * b; }},
      {"loglogistic(a, b)", [](P a, P b, P t) { return 1 / (1 + pow(t / b, -a)); },
       [=](P a, P b) { return b * pi / a / sin(pi / a); }},
      {"uniform(a / 100, 20 * b)", [](P a, P b, P t) { return (t - a / 100) / (20 * b - a / 100); },
       [](P a, P b) { return a / 200 + 10 * b; }},
      {"reversed_weibull(a, 9, 20 * b)", [](P a, P b, P t) { return exp(-pow((20 * b - t) / 9, a)); }, {}},
      {"competing(fixed(F = a / 10), exponential(b))",
       [](P a, P b, P t) { return 1 - (1 - a / 10) * exp(-b * t); },
       [](P a, P b) { return (1 - a / 10) / b; }},
      {"mixture([exponential(1), exponential(b)], [1 / a, 1 - 1 / a])",
       [](P a, P b, P t) { return 1 - exp(-t) / a - (1 - 1 / a) * exp(-b * t); },
       [](P a, P b) { return 1 / a + (1 - 1 / a) / b; }},
      {"accelerated(weibull(2, a), b)", [](P a, P b, P t) { return 1 - exp(-pow(b * t / a, 2)); },
       [=](P a, P b) { return a / b * sqrt(pi) / 2; }},
      {"weakest_link(loglogistic(1, b), 2 * a)", [](P a, P b, P t) { return 1 - pow(1 + t / b, -2 * a); },
       [](P a, P b) { return b / (2 * a - 1); }},
      {"from_cumulative_hazard(t => (t / b)^a)", [](P a, P b, P t) { return 1 - exp(-pow(t / b, a)); },
       [](P a, P b) { return b * euler(1 + 1 / a); }},
  };
}

long double difference(const std::function<Precise(P)>& function, P at, double step = 1e-15) {
  return static_cast<long double>((function(at + step) - function(at - step)) / (2 * Precise(step)));
}

TEST(Derivatives, AgreeWithPreciseDifferencesForEveryLaw) {
  Random random(8);
  for (const Reference& reference : references()) {
    const double a = random.between(1.2, 3);
    const double b = random.between(0.5, 2);
    Probe probe(fmt::format("param a = {:.19g}\nparam b = {:.19g}\nlet law = {}", a, b, reference.law));
    for (const bool by_a : {true, false}) {
      SCOPED_TRACE(reference.law + (by_a ? " by a" : " by b"));
      const auto ask = [&](const std::string& x) {
        return probe.number(fmt::format("derivative({}, {})", x, by_a ? "a" : "b"));
      };
      const auto failed = [&](P x, P t) {
        return by_a ? reference.failed(x, b, t) : reference.failed(a, x, t);
      };
      const Precise x0 = by_a ? a : b;
      for (const double t : {0.125, 1.5, 6.0}) {
        const long double slope = difference([&](P x) { return failed(x, t); }, x0);
        EXPECT_THAT(ask(fmt::format("F(law, {})", t)), near(slope, 1e-12));
        EXPECT_THAT(ask(fmt::format("R(law, {})", t)), near(-slope, 1e-12));
        const auto density = [&](P x) {
          return (failed(x, Precise(t) + 1e-12) - failed(x, Precise(t) - 1e-12)) / 2e-12;
        };
        EXPECT_THAT(ask(fmt::format("pdf(law, {})", t)), near(difference(density, x0, 1e-12), 1e-10));
      }
      const Precise life = probe.number("quantile(law, 0.6)");
      EXPECT_THAT(ask("quantile(law, 0.6)"), near(-difference([&](P x) { return failed(x, life); }, x0) /
                                                      difference([&](P t) { return failed(x0, t); }, life),
                                                  1e-9));
      if (!reference.mean) continue;
      EXPECT_THAT(
          ask("mttf(law)"),
          near(difference([&](P x) { return by_a ? reference.mean(x, b) : reference.mean(a, x); }, x0),
               1e-9));
    }
  }
}

TEST(Sensitivity, ElasticitiesOfAnExponentialMeanLifeSumToMinusOne) {
  Random random(9);
  for (int round = 0; round < 80; ++round) {
    const std::vector<double> rates = random_rates(random, 2 + random.below(7), 1e-9, 1e-3);
    const std::string model =
        exponential_components(rates) + "system s = " + random_structure(random, rates.size(), 3, false).text;
    const std::vector<double> found = Probe(model).numbers("sensitivity(mttf(s)).elasticity");
    EXPECT_THAT(std::accumulate(found.begin(), found.end(), 0.0), near(-1, 1e-9)) << model;
    EXPECT_TRUE(std::ranges::is_sorted(found, [](double a, double b) { return a < b - 1e-9; })) << model;
  }
}

TEST(Importance, MatchesEnumeration) {
  Random random(10);
  for (int round = 0; round < 200; ++round) {
    const std::vector<double> rates = random_rates(random, 2 + random.below(7), 1e-9, 1e-3);
    const RandomStructure structure = random_structure(random, rates.size(), 1 + round % 4, round % 3 == 0);
    const auto chances = exponential_chances(rates, 16);
    const long double total = structure.chances(chances).failed;
    if (total == 0) continue;
    SCOPED_TRACE(structure.text);
    const formats::Datum table =
        Probe(exponential_components(rates)).ask("importance(" + structure.text + ", 16 h)");
    for (std::size_t row = 0; row < table.size(); ++row) {
      const std::size_t i = std::stoul(table.items[0].items[row].text.substr(1)) - 1;
      const auto given = [&](bool works) {
        auto others = chances;
        others[i] = {works ? 1.0L : 0.0L, works ? 0.0L : 1.0L};
        return structure.chances(others).failed;
      };
      const long double if_failed = given(false);
      const long double if_works = given(true);
      EXPECT_NEAR(table.items[1].numbers[row], static_cast<double>(if_failed - if_works),
                  1e-12 * static_cast<double>(if_failed + if_works));
      EXPECT_NEAR(table.items[2].numbers[row],
                  static_cast<double>(table.items[1].numbers[row] * chances[i].failed / total),
                  1e-12 * std::abs(table.items[2].numbers[row]));
      EXPECT_THAT(table.items[3].numbers[row], near(chances[i].failed * if_failed / total, 1e-12));
      EXPECT_THAT(table.items[4].numbers[row], near(if_failed / total, 1e-12));
      EXPECT_THAT(table.items[5].numbers[row], near(total / if_works, 1e-12));
    }
  }
}

const std::string uncertain = R"(
  param x = 1 ~ lognormal(x, 0.5)
  param y = 1 ~ uniform(0, 2)
  component a : weibull(1 + y, x * 1 h)
)";

TEST(Uncertainty, TheStandardErrorIsHonestAndBeatsPlainSampling) {
  Probe probe(uncertain);
  constexpr int seeds = 300;
  double squares = 0;
  int covered = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const formats::Datum record =
        probe.ask(fmt::format("uncertainty(x * y, samples = {}, seed = {})", 1000 + seed, seed));
    const double score = (record.items[0].numbers[0] - std::exp(0.125)) / record.items[5].numbers[0];
    squares += score * score;
    covered += std::abs(score) < 2.04 ? 1 : 0;
    EXPECT_LT(record.items[5].numbers[0], 0.8 * record.items[1].numbers[0] / std::sqrt(1000 + seed));
  }
  EXPECT_NEAR(std::sqrt(squares / seeds), 1.03, 0.15);
  EXPECT_NEAR(covered, 0.95 * seeds, 12);
}

TEST(Uncertainty, ASeedGivesTheSameDigitsOnEveryBackEndAndThreadCount) {
  std::vector<double> expected;
  unsigned threads = 0;
  for (BackEnd& back_end : back_ends()) {
    back_end.options.threads = ++threads % 3;
    std::vector<double> found;
    for (const formats::Datum& field :
         Probe(uncertain, back_end.options).ask("uncertainty(mttf(a), 3001, 5)").items)
      found.push_back(field.numbers[0]);
    if (expected.empty()) expected = found;
    EXPECT_EQ(found, expected) << back_end.name;
  }
  EXPECT_NE(Probe(uncertain).number("uncertainty(mttf(a), 3001, 6).mean"), expected[0]);
}

TEST(Progress, RisesToOneAndNothingIsRecompiled) {
  std::vector<double> fractions;
  session::Options options;
  options.progress = [&](double fraction) { fractions.push_back(fraction); };
  for (const char* query : {"sweep mttf(a) over y in linspace(0, 2, 20000)", "uncertainty(mttf(a), 20000)",
                            "sum([mttf(a) with y = i / 1e4 for i in 1..20000])"}) {
    fractions.clear();
    Probe probe(uncertain, options);
    probe.ask(query);
    EXPECT_EQ(probe.kernels_compiled(), 1) << query;
    ASSERT_GT(fractions.size(), 10) << query;
    EXPECT_TRUE(std::ranges::is_sorted(fractions)) << query;
    EXPECT_EQ(fractions.back(), 1) << query;
  }
}

}  // namespace
}  // namespace rel::test
