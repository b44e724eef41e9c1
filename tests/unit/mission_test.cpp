// Random missions against enumeration of the phase in which each component fails.
#include <fmt/core.h>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

struct Phase {
  double duration;
  double load;
  RandomStructure requirement;
};

// Component i is a Weibull law that ages by the load if i is even, beside a constant rate that it scales.
struct RandomMission {
  RandomMission(Random& random, std::size_t components, std::size_t count) {
    for (std::size_t i = 0; i < components; ++i) scales.push_back(std::round(random.log_between(30, 3000)));
    for (std::size_t i = 0; i < count; ++i) {
      phases.push_back({static_cast<double>(1 + random.below(9)),
                        static_cast<double>(1 + random.below(4)) / 2,
                        random_structure(random, components, 2, false)});
    }
  }

  [[nodiscard]] std::string text(bool repeats, int pieces = 1) const {
    std::string model = "param load = 1\nparam stretch = 1\n";
    for (std::size_t i = 0; i < scales.size(); ++i) {
      model += fmt::format(
          "component c{} : competing(accelerated(weibull(2, {} h), {}), exponential(load * 1e-4/h))\n", i + 1,
          scales[i], i % 2 == 0 ? "load" : "1");
    }
    model += repeats ? "mission m repeats {\n" : "mission m {\n";
    for (std::size_t i = 0; i < phases.size() * pieces; ++i) {
      const Phase& phase = phases[i / pieces];
      model += fmt::format("phase p{} : stretch * {} h / {}, load = {}, requires = {}\n", i, phase.duration,
                           pieces, phase.load, phase.requirement.text);
    }
    return model + "}\n";
  }

  // Follows the chances of all states, phase by phase. With `watched`, those in which it works are dropped at
  // the end.
  [[nodiscard]] RandomStructure::Chances chances(double t, std::optional<std::size_t> watched = {}) const {
    std::vector<long double> running(std::size_t{1} << scales.size(), 0);
    std::vector<long double> ended = running;
    running.back() = 1;
    long double loaded = 0;
    long double clock = 0;
    for (std::size_t index = 0; clock < t; ++index) {
      const Phase& phase = phases[index % phases.size()];
      const long double step = std::min<long double>(phase.duration, t - clock);
      for (std::size_t i = 0; i < scales.size(); ++i) {
        const long double gained =
            hazard(i, loaded + phase.load * step, clock + step) - hazard(i, loaded, clock);
        for (std::vector<long double>* states : {&running, &ended}) {
          for (std::size_t state = 0; state < states->size(); ++state) {
            if ((state >> i & 1U) == 0) continue;
            (*states)[state ^ (std::size_t{1} << i)] -= (*states)[state] * std::expm1(-gained);
            (*states)[state] *= std::exp(-gained);
          }
        }
      }
      for (std::size_t state = 0; state < running.size(); ++state) {
        if (!phase.requirement.works[state]) ended[state] += std::exchange(running[state], 0);
      }
      loaded += phase.load * step;
      clock += step;
    }
    RandomStructure::Chances total;
    for (std::size_t state = 0; state < running.size(); ++state) {
      if (watched && (state >> *watched & 1U) != 0) continue;
      total = {total.works + running[state], total.failed + ended[state]};
    }
    return total;
  }

  [[nodiscard]] long double hazard(std::size_t i, long double loaded, long double clock) const {
    return std::pow((i % 2 == 0 ? loaded : clock) / scales[i], 2) + 1e-4L * loaded;
  }

  [[nodiscard]] double length() const {
    double sum = 0;
    for (const Phase& phase : phases) sum += phase.duration;
    return sum;
  }

  std::vector<double> scales;
  std::vector<Phase> phases;
};

TEST(Missions, MatchEnumerationAtPhaseEndsAndBetween) {
  Random random(11);
  for (int round = 0; round < 60; ++round) {
    const RandomMission mission(random, 2 + random.below(4), 1 + random.below(5));
    const bool repeats = round % 2 == 1;
    SCOPED_TRACE(mission.text(repeats));
    Probe probe(mission.text(repeats), back_ends()[round % 7].options);
    const auto steps = static_cast<std::size_t>(2 * mission.length() * (repeats ? 4 : 1));
    const std::vector<double> failed = probe.numbers(fmt::format("F(m, (1..{}) * 30 min)", steps));
    for (std::size_t i = 0; i < steps; ++i)
      EXPECT_THAT(failed[i], near(mission.chances(static_cast<double>(i + 1) / 2).failed, 1e-12)) << i;
    const double t = static_cast<double>(1 + random.below(steps)) / 2 - 0.25;
    EXPECT_THAT(probe.number(fmt::format("R(m, {} h)", t)), near(mission.chances(t).works, 1e-12));
    const auto rise = [&](double step) {
      const auto [before, after] = std::pair(mission.chances(t - step), mission.chances(t + step));
      return after.failed < 0.5 ? after.failed - before.failed : before.works - after.works;
    };
    const long double density = (8 * rise(0x1p-10) - rise(0x1p-9)) / (12 * 0x1p-10);
    EXPECT_THAT(probe.number(fmt::format("hazard(m, {} h)", t)),
                near(density / mission.chances(t).works, 1e-7));
    const formats::Datum table = probe.ask(fmt::format("importance(m, {} h)", t));
    for (std::size_t row = 0; row < table.size(); ++row) {
      const std::size_t component = std::stoul(table.items[0].items[row].text.substr(1)) - 1;
      EXPECT_THAT(table.items[3].numbers[row],
                  near(mission.chances(t, component).failed / mission.chances(t).failed, 1e-10));
    }
  }
}

TEST(Missions, SplittingEachPhaseChangesNothing) {
  Random random(12);
  for (int round = 0; round < 12; ++round) {
    const RandomMission mission(random, 4, 1 + random.below(3));
    Probe whole(mission.text(true));
    Probe split(mission.text(true, 2));
    for (const char* query :
         {"F(m, 100.25 h)", "mttf(m)", "quantile(m, 0.3)", "derivative(mttf(m), stretch) + mttf(m)"}) {
      EXPECT_THAT(split.number(query), near(whole.number(query), 1e-9)) << query << '\n'
                                                                        << mission.text(true);
    }
    const double slope =
        (whole.number("mttf(m) with stretch = 1.001") - whole.number("mttf(m) with stretch = 0.999")) / 0.002;
    EXPECT_NEAR(whole.number("derivative(mttf(m), stretch)"), slope, 1e-6 * whole.number("mttf(m)"));
  }
}

TEST(Missions, OnePhaseIsThePlainSystem) {
  Random random(13);
  const std::string parts =
      "component c1 : weibull(0.5, 900 h)\ncomponent c2 : uniform(333.3 h, 2000 h)\ncomponent c3 : "
      "normal(700 h, 0.01 h)\n"
      "component c4 : competing(fixed(F = 0.1), loglogistic(1.5, 50 h))\n";
  for (int round = 0; round < 20; ++round) {
    const std::string structure = random_structure(random, 4, 2, false).text;
    Probe probe(fmt::format("{}system s = {}\nmission m repeats {{ phase only : {} h, requires = s }}", parts,
                            structure, random.log_between(1e-2, 1e5)));
    for (const char* query : {"F({}, 500 h)", "R({}, 0 h)", "pdf({}, 400 h)", "mttf({})", "quantile({}, 0.5)",
                              "sensitivity(mttf({}))[1].elasticity", "importance({}, 900 h)[1].birnbaum"}) {
      const auto ask = [&](const char* subject) {
        return probe.number(fmt::format(fmt::runtime(query), subject));
      };
      EXPECT_THAT(ask("m"), near(ask("s"), 1e-9)) << query << " of " << structure;
    }
  }
}

}  // namespace
}  // namespace rel::test
