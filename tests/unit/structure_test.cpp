// Random structures with repeated components, against enumeration of all states.
#include <fmt/core.h>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

using Chances = RandomStructure::Chances;

// The mean time that the failure process spends in working states, summed without subtraction.
long double mean_life_by_states(const RandomStructure& structure, const std::vector<double>& rates) {
  std::vector<long double> remaining(structure.works.size(), 0);
  for (std::size_t state = 1; state < remaining.size(); ++state) {
    if (!structure.works[state]) continue;
    long double total_rate = 0;
    long double onward = 1;
    for (std::size_t i = 0; i < rates.size(); ++i) {
      if ((state >> i & 1U) == 0) continue;
      total_rate += rates[i];
      onward += rates[i] * remaining[state ^ (std::size_t{1} << i)];
    }
    remaining[state] = onward / total_rate;
  }
  return remaining.back();
}

// The flow of probability from working into failed states.
long double density_by_states(const RandomStructure& structure, const std::vector<double>& rates,
                              long double t) {
  long double density = 0;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    RandomStructure critical = structure;
    const std::size_t bit = std::size_t{1} << i;
    for (std::size_t state = 0; state < critical.works.size(); ++state)
      critical.works[state] = structure.works[state] && !structure.works[state & ~bit];
    density += rates[i] * critical.chances(exponential_chances(rates, t)).works;
  }
  return density;
}

TEST(Structure, ChancesMatchEnumerationInBothTails) {
  Random random(1);
  for (int round = 0; round < 300; ++round) {
    const std::vector<double> rates = random_rates(random, 2 + random.below(9), 1e-9, 1e-3);
    const RandomStructure structure = random_structure(random, rates.size(), 1 + round % 4, round % 2 == 1);
    SCOPED_TRACE(structure.text);
    Probe probe(exponential_components(rates) + "system s = " + structure.text);
    for (const double t : {0x1p-30, 1.0, 4096.0, 65536.0}) {
      const Chances expected = structure.chances(exponential_chances(rates, t));
      EXPECT_THAT(probe.number(fmt::format("F(s, {:.19g} h)", t)), near(expected.failed, 1e-12));
      EXPECT_THAT(probe.number(fmt::format("R(s, {:.19g} h)", t)), near(expected.works, 1e-12));
    }
  }
}

TEST(Structure, MeanLifeDensityAndQuantileMatchTheFailureProcess) {
  Random random(2);
  for (int round = 0; round < 150; ++round) {
    const std::vector<double> rates =
        random_rates(random, 2 + random.below(7), 1e-12, round % 2 == 0 ? 1e-10 : 1e6);
    const RandomStructure structure = random_structure(random, rates.size(), 1 + round % 3, false);
    SCOPED_TRACE(exponential_components(rates) + structure.text);
    Probe probe(exponential_components(rates) + "system s = " + structure.text);
    const long double life = mean_life_by_states(structure, rates);
    const formats::Datum found = probe.ask("mttf(s)");
    EXPECT_THAT(found.numbers[0], near(life, 1e-9));
    EXPECT_LE(std::abs(found.numbers[0] - life), found.error.value());
    for (const long double lives : {1e-9L, 1.0L, 30.0L}) {
      const auto t = static_cast<double>(lives * life);
      const long double density = density_by_states(structure, rates, t);
      if (density > 1e-280) {
        EXPECT_THAT(probe.number(fmt::format("pdf(s, {:.19g} h)", t)), near(density, 1e-12));
      }
    }
    EXPECT_THAT(static_cast<double>(
                    structure.chances(exponential_chances(rates, probe.number("quantile(s, 1e-7)"))).failed),
                near(1e-7, 1e-11));
    EXPECT_THAT(
        static_cast<double>(
            structure.chances(exponential_chances(rates, probe.number("quantile(s, 0.9999999)"))).works),
        near(1e-7, 1e-11));
  }
}

TEST(Structure, MeanLifeIsRefusedExactlyWhenNotCoherent) {
  Random random(3);
  int coherent = 0;
  for (int round = 0; round < 400; ++round) {
    const std::vector<double> rates(2 + random.below(5), 1e-3);
    const RandomStructure structure = random_structure(random, rates.size(), 1 + round % 3, true);
    SCOPED_TRACE(structure.text);
    Probe probe(exponential_components(rates) + "system s = " + structure.text);
    if (structure.is_coherent()) {
      ++coherent;
      EXPECT_THAT(probe.number("mttf(s)"),
                  near(structure.works[0] ? INFINITY : mean_life_by_states(structure, rates), 1e-9));
    } else {
      EXPECT_THAT([&] { probe.number("mttf(s)"); },
                  testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("coherent")));
    }
  }
  EXPECT_GT(coherent, 100);
  EXPECT_LT(coherent, 300);
}

// The same text read as a fault is true in the states where the failed components make it so.
TEST(Structure, AFaultCountsFailures) {
  Random random(14);
  for (int round = 0; round < 150; ++round) {
    const std::vector<double> rates = random_rates(random, 2 + random.below(6), 1e-6, 1e-1);
    const RandomStructure gate = random_structure(random, rates.size(), 1 + round % 3, round % 2 == 1);
    std::vector<Chances> chances = exponential_chances(rates, 8);
    for (Chances& chance : chances) std::swap(chance.works, chance.failed);
    Probe probe(exponential_components(rates) + "fault f = " + gate.text);
    EXPECT_THAT(probe.number("F(f, 8 h)"), near(gate.chances(chances).works, 1e-12)) << gate.text;
    EXPECT_THAT(probe.number("R(works(f) & true, 8 h)"), near(gate.chances(chances).failed, 1e-12))
        << gate.text;
  }
}

// Each minimal set as a bit mask, with its probability.
std::map<std::size_t, long double> minimal_sets(const RandomStructure& structure,
                                                const std::vector<Chances>& chances, bool are_cuts) {
  std::map<std::size_t, long double> sets;
  const std::size_t all = structure.works.size() - 1;
  for (std::size_t set = 0; set <= all; ++set) {
    if (structure.works[are_cuts ? all ^ set : set] == are_cuts) continue;
    if (std::ranges::any_of(sets,
                            [&](const auto& smaller) { return (smaller.first & set) == smaller.first; }))
      continue;
    sets[set] = 1;
    for (std::size_t i = 0; i < chances.size(); ++i)
      sets[set] *= (set >> i & 1U) == 0 ? 1 : are_cuts ? chances[i].failed : chances[i].works;
  }
  return sets;
}

TEST(Structure, MinimalSetsMatchEnumeration) {
  Random random(15);
  for (int round = 0; round < 200; ++round) {
    const std::vector<double> rates = random_rates(random, 2 + random.below(9), 1e-4, 1e-1);
    const RandomStructure structure = random_structure(random, rates.size(), 1 + round % 4, round % 5 == 0);
    SCOPED_TRACE(structure.text);
    const bool are_cuts = round % 3 != 0;
    auto expected = minimal_sets(structure, exponential_chances(rates, 8), are_cuts);
    const int max_order = 1 + static_cast<int>(random.below(8));
    Probe probe(exponential_components(rates) + "system s = " + structure.text);
    if (are_cuts) {
      EXPECT_EQ(probe.number("cut_set_count(s)"), expected.size());
    }
    std::erase_if(expected, [&](const auto& set) { return std::popcount(set.first) > max_order; });
    const formats::Datum table =
        probe.ask(fmt::format("{}(s, 8 h, max_order = {})", are_cuts ? "cut_sets" : "path_sets", max_order));
    ASSERT_EQ(table.size(), expected.size());
    for (std::size_t row = 0; row < table.size(); ++row) {
      std::size_t set = 0;
      for (const formats::Datum& member : table.items[0].items[row].items)
        set |= std::size_t{1} << (std::stoul(member.text.substr(1)) - 1);
      EXPECT_THAT(table.items[2].numbers[row], near(expected.at(set), 1e-12));
      expected.erase(set);
    }
    EXPECT_TRUE(std::ranges::is_sorted(table.items[2].numbers, std::greater()));
  }
}

TEST(Structure, AnswersDoNotDependOnTheTimeUnit) {
  Random random(4);
  for (int round = 0; round < 30; ++round) {
    const std::string structure = "system s = " + random_structure(random, 4, 3, false).text;
    const auto model = [&](const char* unit, double per_hour) {
      return fmt::format(
          "unit tick\ncomponent c1 : exponential({1}/{0})\ncomponent c2 : weibull(2.5, {2} {0}, {3} {0})\n"
          "component c3 : lognormal({2} {0}, 1.5)\ncomponent c4 : gamma(0.5, {2} {0})\n{4}",
          unit, 1e-4 / per_hour, 9000 * per_hour, 100 * per_hour, structure);
    };
    Probe hours(model("h", 1));
    for (const auto& [unit, per_hour] :
         {std::pair("s", 3600.0), std::pair("yr", 1 / 8760.0), std::pair("tick", 1e12)}) {
      Probe other(model(unit, per_hour));
      EXPECT_THAT(other.number(fmt::format("F(s, {} {})", 500 * per_hour, unit)),
                  near(hours.number("F(s, 500 h)"), 1e-12));
      EXPECT_THAT(other.number(fmt::format("mttf(s) as {}", unit)),
                  near(hours.number("mttf(s)") * per_hour, 1e-9));
    }
  }
}

TEST(Structure, ABadFirstVariableOrderIsAbandoned) {
  // In the order written, the diagram of these 40 pairs would have 2^40 nodes.
  session::Options options;
  options.memory_bytes = std::size_t{64} << 20U;
  Probe probe(
      "component a[40], b[40] : fixed(R = 0.1)\nsystem s = any(a) & any([a[i] & b[i] for i in 1..40])",
      options);
  EXPECT_THAT(probe.number("F(s)"), near(std::pow(0.99L, 40), 1e-12));
}

TEST(Structure, LongChainsKeepTheirDigits) {
  Probe probe(
      "component a[50000], b[50000] : exponential(1e-6/h)\nsystem s = all([a[i] | b[i] for i in 1..50000])");
  const long double pair_failed = std::pow(-std::expm1(-1e-6L * 100), 2);
  EXPECT_THAT(probe.number("R(s, 100 h)"), near(std::exp(50000 * std::log1p(-pair_failed)), 1e-14));
  EXPECT_THAT(probe.number("F(s, 100 h)"), near(-std::expm1(50000 * std::log1p(-pair_failed)), 1e-14));
}

}  // namespace
}  // namespace rel::test
