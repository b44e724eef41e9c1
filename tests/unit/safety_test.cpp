// Diagnostics, partial and staggered tests, and their common causes: against parts that are split by hand,
// against a chain that is stepped through time here, and against the simulator.
#include <fmt/format.h>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

struct Channel {
  double rate;
  double diagnosed;
  double coverage;  // of the frequent test; one that is twice as rare finds all
  double offset;

  explicit Channel(Random& random)
      : rate(random.log_between(1e-4, 2e-3)),
        diagnosed(0.1 * static_cast<double>(random.below(9))),
        coverage(random.between(0.3, 0.9)),
        offset(25.0 * static_cast<double>(1 + random.below(6))) {}

  [[nodiscard]] std::string text(const std::string& name, const std::string& repair) const {
    return fmt::format(
        "component {} : exponential({}/h), diagnosed = {}, test_interval = [100, 200] * 1 h, test_coverage = "
        "[{}, 1], "
        "test_offset = {} h{}\n",
        name, rate, diagnosed, coverage, offset, repair);
  }
};

TEST(Safety, SharesAreIndependentParts) {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    Random random(seed);
    const std::array channels{Channel(random), Channel(random)};
    const double mttr = random.log_between(1, 100);
    const auto hidden = [](const Channel& own) { return own.rate * (1 - own.diagnosed); };
    const auto shown = [](const Channel& own) { return own.rate * own.diagnosed; };
    const double hidden_cause = 0.2 * std::min(hidden(channels[0]), hidden(channels[1]));
    const double shown_cause = 0.1 * std::min(shown(channels[0]), shown(channels[1]));
    std::string model = "common_cause [a, b] : beta_factor(0.2, diagnosed = 0.1)\n";
    const auto add_parts = [&](const std::string& name, const Channel& own, double unseen, double seen) {
      model += fmt::format(
          "component {0}1 : exponential({1}/h), mttr = {4} h\n"
          "component {0}2 : exponential({2}/h), mttr = {4} h, test_interval = 100 h, test_offset = {5} h\n"
          "component {0}3 : exponential({3}/h), mttr = {4} h, test_interval = 200 h, test_offset = {5} h\n"
          "block split_{0} = {0}1 & {0}2 & {0}3\n",
          name, seen, unseen * own.coverage, unseen * (1 - own.coverage), mttr, own.offset);
    };
    for (Channel own : channels) {
      const std::string name = own.rate == channels[0].rate ? "a" : "b";
      own.coverage = channels[0].coverage;
      own.offset = channels[0].offset;
      model += own.text(name, fmt::format(", mttr = {} h", mttr));
      add_parts(name, own, hidden(own) - hidden_cause, shown(own) - shown_cause);
    }
    add_parts("c", channels[0], hidden_cause, shown_cause);
    SCOPED_TRACE(model);
    Probe probe(model);
    for (const char* query :
         {"unavailability({})", "unavailability({}, 530 h)", "F({}, 530 h)", "frequency({})",
          "frequency({}, 530 h, hidden = true)", "failures({}, 530 h)"}) {
      EXPECT_THAT(probe.number(fmt::format(fmt::runtime(query), "a | b")),
                  near(probe.number(fmt::format(fmt::runtime(query), "(split_a | split_b) & split_c")), 1e-9))
          << query;
    }
  }
}

TEST(Safety, ExactMeasuresLieInTheSimulatorsIntervals) {
  int misses = 0;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    Random random(seed);
    std::string model =
        "common_cause [a, b] : beta_factor(0.2, diagnosed = 0.1)\nsystem s = atleast(2, [a, b, c])\n";
    for (const char* name : {"a", "b", "c"})
      model +=
          Channel(random).text(name, seed % 3 == 0 ? "" : fmt::format(", mttr = {} h", 5 + random.below(60)));
    SCOPED_TRACE(model);
    Probe probe(model);
    for (const char* query :
         {"unavailability(s, 530 h)", "mean_unavailability(s, 530 h)", "F(s, 530 h)", "mttf(s)",
          "frequency(s, 530 h)", "failures(s, 530 h)", "failures(s, 530 h, hidden = true)"}) {
      const double exact = probe.number(query);
      const formats::Datum found =
          probe.ask(fmt::format("simulate({}, runs = 20000, seed = {})", query, seed));
      const double half = (found.items[2].numbers[0] - found.items[1].numbers[0]) / 2;
      EXPECT_NEAR(found.items[0].numbers[0], exact, 2 * half) << query;
      EXPECT_LT(half, 0.3 * exact) << query;
      misses += std::abs(found.items[0].numbers[0] - exact) > half ? 1 : 0;
    }
  }
  EXPECT_LE(misses, 6);
}

// One part that works, has failed unseen, or is being repaired, by Runge-Kutta steps of 1/64 h.
double stepped_unavailability(double rate, double mttr, const std::function<bool(int)>& is_tested,
                              int hours) {
  using State = std::array<double, 3>;
  State state{1, 0, 0};
  const auto moved = [&](const State& at, double step) {
    return State{state[0] + step * (at[2] / mttr - rate * at[0]), state[1] + step * rate * at[0],
                 state[2] - step * at[2] / mttr};
  };
  for (int hour = 0; hour < hours; ++hour) {
    if (is_tested(hour)) state[2] += std::exchange(state[1], 0);
    constexpr double step = 1.0 / 64;
    for (int i = 0; i < 64; ++i)
      state = moved(moved(moved(moved(state, step / 4), step / 3), step / 2), step);
  }
  return state[1] + state[2];
}

TEST(Safety, TheFirstTestOfAnyMemberFindsACommonCause) {
  for (const auto& [rate, mttr] : {std::pair{1e-6, 2.0}, {1e-2, 2.0}, {1e-3, 300.0}}) {
    Probe probe(fmt::format(
        "component a : exponential({0}/h), mttr = {1} h, test_interval = 70 h\n"
        "component b : exponential({0}/h), mttr = {1} h, test_interval = 110 h, test_offset = 250 h\n"
        "component alone : exponential({0}/h), mttr = {1} h, test_interval = 110 h, test_offset = 250 h\n"
        "common_cause [a, b] : beta_factor(1)\n",
        rate, mttr));
    const auto by_b = [](int hour) { return hour >= 250 && (hour - 250) % 110 == 0; };
    for (const int hours : {50, 70, 261, 910, 2003}) {
      EXPECT_THAT(probe.number(fmt::format("unavailability(a | b, {} h)", hours)),
                  near(stepped_unavailability(
                           rate, mttr, [&](int hour) { return hour % 70 == 0 || by_b(hour); }, hours),
                       1e-9));
      EXPECT_THAT(probe.number(fmt::format("unavailability(alone, {} h)", hours)),
                  near(stepped_unavailability(rate, mttr, by_b, hours), 1e-9));
    }
  }
}

}  // namespace
}  // namespace rel::test
