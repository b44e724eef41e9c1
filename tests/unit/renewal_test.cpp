// The renewal equation against chains of phases, sums of gamma laws and the simulator.
#include <fmt/format.h>

#include <boost/math/special_functions/gamma.hpp>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

// A gamma law of a whole shape is a row of exponential phases.
TEST(Renewal, MatchesChainsOfPhases) {
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    Random random(seed);
    const std::size_t lives = 2 + random.below(5);
    const std::size_t repairs = 1 + random.below(4);
    std::string model = fmt::format(
        "param life = 300 h\nparam mend = {} h\ncomponent a : gamma({}, life), repair = gamma({}, "
        "mend)\nmarkov phases {{\n",
        random.log_between(1e-2, 1e3), lives, repairs);
    for (std::size_t i = 0; i < lives + repairs; ++i) {
      model += fmt::format("{0} s{1}\ns{1} -> s{2} : 1 / {3}\n", i < lives ? "up" : "down", i,
                           (i + 1) % (lives + repairs), i < lives ? "life" : "mend");
    }
    SCOPED_TRACE(model);
    Probe probe(model + "}");
    const double time = random.log_between(3, 3e5);
    for (const char* query :
         {"unavailability({}, {} h)", "availability({}, {} h)", "frequency({}, {} h)", "failures({}, {} h)",
          "mean_unavailability({}, {} h)", "derivative(unavailability({}, {} h), life)",
          "derivative(unavailability({}, {} h), mend)"}) {
      EXPECT_THAT(probe.number(fmt::format(fmt::runtime(query), "a", time)),
                  near(probe.number(fmt::format(fmt::runtime(query), "phases", time)), 1e-6))
          << query << " at " << time;
    }
  }
}

// Gamma times of one scale add their shapes, so the n-th failure and the n-th repair have gamma laws. Shapes
// below 1 have poles.
TEST(Renewal, MatchesSumsOfGammaLaws) {
  for (const auto& [life, repair] : {std::pair{0.3, 0.2}, {0.7, 2.5}, {2.5, 0.1}, {60.0, 3.0}}) {
    Probe probe(fmt::format("component a : gamma({}, 1 h), repair = gamma({}, 1 h)", life, repair));
    for (const double time : {1e-6, 0.05, 1.0, 9.0, 130.0, 700.0}) {
      long double failed = 0;
      for (int n = 0; n * (life + repair) < 2 * time + 200; ++n) {
        const long double shape = n * (life + repair);
        failed +=
            boost::math::gamma_p(shape + life, time) - boost::math::gamma_p(shape + life + repair, time);
      }
      if (failed < 1e-200) continue;
      EXPECT_THAT(probe.number(fmt::format("unavailability(a, {} h)", time)), near(failed, 1e-6))
          << life << " at " << time;
    }
  }
}

TEST(Renewal, AgreesWithTheSimulator) {
  for (const char* design :
       {"weibull(2.5, 100 h), mttr = 10 h", "weibull(0.6, 100 h, 20 h), repair = lognormal(8 h, 1)",
        "uniform(50 h, 90 h), repair = uniform(5 h, 6 h)", "normal(60 h, 50 h), repair = normal(10 h, 10 h)",
        "weibull(3, 100 h), replace_at = 70 h, mttr = 20 h", "weibull(3, 100 h), replace_at = 45 h",
        "standby(weibull(2, 40 h)), mttr = 20 h", "lognormal(80 h, 0.5), diagnosed = 0.6, mttr = 15 h"}) {
    Probe probe(fmt::format("component a, b : {}", design));
    for (const char* query :
         {"unavailability(a | b, 310 h)", "mean_unavailability(a & b, 310 h)", "failures(a | b, 310 h)"}) {
      const formats::Datum found = probe.ask(fmt::format("simulate({}, runs = 40000)", query));
      EXPECT_NEAR(probe.number(query), found.items[0].numbers[0],
                  found.items[2].numbers[0] - found.items[1].numbers[0])
          << design << ": " << query;
    }
  }
}

}  // namespace
}  // namespace rel::test
