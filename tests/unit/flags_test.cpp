// Events of probability 0 or 1 are folded into the structure, which must change no result.
#include <fmt/format.h>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

constexpr std::size_t flagged_parts = 7;

// Each component's F is a param q1, q2, ..., of which about half are 0 or 1.
std::string flagged_components(Random& random, std::vector<RandomStructure::Chances>& chances) {
  std::string text;
  for (std::size_t i = 1; i <= flagged_parts; ++i) {
    const double failed = std::array{0.0, 0.0, 1.0, 0.25, 0.5, 0x1p-20}[random.below(6)];
    chances.push_back({1 - failed, failed});
    text += fmt::format("param q{0} = {1}\ncomponent c{0} : fixed(F = q{0})\n", i, failed);
  }
  return text;
}

TEST(Flags, ChancesImportanceAndOverridesMatchEnumeration) {
  for (std::uint64_t seed = 1; seed <= 150; ++seed) {
    Random random(seed);
    std::vector<RandomStructure::Chances> chances;
    const RandomStructure structure = random_structure(random, flagged_parts, 4, seed % 2 == 0);
    const std::string model = flagged_components(random, chances) + "system s = " + structure.text + "\n";
    SCOPED_TRACE(model);
    Probe probe(model);
    const long double failed = structure.chances(chances).failed;
    EXPECT_THAT(probe.number("F(s)"), near(failed, 1e-13));
    for (std::size_t i = 1; i <= flagged_parts && failed > 0; ++i) {
      if (structure.text.find(fmt::format("c{}", i)) == std::string::npos) continue;
      const auto given = [&](long double own) {
        auto changed = chances;
        changed[i - 1] = {1 - own, own};
        return structure.chances(changed).failed;
      };
      const auto birnbaum = static_cast<double>(given(1) - given(0));
      const auto is_birnbaum = testing::DoubleNear(birnbaum, 1e-12 * std::abs(birnbaum) + 1e-18);
      EXPECT_THAT(probe.number(fmt::format("importance(s)[\"c{}\"].raw", i)), near(given(1) / failed, 1e-12));
      EXPECT_THAT(probe.number(fmt::format("importance(s)[\"c{}\"].birnbaum", i)), is_birnbaum);
      EXPECT_THAT(probe.number(fmt::format("F(s) with q{} = 0.125", i)), near(given(0.125), 1e-13));
      EXPECT_THAT(probe.number(fmt::format("derivative(F(s), q{})", i)),
                  testing::DoubleNear(birnbaum, 1e-13));
    }
  }
}

// The input of a compiled function is no constant, so nothing is folded there.
TEST(Flags, MissionsAndRepairAreTheSameWithoutFolding) {
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    Random random(seed);
    const bool is_repaired = seed % 2 == 0;
    const std::string model = fmt::format(
        "param off = 0\nparam on = 1\ncrew shop = 1\ncomponent c1 : fixed(F = off)\ncomponent c2 : fixed(F = "
        "on)\n"
        "component c3, c4, c5 : exponential(1e-3/h){}\nsystem s = {} & (c1 | c2 | c3)\n"
        "mission m {{ phase first : 100 h, requires = s; phase second : 50 h, requires = {} }}\n",
        is_repaired ? ", mttr = 30 h, crew = shop" : "", random_structure(random, 5, 3, false).text,
        random_structure(random, 5, 2, false).text);
    SCOPED_TRACE(model);
    Probe probe(model);
    std::vector<std::string> queries{"F(s, 200 h)", "unavailability(s, 200 h)", "F(m)"};
    if (!is_repaired && probe.number("F(m)") > 0)
      queries.insert(queries.end(), {"importance(m)[\"c1\"].birnbaum", "importance(m)[\"c2\"].birnbaum",
                                     "importance(m)[\"c3\"].raw"});
    for (const std::string& query : queries)
      EXPECT_NEAR(probe.number(query), probe.evaluate(query, {"off", "on"}, {{0}, {1}})[0], 1e-11) << query;
  }
}

// No order suits this tree: with its flag as a variable, its diagram outgrows the memory.
TEST(Flags, NoDiagramIsBuiltOfWhatAFlagSwitchesOff) {
  Random random(1);
  std::vector<std::string> sets(400);
  for (std::string& set : sets)
    set = fmt::format("x[{}] & x[{}] & x[{}]", 1 + random.below(200), 1 + random.below(200),
                      1 + random.below(200));
  Probe probe(fmt::format(
      "component x[200] : fixed(F = 0.1)\ncomponent flag : fixed(F = 0)\nfault top = x[1] | flag & !({})\n",
      fmt::join(sets, " | ")));
  EXPECT_THAT(probe.number("F(top)"), near(0.1, 1e-15));
  EXPECT_THAT(probe.number("sensitivity(F(top))[\"x[1]\"].elasticity"), near(-9 * std::log(0.9L), 1e-13));
}

}  // namespace
}  // namespace rel::test
