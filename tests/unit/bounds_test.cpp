// Bounds from truncated chains, stopped early, against the whole chain of the same small system.
#include <fmt/format.h>

#include "runtime/numerics/markov/enclosure.h"
#include "tests/support/probe.h"
#include "tests/support/process.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

using model::Measure;

struct FleetKind {
  std::size_t crews;
  double highest_rate;
  bool has_lasting_failures;
};

// Votes in series, as a model and as a plan. A common cause is a part that is in series with two others.
class Fleet {
 public:
  Fleet(Random& random, const FleetKind& kind) {
    const std::size_t size = kind.crews == 0 ? 7 : 6;
    const std::array<std::uint32_t, 3> hands{0, 1, 1 + static_cast<std::uint32_t>(random.below(2))};
    text = fmt::format("crew shop1 = {}\ncrew shop2 = {}\n", hands[1], hands[2]);
    for (std::size_t i = 0; i < size; ++i) {
      const bool is_repaired = !kind.has_lasting_failures || i % 3 != 1;
      const auto crew = static_cast<std::uint32_t>(
          !is_repaired || kind.crews == 0 || random.below(5) == 0 ? 0 : 1 + random.below(kind.crews));
      const double mttr = random.between(2, 48);
      const double rate = random.log_between(kind.highest_rate / 30, kind.highest_rate);
      rates.insert(rates.end(), {rate, is_repaired ? 1 / mttr : 0});
      plan.parts.push_back({std::nullopt, crew, hands.at(crew)});
      text += fmt::format("component c{} : exponential({}/h){}{}\n", i, rate,
                          is_repaired ? fmt::format(", mttr = {} h", mttr) : "",
                          crew != 0 ? fmt::format(", crew = shop{}", crew) : "");
    }
    add_structure(random, size);
  }

  std::string text;
  model::BoundsPlan plan;
  std::vector<double> rates;

 private:
  void add_structure(Random& random, std::size_t size) {
    logic::Structures structures;
    const auto part = [&](std::size_t i) { return structures.component(make_id<model::ComponentId>(i)); };
    const bool has_common_cause = random.below(2) == 0;
    logic::Structures::Members votes;
    std::vector<std::string> vote_texts;
    for (std::size_t left = 1 + random.below(3); left > 0; --left) {
      logic::Structures::Members members;
      std::vector<std::string> names;
      const std::size_t first = random.below(size);
      for (std::size_t count = 3 + random.below(3); count > 0; --count) {
        const std::size_t i = (first + count) % (size - 1);
        const bool shares = has_common_cause && i < 2;
        members.push_back(shares ? structures.all({part(i), part(size - 1)}) : part(i));
        names.push_back(shares ? fmt::format("c{} & c{}", i, size - 1) : fmt::format("c{}", i));
      }
      const std::size_t needed = 1 + random.below(members.size() - 1);
      votes.push_back(structures.at_least(needed, members));
      vote_texts.push_back(fmt::format("atleast({}, [{}])", needed, fmt::join(names, ", ")));
    }
    text += fmt::format("system s = all([{}])\n", fmt::join(vote_texts, ", "));
    plan.root = logic::add_gates(plan.counting, structures, {structures.all(votes)}, {}, [&](auto id) {
      const std::uint32_t gate = logic::add_leaf(plan.counting);
      plan.parts[structures[id].detail].gate = gate;
      return gate;
    })[0];
  }
};

void expect_bounds_hold(std::uint64_t seed, const FleetKind& kind) {
  const Budget budget;
  Random random(seed);
  int wide = 0;
  for (int round = 0; round < 10; ++round) {
    Fleet fleet(random, kind);
    Probe probe(fleet.text);
    const double t = random.log_between(5, 3e3);
    const std::vector<std::tuple<Measure, double, std::string>> questions{
        {Measure::mean_life, model::infinity, "mttf(s) / 1 h"},
        {Measure::unreliability, t, fmt::format("F(s, {} h)", t)},
        {Measure::reliability, t, fmt::format("R(s, {} h)", t)},
        {Measure::unavailability, t, fmt::format("unavailability(s, {} h)", t)},
        {Measure::availability, t, fmt::format("availability(s, {} h)", t)},
        {Measure::unavailability, model::infinity, "unavailability(s)"},
        {Measure::availability, model::infinity, "availability(s)"}};
    for (const auto& [measure, time, query] : questions) {
      SCOPED_TRACE(fleet.text + query);
      const double exact = probe.number(query);
      fleet.plan.measure = measure;
      for (const double work : {1e4, 1e5, 1e6, 1e7, 1e10}) {
        const numerics::Enclosure found =
            numerics::Encloser(fleet.plan, fleet.rates, 1e-6, work, budget).at(time)[0];
        EXPECT_LE(found.low, exact) << work;
        EXPECT_GE(found.high, exact) << work;
        EXPECT_TRUE(found.low <= found.estimate && found.estimate <= found.high);
        EXPECT_TRUE(work < 1e10 || found.is_within(1e-6)) << found.low << " " << found.high;
        wide += found.low > 0 && !found.is_within(1e-6) ? 1 : 0;
      }
    }
  }
  EXPECT_GT(wide, 10) << "hardly any chain was cut short";
}

TEST(Bounds, HoldWithOwnCrews) { expect_bounds_hold(1, {0, 1e-3, false}); }
TEST(Bounds, HoldWithOneCrew) { expect_bounds_hold(2, {1, 1e-3, false}); }
TEST(Bounds, HoldWithTwoCrews) { expect_bounds_hold(3, {2, 1e-3, false}); }
TEST(Bounds, HoldWithPartsWithoutRepair) { expect_bounds_hold(4, {0, 1e-3, true}); }
TEST(Bounds, HoldWithCrewsAndPartsWithoutRepair) { expect_bounds_hold(5, {2, 1e-3, true}); }
TEST(Bounds, HoldWithSlowRepair) { expect_bounds_hold(6, {0, 5e-2, false}); }
TEST(Bounds, HoldWithSlowCrews) { expect_bounds_hold(7, {2, 3e-2, false}); }

// The rates differ just enough that nothing is lumped. The reference has equal ones.
TEST(Bounds, WorkInCompiledFunctions) {
  const std::string model =
      "param rate = 1e-6/h\ncrew shop = 1\nsystem s = atleast(11, c)\n"
      "component c[i in 1..12] : exponential(rate * {}), mttr = 8 h, crew = shop";
  Probe large(fmt::format(fmt::runtime(model), "(1 + i * 1e-14)"));
  Probe lumped(fmt::format(fmt::runtime(model), "1"));
  const std::vector<std::vector<double>> rates{{1e-6, 1e-5, 1e-6}};
  const std::vector<double> exact = lumped.evaluate("unavailability(s)", {"rate"}, rates);
  const std::vector<double> low = large.evaluate("bounds(unavailability(s), 1e-4).low", {"rate"}, rates);
  for (std::size_t i = 0; i < exact.size(); ++i) {
    EXPECT_LT(low[i], exact[i]);
    EXPECT_THAT(low[i], near(exact[i], 1e-4));
  }
}

// A small memory ends the search early.
TEST(Bounds, WarnWhereTheyStayWide) {
  const Folder folder;
  folder.write("model.rel",
               "param rate = 1e-4/h\ncomponent c[i in 1..40] : exponential(i * rate), mttr = 8 h\n"
               "system s = atleast(30, c)");
  for (const char* query :
       {"bounds(mttf(s)).low", "sweep bounds(mttf(s)).low over rate in [1e-4/h, 2e-4/h]"}) {
    const Outcome outcome = folder.rel({"model.rel", "--memory", "20MB", "-e", query});
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.err, testing::HasSubstr("further apart than the tolerance"));
  }
}

}  // namespace
}  // namespace rel::test
