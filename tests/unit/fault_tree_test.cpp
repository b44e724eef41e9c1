// Trees whose gates are shared, with and without preprocessing; and failure modes. Both against enumeration.
#include <fmt/core.h>

#include "tests/support/probe.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

using Chances = RandomStructure::Chances;

// Each gate draws on the components and on the gates before it. The last is `top`.
RandomStructure layered(Random& random, std::size_t components, std::size_t gates, bool with_negation,
                        bool tabulates = true) {
  std::vector<RandomStructure> nodes;
  for (std::size_t i = 0; i < components; ++i) {
    RandomStructure& leaf = nodes.emplace_back(RandomStructure{
        fmt::format("c{}", i + 1), std::vector<bool>(tabulates ? std::size_t{1} << components : 0)});
    for (std::size_t state = 0; state < leaf.works.size(); ++state)
      leaf.works[state] = (state >> i & 1U) != 0;
  }
  std::string text;
  for (std::size_t gate = 0; gate < gates; ++gate) {
    const std::size_t count = 2 + random.below(3);
    const std::size_t needed = random.below(8) == 0 ? 2 : gate % 2 == 0 ? 1 : count;
    std::vector<std::size_t> working(nodes[0].works.size());
    std::string members;
    for (std::size_t i = 0; i < count; ++i) {
      const RandomStructure& member =
          nodes[i < 2 && gate > 3 ? nodes.size() - 1 - random.below(4 * i + 1) : random.below(nodes.size())];
      const bool negates = with_negation && random.below(7) == 0;
      members += (i == 0 ? "" : ", ") + std::string(negates ? "!" : "") + member.text;
      for (std::size_t state = 0; state < working.size(); ++state)
        working[state] += member.works[state] != negates ? 1 : 0;
    }
    RandomStructure made{gate + 1 == gates ? "top" : fmt::format("g{}", gate), {}};
    for (const std::size_t sum : working) made.works.push_back(sum >= needed);
    text += fmt::format("block {} = atleast({}, [{}])\n", made.text, needed, members);
    nodes.push_back(std::move(made));
  }
  return {text, nodes.back().works};
}

std::size_t count_cut_sets(const RandomStructure& structure) {
  std::vector<std::size_t> minimal;
  const std::size_t all = structure.works.size() - 1;
  for (std::size_t set = 0; set <= all; ++set) {
    if (!structure.works[all ^ set] &&
        std::ranges::none_of(minimal, [&](std::size_t smaller) { return (smaller & set) == smaller; }))
      minimal.push_back(set);
  }
  return minimal.size();
}

session::Options simplifying(bool is_on) {
  session::Options options;
  options.simplifies = is_on;
  return options;
}

TEST(FaultTree, PreprocessingChangesNoAnswer) {
  Random random(62);
  for (int round = 0; round < 200; ++round) {
    const std::vector<double> rates = random_rates(random, 3 + random.below(8), 1e-5, 1e-1);
    const RandomStructure tree = layered(random, rates.size(), 2 + random.below(14), round % 3 == 0);
    SCOPED_TRACE(tree.text);
    const std::vector<Chances> chances = exponential_chances(rates, 8);
    const long double failed = tree.chances(chances).failed;
    for (const bool is_on : {true, false}) {
      Probe probe(exponential_components(rates) + tree.text, simplifying(is_on));
      EXPECT_THAT(probe.number("F(top, 8 h)"), near(failed, 1e-12));
      EXPECT_EQ(probe.number("cut_set_count(top)"), count_cut_sets(tree));
      if (failed == 0) continue;
      const formats::Datum table = probe.ask("importance(top, 8 h)");
      for (std::size_t row = 0; row < table.size(); ++row) {
        std::vector<Chances> given = chances;
        given[std::stoul(table.items[0].items[row].text.substr(1)) - 1] = {0, 1};
        EXPECT_THAT(table.items[4].numbers[row], near(tree.chances(given).failed / failed, 1e-11));
      }
    }
  }
}

// Large enough for orders to be raced, and garbage collected. Shannon's expansion is the second method.
TEST(FaultTree, LargeTreesAgreeWithTheirOwnCofactors) {
  Random random(63);
  for (int round = 0; round < 6; ++round) {
    const std::vector<double> rates = random_rates(random, 70, 1e-2, 1e-1);
    const std::string text = layered(random, rates.size(), 120, round % 2 == 0, false).text;
    const double whole = Probe(exponential_components(rates) + text).number("F(top, 8 h)");
    EXPECT_THAT(Probe(exponential_components(rates) + text, simplifying(false)).number("F(top, 8 h)"),
                near(whole, 1e-11));
    const auto given = [&](const char* state) {
      std::string model = exponential_components(rates) + text;
      return Probe(model.replace(0, model.find('\n'), fmt::format("let c1 = {}", state)))
          .number("F(all([top, c2 | true]), 8 h)");
    };
    EXPECT_THAT(given("true") * std::exp(-8 * rates[0]) - given("false") * std::expm1(-8 * rates[0]),
                near(whole, 1e-11));
  }
}

TEST(FaultTree, ADiagramPastTheMemoryLimitSaysHowFarItCame) {
  session::Options options;
  options.memory_bytes = std::size_t{4} << 20U;
  Probe probe(
      "component x[900] : fixed(F = 0.1)\nsystem s = all([x[i] | x[i + 1] for i in 1..899]) & all([x[i] | "
      "x[i + 30] for i in 1..870])",
      options);
  EXPECT_THAT([&] { probe.number("F(s)"); },
              testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("gates built")));
}

// c1 to c3 are the modes of one part, c4 and c5 two of the three of another, and c6 is that other as a whole.
TEST(Modes, ExcludeEachOther) {
  Random random(64);
  for (int round = 0; round < 120; ++round) {
    const std::vector<double> r = random_rates(random, 6, 1e-4, 1e-1);
    const double shape = round % 4 == 0 ? 0.7 : round % 4 == 1 ? 3 : 1;
    const auto law = [&](std::size_t first) {
      return fmt::format("modes(a = weibull({0}, {1} h), b = weibull({0}, {2} h), c = weibull({0}, {3} h))",
                         shape, 1 / r[first], 1 / r[first + 1], 1 / r[first + 2]);
    };
    const RandomStructure structure = random_structure(random, 6, 1 + round % 3, round % 5 == 0);
    SCOPED_TRACE(structure.text);
    Probe probe(
        fmt::format("component p : {}\ncomponent q : {}\nlet c1 = p.a; let c2 = p.b; let c3 = p.c; let c4 = "
                    "q.a; let c5 = q.c; let c6 = q\nsystem s = {}",
                    law(0), law(3), structure.text));
    // Equal shapes share the failures in fixed proportions. State 3 is working.
    const auto chance = [&](std::size_t first, std::size_t state) {
      const auto hazard = [&](std::size_t mode) { return std::pow(20.0L * r[first + mode], shape); };
      const long double total = hazard(0) + hazard(1) + hazard(2);
      return state == 3 ? std::exp(-total) : -std::expm1(-total) * hazard(state) / total;
    };
    std::array<long double, 2> failed{};  // without and with the mode c1
    for (std::size_t state = 0; state < 16; ++state) {
      const std::size_t lost = ((1U << state % 4) & 7U) | std::array{40U, 32U, 48U, 0U}[state / 4];
      if (!structure.works[63 ^ lost]) failed[lost & 1U] += chance(0, state % 4) * chance(3, state / 4);
    }
    EXPECT_THAT(probe.number("F(s, 20 h)"), near(failed[0] + failed[1], 1e-9));
    if (failed[0] + failed[1] == 0 || structure.text.find("c1") == std::string::npos) continue;
    EXPECT_NEAR(probe.number("importance(s, 20 h)[\"p.a\"].diagnosis"), failed[1] / (failed[0] + failed[1]),
                1e-9);
  }
}

}  // namespace
}  // namespace rel::test
