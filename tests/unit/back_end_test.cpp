// The interpreter and every form of machine code give the same bits, on any number of threads.
#include <fmt/core.h>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

const std::string parts = R"(
  param shape = 1.7
  component c1 : exponential(1e-3/h)
  component c2 : weibull(shape, 900 h, location = 20 h)
  component c3 : lognormal(700 h, 0.8)
  component c4 : mixture([gamma(2, 300 h), loglogistic(3, 1000 h)], [0.3, 0.7])
  component c5 : weakest_link(normal(2000 h, 300 h), 2.5)
  component c6 : from_cumulative_hazard(t => expm1(t / 3000 h))
)";

TEST(BackEnds, AgreeToTheBit) {
  Random random(5);
  for (int round = 0; round < 3; ++round) {
    const std::string model = parts + "system s = c2 & c6 | " + random_structure(random, 6, 3, false).text;
    const std::vector<std::string> queries{
        fmt::format("F(s, geomspace(1e-3 h, 1e4 h, {}))", 61 + round),
        "hazard(s, [1 h, 30 h, 100 h, 300 h, 1000 h, 2000 h])",
        "(sweep x = mttf(s) over shape in [0.8, 2, 5]).x",
        "[if x > 2 then sqrt(x) * floor(x / 3) else abs(sin(x))^x for x in 1..37]"};
    std::vector<std::vector<double>> expected;
    for (const BackEnd& back_end : back_ends()) {
      Probe probe(model, back_end.options);
      for (std::size_t i = 0; i < queries.size(); ++i) {
        const std::vector<double> found = probe.numbers(queries[i]);
        if (expected.size() == i) expected.push_back(found);
        EXPECT_EQ(found, expected[i]) << back_end.name << ": " << queries[i];
      }
      EXPECT_EQ(probe.kernels_compiled() == 0, back_end.name == "interpreted");
    }
  }
}

TEST(BackEnds, MatchEnumerationAtEveryLengthOfTheLastVector) {
  Random random(6);
  const std::vector<double> rates{1e-3, 2e-4, 5e-5, 3e-3, 7e-4};
  for (const BackEnd& back_end : back_ends()) {
    const RandomStructure structure = random_structure(random, rates.size(), 3, true);
    Probe probe(exponential_components(rates) + "system s = " + structure.text, back_end.options);
    for (std::vector<double> times{1e-6}; times.size() < 36; times.push_back(random.log_between(1e-3, 1e4))) {
      const std::vector<double> found = probe.evaluate("F(s, t)", {"t as h"}, {times});
      for (std::size_t i = 0; i < times.size(); ++i) {
        EXPECT_THAT(found[i], near(structure.chances(exponential_chances(rates, times[i])).failed, 1e-12))
            << back_end.name;
      }
    }
  }
}

TEST(BackEnds, ReportTheSameError) {
  for (const BackEnd& back_end : back_ends()) {
    Probe probe(parts, back_end.options);
    EXPECT_THAT([&] { probe.ask("sweep R(c2, 1 h) over shape in linspace(40, -2, 43)"); },
                testing::ThrowsMessage<std::runtime_error>(
                    testing::HasSubstr("the shape of weibull must be positive and finite, but it is 0")))
        << back_end.name;
  }
}

TEST(Threads, DoNotChangeADigit) {
  const auto answers = [](unsigned threads) {
    session::Options options;
    options.threads = threads;
    Probe probe(parts + "component c7 : weibull(shape, 500 h)\nsystem s = (c1 | c2) & (c3 | c6)", options);
    return std::vector{probe.numbers("R(s, linspace(0 h, 5000 h, 200001))"),
                       probe.numbers("sum(F(s, linspace(0 h, 5000 h, 300001)))"),
                       probe.numbers("(sweep x = mttf(c1 | c7) over shape in geomspace(0.3, 30, 3000)).x")};
  };
  const auto alone = answers(1);
  for (const unsigned threads : {2U, 7U, 0U}) EXPECT_TRUE(answers(threads) == alone) << threads;
}

TEST(Params, AreInputsOfOneKernel) {
  Probe probe("param shape = 1\ncomponent c2 : weibull(shape, 900 h, location = 20 h)",
              back_ends().back().options);
  for (const double shape : {1.5, 2.5, 7.25}) {
    const std::vector<double> found =
        probe.numbers(fmt::format("R(c2, linspace(20 h, 470 h, 50)) with shape = {}", shape));
    EXPECT_THAT(found.back(), near(std::exp(-std::pow(0.5L, shape)), 1e-14));
  }
  EXPECT_EQ(probe.kernels_compiled(), 1);
}

TEST(Sweeps, GiveEachPointTheDigitsThatItHasAlone) {
  Probe probe("param shape = 1\ncomponent a, b : weibull(shape, 1000 h)");
  const std::vector<double> swept =
      probe.numbers("(sweep x = mttf(a | b) over shape in [0.5, 9, 1.25, 30, 2]).x");
  EXPECT_EQ(swept[2], probe.number("mttf(a | b) with shape = 1.25"));
  EXPECT_EQ(swept[4], probe.number("mttf(a | b) with shape = 2"));
}

}  // namespace
}  // namespace rel::test
