// Variable elimination, against enumeration, closed forms and decision diagrams.
#include <fmt/core.h>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

using testing::HasSubstr;

session::Options eliminating(std::size_t memory_bytes = 0, unsigned threads = 0) {
  session::Options options;
  options.always_eliminates = true;
  options.memory_bytes = memory_bytes;
  options.threads = threads;
  return options;
}

// Gates of every kind on `parts` components, each used several times, in `top`. The rates are multiples of
// `k`.
std::string tangle(Random& random, std::size_t parts, std::size_t gates, bool with_negation) {
  std::string text = "param k = 1\n";
  for (std::size_t i = 0; i < parts; ++i)
    text += fmt::format("component c{} : exponential(k * {}/h)\n", i, random.log_between(1e-3, 3e-2));
  std::string all_gates;
  for (std::size_t gate = 0; gate < gates; ++gate) {
    const auto member = [&] {
      return fmt::format("{}c{}", with_negation && random.below(8) == 0 ? "!" : "", random.below(parts));
    };
    const std::size_t count = random.below(12) == 0 ? 7 : 2 + random.below(3);
    std::string members =
        gate > 0 && random.below(3) == 0 ? fmt::format("g{}", random.below(gate)) : member();
    for (std::size_t i = 1; i < count; ++i) members += ", " + member();
    text += with_negation && random.below(10) == 0
                ? fmt::format("block g{} = xor({}, {}) | {}\n", gate, member(), member(), member())
                : fmt::format("block g{} = atleast({}, [{}])\n", gate, count > 3 ? 2 : 1, members);
    all_gates += fmt::format("{}g{}", gate == 0 ? "" : ", ", gate);
  }
  return text + "block top = all([" + all_gates + "])\n";
}

// The Birnbaum factor and the risk achievement worth, by component.
std::map<std::string, std::pair<double, double>> factors_in(Probe& probe) {
  const formats::Datum table = probe.ask("importance(top, 8 h)");
  std::map<std::string, std::pair<double, double>> found;
  for (std::size_t row = 0; row < table.size(); ++row)
    found[table.items[0].items[row].text] = {table.items[1].numbers[row], table.items[4].numbers[row]};
  return found;
}

void expect_as_by_diagram(const std::string& model, const session::Options& options) {
  SCOPED_TRACE(model);
  Probe diagram(model);
  Probe tables(model, options);
  for (const char* query : {"F(top, 8 h)", "R(top, 8 h)", "F(top, 1e-9 h)", "R(top, 2000 h)"})
    EXPECT_THAT(tables.number(query), near(diagram.number(query), 1e-12)) << query;
  const double rare = std::min(diagram.number("F(top, 8 h)"), diagram.number("R(top, 8 h)"));
  if (rare == 0) return;
  for (const char* query : {"derivative(F(top, 8 h), k)", "derivative(R(top, 8 h), k)"})
    EXPECT_NEAR(tables.number(query), diagram.number(query), 1e-11 * rare) << query;
  const auto expected = factors_in(diagram);
  for (const auto& [name, own] : factors_in(tables)) {
    EXPECT_NEAR(own.first, expected.at(name).first, 1e-12 * (rare + std::abs(own.first))) << name;
    EXPECT_THAT(own.second, near(expected.at(name).second, 1e-11)) << name;
  }
}

TEST(Elimination, MatchesEnumeration) {
  Random random(191);
  for (int round = 0; round < 200; ++round) {
    const std::vector<double> rates = random_rates(random, 3 + random.below(7), 1e-9, 3);
    const RandomStructure tree = random_structure(random, rates.size(), 4, round % 2 == 0);
    SCOPED_TRACE(tree.text);
    session::Options options = eliminating();
    options.simplifies = round % 3 == 0;
    Probe probe(exponential_components(rates) + "block top = " + tree.text, options);
    const auto chances = exponential_chances(rates, 8);
    const auto [works, failed] = tree.chances(chances);
    EXPECT_THAT(probe.number("F(top, 8 h)"), near(failed, 1e-12));
    EXPECT_THAT(probe.number("R(top, 8 h)"), near(works, 1e-12));
    if (failed == 0 || works == 0) continue;
    for (const auto& [name, own] : factors_in(probe)) {
      const auto failed_if = [&, part = std::stoul(name.substr(1)) - 1](long double has_failed) {
        auto given = chances;
        given[part] = {1 - has_failed, has_failed};
        return tree.chances(given).failed;
      };
      EXPECT_NEAR(own.first, failed_if(1) - failed_if(0), 1e-12 * (failed_if(1) + failed_if(0))) << name;
      EXPECT_THAT(own.second, near(failed_if(1) / failed, 1e-11)) << name;
    }
  }
}

TEST(Elimination, MatchesDiagrams) {
  Random random(192);
  for (int round = 0; round < 24; ++round)
    expect_as_by_diagram(tangle(random, 8 + round, 6 + round, round % 2 == 0), eliminating());
}

// Each pair of 16 parts has a gate, so some table has about 2^15 entries, or 256 kB, unless bits are fixed.
std::string all_pairs(Random& random) {
  std::string text = tangle(random, 16, 8, true);
  text.replace(text.find("block top"), 9, "block rest");
  std::string pairs;
  for (int i = 0; i < 16; ++i) {
    for (int j = 0; j < i; ++j) pairs += fmt::format(", c{} | c{} | g{}", i, j, random.below(2));
  }
  return text + "block top = all([rest" + pairs + "])\n";
}

TEST(Elimination, SlicesToFitASmallMemory) {
  Random random(193);
  session::Options options = eliminating(std::size_t{240} << 10U);
  options.simplifies = false;
  expect_as_by_diagram(all_pairs(random), options);
}

TEST(Elimination, GivesTheSameDigitsOnAnyThreads) {
  Random random(194);
  const std::string model = tangle(random, 45, 60, true);
  const char* const query = "[F(top, t) for t in [1 h, 8 h, 30 h]]";
  const std::vector<double> alone = Probe(model, eliminating(0, 1)).numbers(query);
  EXPECT_EQ(Probe(model, eliminating()).numbers(query), alone);
  EXPECT_THAT(Probe(model, eliminating()).number("F(top, 30 h)"), near(alone.at(2), 1e-14));
}

TEST(Elimination, ServesTheOtherMeasures) {
  Random random(195);
  const std::string model = tangle(random, 10, 12, false);
  Probe diagram(model);
  Probe tables(model, eliminating());
  for (const char* query :
       {"mttf(top)", "pdf(top, 8 h)", "hazard(top, 8 h)", "quantile(top, 0.1)", "derivative(mttf(top), k)",
        "F(top, 8 h) with k = 3", "F(top, 8 h) with c1 = fixed(F = 1)",
        "sum([F(top, 8 h) with k = i for i in 1..5])"})
    EXPECT_THAT(tables.number(query), near(diagram.number(query), 1e-9)) << query;
  EXPECT_THAT([&] { tables.number("derivative(pdf(top, 8 h), k)"); },
              testing::ThrowsMessage<std::runtime_error>(
                  HasSubstr("second derivative through variable elimination")));
}

// No two neighbours of a square have both failed. The expected value goes through the rows' states.
TEST(Elimination, TakesOverWhereNoDiagramFits) {
  constexpr unsigned side = 14;
  std::map<unsigned, long double> rows{{0, 1}};
  for (unsigned cell = 0; cell < side * side; ++cell) {
    const unsigned own = 1U << cell % side;
    std::map<unsigned, long double> next;
    for (const auto& [row, chance] : rows) {
      next[row & ~own] += chance * 0.9L;
      if ((row & (own | own >> 1U)) == 0) next[row | own] += chance * 0.1L;
    }
    rows = std::move(next);
  }
  long double works = 0;
  for (const auto& [row, chance] : rows) works += chance;
  session::Options options;
  options.memory_bytes = std::size_t{1} << 20U;
  Probe probe(
      "component x[196] : fixed(F = 0.1)\n"
      "system s = all([all([x[14 * r + i] | x[14 * r + i + 1] for i in 1..13]) for r in 0..13]) & "
      "all([x[i] | x[i + 14] for i in 1..182])",
      options);
  EXPECT_THAT(probe.number("R(s)"), near(works, 1e-12));
  EXPECT_THAT([&] { probe.number("cut_set_count(s)"); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("the decision diagram")));
}

TEST(Elimination, PointsToSimulationWhereNeitherMethodFits) {
  session::Options options;
  options.memory_bytes = std::size_t{4} << 20U;
  Random random(196);
  Probe probe(tangle(random, 400, 900, false), options);
  EXPECT_THAT([&] { probe.number("F(top, 8 h)"); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("simulate(F(top, 8 h), runs")));
}

}  // namespace
}  // namespace rel::test
