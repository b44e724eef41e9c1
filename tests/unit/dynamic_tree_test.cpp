// Random dynamic fault trees: against a plain enumeration, against simulation, and with each reduction off.
#include <fmt/format.h>

#include <cstdlib>

#include "tests/support/plain_dynamic_tree.h"
#include "tests/support/probe.h"

namespace rel::test {
namespace {

struct Measures {
  std::pair<double, double> unreliability;
  std::pair<double, double> mean_life;
};

Measures bounded_measures(Probe& probe, const PlainTree& tree) {
  const auto ends = [&](const std::string& measure) {
    return std::pair(probe.number(fmt::format("bounds({}).low", measure)),
                     probe.number(fmt::format("bounds({}).high", measure)));
  };
  return {ends(fmt::format("F(n{}, 0.8 h)", tree.top)), ends(fmt::format("mttf(n{})", tree.top))};
}

testing::Matcher<double> close_to(double expected, double tolerance) {
  return std::isinf(expected) ? testing::Matcher<double>(expected)
                              : testing::DoubleNear(expected, tolerance * (1 + expected));
}

// REL_SEEDS asks for more.
void for_each_tree(std::size_t seeds, const std::function<void(const PlainTree&)>& check) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe)
  if (const char* more = std::getenv("REL_SEEDS")) seeds = std::stoul(more);
  for (std::size_t seed = 1; seed <= seeds; ++seed) {
    Random random(seed);
    const PlainTree tree = random_dynamic_tree(random, seed % 4 == 0);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, tree.galileo()));
    try {
      check(tree);
    } catch (const std::runtime_error& refusal) {
      ADD_FAILURE() << refusal.what();
    }
  }
}

TEST(DynamicTrees, AgreeWithAPlainEnumeration) {
  std::size_t with_open_order = 0;
  std::size_t with_one_value = 0;
  for_each_tree(120, [&](const PlainTree& tree) {
    const PlainSolution plain(tree);
    const auto [least, greatest] = plain.unreliability(0.8);
    const auto [shortest, longest] = plain.mean_life();
    Probe probe(tree.galileo());
    const Measures found = bounded_measures(probe, tree);
    EXPECT_THAT(found.unreliability, testing::Pair(close_to(least, 3e-6), close_to(greatest, 3e-6)));
    const std::string plain_query = fmt::format("F(n{}, 0.8 h)", tree.top);
    if (greatest - least > 1e-6) {
      ++with_open_order;
      EXPECT_THAT([&] { probe.number(plain_query); },
                  testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("no single value")));
    } else if (greatest - least < 1e-14) {
      ++with_one_value;
      EXPECT_THAT(probe.number(plain_query), close_to(least, 3e-6));
    }
    // Beside other parts, the bounds on a mean may be a little wider than they need be.
    const double slack = longest - shortest > 1e-9 ? 1e-2 : 1e-9;
    EXPECT_THAT(found.mean_life, testing::Pair(close_to(shortest, slack), close_to(longest, slack)));
    EXPECT_LE(found.mean_life.first, shortest * (1 + 1e-9));
    EXPECT_GE(found.mean_life.second, longest * (1 - 1e-9));
  });
  EXPECT_GE(with_open_order, 3U);
  EXPECT_GE(with_one_value, 80U);
}

TEST(DynamicTrees, NoReductionChangesTheAnswer) {
  for_each_tree(120, [](const PlainTree& tree) {
    Probe reduced(tree.galileo());
    const Measures expected = bounded_measures(reduced, tree);
    std::vector<Reductions> settings{{false, false, false, false, false}};
    for (const auto which : {&Reductions::clusters, &Reductions::dont_care, &Reductions::symmetry,
                             &Reductions::commuting, &Reductions::parts})
      settings.emplace_back().*which = false;
    for (const Reductions& reductions : settings) {
      session::Options options;
      options.reductions = reductions;
      Probe probe(tree.galileo(), options);
      const Measures found = bounded_measures(probe, tree);
      EXPECT_THAT(found.unreliability, testing::Pair(close_to(expected.unreliability.first, 1e-9),
                                                     close_to(expected.unreliability.second, 1e-9)));
      EXPECT_THAT(found.mean_life, testing::Pair(close_to(expected.mean_life.first, 1e-9),
                                                 close_to(expected.mean_life.second, 1e-9)));
    }
  });
}

TEST(DynamicTrees, BoundsHoldPastTheLimitOnStates) {
  const std::string model =
      "component x[i in 1..13] : exponential((1 + i / 10) * 1e-4/h)\ncomponent a : exponential(1e-4/h)\n"
      "fault top = priority_and(atleast(3, x), a) | priority_and(a, atleast(6, x))";
  session::Options small;
  small.memory_bytes = 150'000;
  Probe whole(model);
  Probe cut(model, small);
  for (const std::string measure : {"F(top, 100 h)", "R(top, 3000 h)"}) {
    const double exact = whole.number(measure);
    const double low = cut.number("bounds(" + measure + ").low");
    const double high = cut.number("bounds(" + measure + ").high");
    EXPECT_THAT(exact, testing::AllOf(testing::Ge(low * (1 - 1e-12)), testing::Le(high * (1 + 1e-12))))
        << measure;
    EXPECT_LT(low, high) << measure;
  }
  // Early on, the states that are left out are so unlikely that the lower bound is nearly exact.
  EXPECT_THAT(cut.number("bounds(F(top, 1e-4 h)).low"), near(whole.number("F(top, 1e-4 h)"), 1e-2));
}

TEST(DynamicTrees, SimulationFallsBetweenTheBounds) {
  constexpr double runs = 20'000;
  for_each_tree(120, [&](const PlainTree& tree) {
    Probe probe(tree.galileo());
    const auto [least, greatest] = bounded_measures(probe, tree).unreliability;
    const double spread =
        4.5 * std::sqrt((std::max(least * (1 - least), greatest * (1 - greatest)) + 1 / runs) / runs);
    const double estimate =
        probe.number(fmt::format("simulate(F(n{}, 0.8 h), runs = {}).estimate", tree.top, runs));
    EXPECT_THAT(estimate, testing::AllOf(testing::Ge(least - spread), testing::Le(greatest + spread)));
  });
}

}  // namespace
}  // namespace rel::test
