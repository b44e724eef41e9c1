// The renewal model of a beam against sidewalls that are drawn notch by notch.
#include <fmt/core.h>

#include <algorithm>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

// In GPa and nm, with the laws of the model below.
double wall_strength(Random& random, double length) {
  double weakest = INFINITY;
  for (double left = length; left >= 0;) {
    const double depth = random.between(10, 60);
    const double angle = random.between(0.4, 2.4);
    const double strength = 16 * std::pow(-std::log(random.between(0, 1)), 1.0 / 8);
    left -= 2 * depth * std::tan(angle / 2) + random.between(100, 700);
    if (left >= 0) weakest = std::min(weakest, strength / (1 + std::sqrt(depth / 3) / angle));
  }
  return weakest;
}

TEST(Strength, TheFullModelAgreesWithSimulatedSidewalls) {
  Probe probe(R"(
    import mems
    fn beam(length) = mems.notched_beam(weibull(8, 16 GPa), length, uniform(10 nm, 60 nm), uniform(0.4, 2.4),
                                        uniform(100 nm, 700 nm), (depth, angle) => 1 + sqrt(depth / 3 nm) / angle))");
  Random random(95);
  constexpr std::size_t beams = 100'000;
  for (const double length : {1000.0, 2500.0, 12'000.0}) {
    std::vector<double> strengths(beams);
    for (double& strength : strengths)
      strength = std::min(wall_strength(random, length), wall_strength(random, length));
    std::ranges::sort(strengths);
    const auto at = [&](double share) { return strengths[static_cast<std::size_t>(share * beams)]; };
    const std::array shares{0.002, 0.05, 0.5, 0.95};
    const std::vector<double> found =
        probe.numbers(fmt::format("F(beam({} nm), [{}, {}, {}, {}] * 1 GPa)", length, at(shares[0]),
                                  at(shares[1]), at(shares[2]), at(shares[3])));
    for (std::size_t i = 0; i < shares.size(); ++i)
      EXPECT_NEAR(found[i], shares[i], 4 * std::sqrt(shares[i] * (1 - shares[i]) / beams)) << length << " nm";
  }
}

// Far to the left, a notch breaks with the chance (x / scale)^64 E[K^64], which the lognormal's moments give.
// The notches that count lie 12.8 deviations out. They are so narrow that the spacings decide their number.
TEST(Strength, TheLeftTailCountsRareDeepNotches) {
  Probe probe(R"(
    import mems
    fn beam(method) = mems.notched_beam(weibull(64, 16 GPa), 20 um, lognormal(median = 30 nm, sigma = 0.4),
                                        uniform(1e-6, 2e-6), uniform(100 nm, 700 nm),
                                        (depth, angle) => sqrt(depth / 3 nm), method))");
  const double chance = std::pow(0.05 / 16 * std::sqrt(10), 64) * std::exp(12.8 * 12.8 / 2);
  const double notches = 20'000.0 / 400;
  const double renewals = notches + (600.0 * 600 / 12 / (400 * 400) - 1) / 2;
  EXPECT_NEAR(probe.numbers(R"(F(beam("simplified"), 0.05 GPa))")[0] / (2 * notches * chance), 1, 1e-3);
  EXPECT_NEAR(probe.numbers(R"(F(beam("full"), 0.05 GPa))")[0] / (2 * renewals * chance), 1, 1e-3);
}

}  // namespace
}  // namespace rel::test
