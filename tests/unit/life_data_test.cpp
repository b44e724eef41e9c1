// Fits against the laws that their samples were drawn from.
#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <numbers>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

double exponential(Random& random) { return -std::log(random.between(0, 1)); }
double normal(Random& random) {
  return std::sqrt(2 * exponential(random)) * std::cos(random.between(0, 2 * std::numbers::pi));
}

struct Family {
  std::string name;
  std::vector<std::pair<std::string, double>> arguments;
  std::function<double(Random&)> draw;
};

const std::vector<Family> families{
    {"exponential", {{"mean", 1000}}, [](Random& r) { return 1000 * exponential(r); }},
    {"weibull",
     {{"shape", 2.5}, {"scale", 1000}},
     [](Random& r) { return 1000 * std::pow(exponential(r), 0.4); }},
    {"lognormal",
     {{"median", 1000}, {"sigma", 0.7}},
     [](Random& r) { return 1000 * std::exp(0.7 * normal(r)); }},
    {"loglogistic",
     {{"shape", 2}, {"scale", 1000}},
     [](Random& r) { return 1000 * std::sqrt(std::expm1(exponential(r))); }},
    {"gamma",
     {{"shape", 3}, {"scale", 300}},
     [](Random& r) { return 300 * (exponential(r) + exponential(r) + exponential(r)); }},
    {"normal", {{"mean", 1000}, {"sd", 180}}, [](Random& r) { return 1000 + 180 * normal(r); }}};

// Every other unit is only inspected, every 250 h. The test ends at 1250 h.
std::string censored_sample(Random& random, const Family& family, int units) {
  std::string rows = "time [h],failed,since [h]\n";
  for (int unit = 0; unit < units; ++unit) {
    const double life = family.draw(random);
    const double found = 250 * std::ceil(life / 250);
    rows += life > 1250     ? "1250,0,\n"
            : unit % 2 == 0 ? fmt::format("{},1,\n", life)
                            : fmt::format("{},1,{}\n", found, found - 250);
  }
  return rows;
}

Probe fitted(const std::string& rows, const std::string& family, const std::string& more = "") {
  session::Options options;
  options.read_file = [rows](const std::string&) { return rows; };
  return Probe(fmt::format("let f = fit({}, read(\"data.csv\"){})", family, more), options);
}

class Fit : public testing::TestWithParam<std::size_t> {};

TEST_P(Fit, RecoversItsLawFromCensoredData) {
  const Family& family = families[GetParam()];
  Random random(91);
  Probe probe = fitted(censored_sample(random, family, 20'000), family.name);
  for (const auto& [name, value] : family.arguments)
    EXPECT_THAT(probe.number("f." + name), near(value, 0.04)) << name;
}

// Of 300 bounds at 90 %, 270 should cover, with a standard deviation of 5.2.
TEST_P(Fit, HasBoundsThatCoverAtTheStatedRate) {
  const Family& family = families[GetParam()];
  Random random(92);
  std::vector<int> covered(family.arguments.size());
  for (int trial = 0; trial < 300; ++trial) {
    Probe probe = fitted(censored_sample(random, family, 60), family.name);
    for (std::size_t i = 0; i < covered.size(); ++i) {
      const auto& [name, value] = family.arguments[i];
      const std::vector<double> bounds = probe.numbers(fmt::format("[f.{0}_low, f.{0}_high]", name));
      covered[i] += bounds[0] < value && value < bounds[1] ? 1 : 0;
    }
  }
  EXPECT_THAT(covered, testing::Each(testing::AllOf(testing::Ge(254), testing::Le(286))));
}

// The likelihood is put together here from pdf and R, and must fall on both sides of each argument.
TEST_P(Fit, PeaksOnTiedTimesAndOverManyDecades) {
  const Family& family = families[GetParam()];
  for (const char* rows : {"time [h],failed,count\n100,1,40\n101,1,1\n101,0,3\n",
                           "time [h],failed,count\n1e-6,1,1\n0.02,1,2\n5,1,1\n3e4,0,2\n1e9,1,1\n"}) {
    Probe probe = fitted(rows, family.name);
    const auto likelihood = [&](std::size_t moved, double factor) {
      std::string law = family.name + "(";
      for (std::size_t i = 0; i < family.arguments.size(); ++i)
        law += fmt::format("{0} = f.{0} * {1},", family.arguments[i].first, i == moved ? factor : 1);
      return probe.number(
          fmt::format("sum([r.count * ln(if r.failed == 1 then pdf({0}), r.time) * 1 h else R({0}), r.time)) "
                      "for r in read(\"data.csv\")])",
                      law));
    };
    const double peak = probe.number("f.loglik");
    EXPECT_THAT(likelihood(0, 1), near(peak, 1e-8)) << rows;
    for (std::size_t i = 0; i < family.arguments.size(); ++i)
      EXPECT_LT(std::max(likelihood(i, 0.999), likelihood(i, 1.001)), peak) << rows;
  }
}

INSTANTIATE_TEST_SUITE_P(Families, Fit, testing::Range<std::size_t>(0, families.size()),
                         [](const auto& info) { return families[info.param].name; });

TEST(StressFit, RecoversTheActivationEnergy) {
  Random random(93);
  std::string rows = "time [h],failed,temperature [K]\n";
  for (int unit = 0; unit < 6000; ++unit) {
    const double kelvins = 330 + 25 * (unit % 3);
    const double life = families[1].draw(random) * std::exp(0.6 / 8.617333262e-5 * (1 / kelvins - 1 / 355.0));
    rows += fmt::format("{},{},{}\n", std::min(life, 3000.0), life < 3000, kelvins);
  }
  Probe probe = fitted(rows, "weibull", ", stress = arrhenius");
  EXPECT_THAT(probe.number("f.ea as eV"), near(0.6, 0.02));
  EXPECT_THAT(probe.number("f.shape"), near(2.5, 0.04));
  EXPECT_THAT(probe.number("law_at(f, 355 K).scale"), near(1000, 0.03));
}

}  // namespace
}  // namespace rel::test
