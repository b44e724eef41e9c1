// Fits of functions and bounds on results: against the families, closed forms, and the laws of the samples.
#include <fmt/core.h>

#include <cmath>
#include <map>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

double weibull_life(Random& random, double shape, double scale) {
  return scale * std::pow(-std::log(random.between(0, 1)), 1 / shape);
}

// The test ends at `end`.
std::string sample_of(int units, double end, const std::function<double()>& life) {
  std::string rows = "time [h],failed\n";
  for (int unit = 0; unit < units; ++unit) {
    const double own = life();
    rows += fmt::format("{},{:d}\n", std::min(own, end), own < end);
  }
  return rows;
}

Probe with_files(const std::string& model, const std::map<std::string, std::string>& files) {
  session::Options options;
  options.read_file = [files](const std::string& path) { return files.at(path.substr(path.rfind('/') + 1)); };
  return Probe(model, options);
}

TEST(FunctionFit, AgreesWithEachFamilyFromFarOffStarts) {
  Random random(94);
  std::string rows = "time [h],failed,since [h],entry [h]\n";
  for (int unit = 0; unit < 60; ++unit) {
    const double life = weibull_life(random, 3, 1000);
    const double found = 200 * std::ceil(life / 200);
    const double entry = unit % 5 == 0 && life > 400 ? 150 : 0;
    rows += life > 1200     ? fmt::format("1200,0,,{}\n", entry)
            : unit % 2 == 0 ? fmt::format("{},1,,{}\n", life, entry)
                            : fmt::format("{},1,{},{}\n", found, found - 200, entry);
  }
  const std::array<std::array<const char*, 4>, 5> forms{
      {{"weibull", "shape", "scale", "shape = 0.03, scale = 1e5 h"},
       {"lognormal", "median", "sigma", "median = 10 h, sigma = 40"},
       {"loglogistic", "shape", "scale", "shape = 400, scale = 10 h"},
       {"gamma", "shape", "scale", "shape = 0.06, scale = 2 h"},
       {"normal", "mean", "sd", "mean = 9 h, sd = 3e4 h"}}};
  for (const auto& [family, first, second, starts] : forms) {
    Probe probe = with_files(fmt::format("let data = read(\"data.csv\")\nlet named = fit({0}, data)\n"
                                         "let own = fit(({3}) => {0}({1}, {2}), data)",
                                         family, first, second, starts),
                             {{"data.csv", rows}});
    std::vector<std::string> results{"{}.loglik", "{}.aic", "confidence(quantile({}, 10 %)).low",
                                     "confidence(R({}, 900 h)).high"};
    for (const char* end : {"", "_low", "_high"}) {
      for (const char* name : {first, second}) results.push_back(fmt::format("{{}}.{}{}", name, end));
    }
    for (const std::string& result : results) {
      EXPECT_THAT(probe.number(fmt::format(fmt::runtime(result), "own")),
                  near(probe.number(fmt::format(fmt::runtime(result), "named")), 1e-6))
          << family << " " << result;
    }
  }
}

// Of 200 bounds at 90 %, 180 should cover, with a standard deviation of 4.2.
TEST(Confidence, CoversAPartAndASystemAtTheStatedRate) {
  Random random(95);
  const double b10 = 1000 * std::sqrt(-std::log(0.9));
  const double risk = 1 - (1 - std::pow(-std::expm1(-0.25), 2)) * std::exp(-500 / 8000.0);
  std::array<int, 2> covered{};
  for (int trial = 0; trial < 200; ++trial) {
    Probe probe = with_files(
        "let pump = fit(weibull, read(\"pumps.csv\"))\ncomponent p1, p2 : pump\n"
        "component motor : fit(exponential, read(\"motors.csv\"))\n"
        "let part = confidence(quantile(pump, 10 %))\nlet whole = confidence(F((p1 | p2) & motor, 500 h))",
        {{"pumps.csv", sample_of(40, 1200, [&] { return weibull_life(random, 2, 1000); })},
         {"motors.csv", sample_of(40, 5000, [&] { return weibull_life(random, 1, 8000); })}});
    const std::vector<double> ends =
        probe.numbers("[part.low / 1 h, part.high / 1 h, whole.low, whole.high]");
    covered[0] += ends[0] < b10 && b10 < ends[1] ? 1 : 0;
    covered[1] += ends[2] < risk && risk < ends[3] ? 1 : 0;
  }
  EXPECT_THAT(covered, testing::Each(testing::AllOf(testing::Ge(168), testing::Le(192))));
}

TEST(FunctionFit, TheLibraryRecoversTheLawsOfItsSamples) {
  Random random(96);
  const auto life = [&](double shape, double scale) { return weibull_life(random, shape, scale); };
  const auto expect = [](const std::string& name, const std::function<double()>& draw,
                         const std::map<std::string, double>& truth) {
    Probe probe =
        with_files(fmt::format("import life\nlet f = fit(life.{}, read(\"data.csv\"), 99.9 %)", name),
                   {{"data.csv", sample_of(3000, 2500, draw)}});
    for (const auto& [field, value] : truth) {
      const std::vector<double> ends = probe.numbers(fmt::format("[f.{0}_low, f.{0}_high]", field));
      EXPECT_THAT(value, testing::AllOf(testing::Gt(ends[0]), testing::Lt(ends[1]))) << name << " " << field;
      EXPECT_LT(ends[1] / ends[0], 1.7) << name << " " << field;
    }
  };
  expect("three_parameter_weibull", [&] { return 400 + life(2.5, 800); },
         {{"shape", 2.5}, {"scale", 800}, {"location", 400}});
  expect("mixed_weibulls", [&] { return random.between(0, 1) < 0.25 ? life(1.2, 100) : life(3, 2000); },
         {{"weak", 0.25}, {"shape1", 1.2}, {"scale1", 100}, {"shape2", 3}, {"scale2", 2000}});
  expect("competing_weibulls", [&] { return std::min(life(0.6, 2e4), life(4, 2000)); },
         {{"shape1", 0.6}, {"shape2", 4}, {"scale2", 2000}});
  expect("limited_population", [&] { return random.between(0, 1) < 0.25 ? life(1.3, 300) : 1e9; },
         {{"defective", 0.25}, {"shape", 1.3}, {"scale", 300}});
}

}  // namespace
}  // namespace rel::test
