// Repair against a chain that is written out in full here, with nothing lumped or split.
#include <fmt/core.h>

#include "tests/support/precise.h"
#include "tests/support/probe.h"
#include "tests/support/process.h"
#include "tests/support/random_structure.h"

namespace rel::test {
namespace {

using Vector = std::vector<Precise>;

// The components with an odd number share one crew. A state is the failed components in order of failure,
// as far as they share it.
class Plant {
 public:
  Plant(Random& random, std::size_t size, double lowest_rate)
      : structure_(random_structure(random, size, 1 + static_cast<int>(random.below(3)), false)),
        crew_(1 + random.below(2)) {
    const std::vector<double> choices = random_rates(random, 2, lowest_rate, 1e-2);
    text = fmt::format("crew shop = {}\nsystem s = {}\n", crew_, structure_.text);
    for (std::size_t i = 0; i < size; ++i) {
      failing_.push_back(choices[random.below(2)]);
      mttr_.push_back(random.below(3) == 0 ? 4 : 16);
      text += fmt::format("component c{} : exponential({:.17g}/h), mttr = {} h{}\n", i + 1, failing_[i],
                          mttr_[i], i % 2 == 0 ? ", crew = shop" : "");
    }
    index({{}, structure_.works.size() - 1});
    for (std::size_t from = 0; from < states_.size(); ++from) add_transitions(from);
  }

  [[nodiscard]] long double unavailability() const { return sum_over_failed(stationary()); }

  [[nodiscard]] long double frequency() const {
    const Vector chances = stationary();
    Precise flow = 0;
    for (const auto& [from, to, rate] : arcs_)
      flow += works(from) && !works(to) ? chances[from] * rate : Precise(0);
    return static_cast<long double>(flow);
  }

  [[nodiscard]] long double mean_life() const {
    std::vector<Vector> rows(states_.size(), Vector(states_.size() + 1));
    for (std::size_t state = 0; state < rows.size(); ++state)
      rows[state][works(state) ? rows.size() : state] = 1;
    for (const auto& [from, to, rate] : arcs_) {
      if (!works(from)) continue;
      rows[from][from] += rate;
      rows[from][to] -= rate;
    }
    return static_cast<long double>(solve(rows)[0]);
  }

  // By the exponential series.
  [[nodiscard]] long double failed_at(double t, bool stays_failed) const {
    Vector term(states_.size());
    term[0] = 1;
    Vector sum = term;
    for (int order = 1; order < 120; ++order) {
      Vector next(term.size());
      for (const auto& [from, to, rate] : arcs_) {
        const Precise flow = stays_failed && !works(from) ? Precise(0) : term[from] * rate * t / order;
        next[from] -= flow;
        next[to] += flow;
      }
      term = next;
      for (std::size_t state = 0; state < sum.size(); ++state) sum[state] += term[state];
    }
    return sum_over_failed(sum);
  }

  std::string text;

 private:
  using State = std::pair<std::vector<std::size_t>, std::size_t>;

  [[nodiscard]] bool works(std::size_t state) const { return structure_.works[states_[state].second]; }

  std::size_t index(const State& state) {
    const auto found = static_cast<std::size_t>(std::ranges::find(states_, state) - states_.begin());
    if (found == states_.size()) states_.push_back(state);
    return found;
  }

  void add_transitions(std::size_t from) {
    for (std::size_t i = 0; i < failing_.size(); ++i) {
      auto [queue, working] = states_[from];
      const bool fails = (working >> i & 1U) != 0;
      if (i % 2 == 0 && !fails &&
          std::ranges::find(queue, i) - queue.begin() >= static_cast<std::ptrdiff_t>(crew_))
        continue;
      std::erase(queue, i);
      if (i % 2 == 0 && fails) queue.push_back(i);
      arcs_.emplace_back(from, index({queue, working ^ (std::size_t{1} << i)}),
                         fails ? failing_[i] : 1 / mttr_[i]);
    }
  }

  static Vector solve(std::vector<Vector> rows) {
    for (std::size_t pivot = 0; pivot < rows.size(); ++pivot) {
      for (std::size_t row = 0; row < rows.size(); ++row) {
        const Precise factor = row == pivot ? Precise(0) : rows[row][pivot] / rows[pivot][pivot];
        for (std::size_t column = pivot; factor != 0 && column <= rows.size(); ++column)
          rows[row][column] -= factor * rows[pivot][column];
      }
    }
    Vector solution;
    for (std::size_t row = 0; row < rows.size(); ++row) solution.push_back(rows[row].back() / rows[row][row]);
    return solution;
  }

  [[nodiscard]] Vector stationary() const {
    std::vector<Vector> rows(states_.size(), Vector(states_.size() + 1));
    for (const auto& [from, to, rate] : arcs_) {
      rows[from][from] -= rate;
      rows[to][from] += rate;
    }
    rows[0].assign(rows.size() + 1, 1);
    return solve(rows);
  }

  [[nodiscard]] long double sum_over_failed(const Vector& chances) const {
    Precise sum = 0;
    for (std::size_t state = 0; state < chances.size(); ++state)
      sum += works(state) ? Precise(0) : chances[state];
    return static_cast<long double>(sum);
  }

  RandomStructure structure_;
  std::size_t crew_;
  std::vector<double> failing_;
  std::vector<double> mttr_;
  std::vector<State> states_;
  std::vector<std::tuple<std::size_t, std::size_t, double>> arcs_;
};

TEST(Repair, MatchesTheFullChainLumpedOrNot) {
  Random random(71);
  for (int round = 0; round < 40; ++round) {
    const Plant plant(random, 2 + random.below(4), 1e-8);
    SCOPED_TRACE(plant.text);
    const std::vector<std::pair<std::string, long double>> expected{
        {"unavailability(s)", plant.unavailability()},
        {"frequency(s)", plant.frequency()},
        {"mttf(s)", plant.mean_life()},
        {"F(s, 20 h)", plant.failed_at(20, true)},
        {"unavailability(s, 20 h)", plant.failed_at(20, false)},
        {"unavailability(s, 1e9 h)", plant.unavailability()}};
    for (const bool lumps : {true, false}) {
      session::Options options;
      options.simplifies = lumps;
      Probe probe(plant.text, options);
      for (const auto& [query, value] : expected)
        EXPECT_THAT(probe.number(query), near(value, query[0] == 'm' ? 1e-9 : 1e-12)) << query;
    }
  }
}

TEST(Repair, DerivativesMatchDifferences) {
  Probe probe(R"(param lambda = 1e-5/h
param fix = 8 h
crew shop = 1
component a[3] : exponential(lambda), mttr = fix, crew = shop
component b : weibull(2, 1 / lambda), mttr = 2 * fix
component v[2] : exponential(lambda), test_interval = 100 * fix, mttr = fix
component g : standby(exponential(lambda), 3, dormant = 0.1, switch = 0.99, mttr = fix)
system s = atleast(2, a) & b & g
mission m repeats { requires = any(a); phase one : 5 h, lambda = 50 * lambda; phase two : fix, requires = atleast(2, a) })");
  for (const std::string measure :
       {"unavailability(s)", "frequency(s)", "mttf(atleast(2, a))", "mttf(s)", "F(s, 1 yr)",
        "hazard(g, 100 h)", "quantile(g, 1e-3)", "mean_unavailability(g, 40 h)", "unavailability(any(v))",
        "F(m, 1000 h)"}) {
    for (const char* param : {"lambda", "fix"}) {
      const double rise = probe.number(fmt::format(
          "ln(({0} with {1} = {1} * exp(1e-5)) / ({0} with {1} = {1} * exp(-1e-5))) / 2e-5", measure, param));
      EXPECT_NEAR(probe.number(fmt::format("derivative({0}, {1}) * {1} / {0}", measure, param)), rise, 1e-5)
          << measure << " by " << param;
    }
  }
}

TEST(Repair, SensitivityTellsLumpedComponentsApart) {
  const char* model =
      "param k = 1\ncrew shop = 2\ncomponent a[29] : exponential(1e-3/h), mttr = 8 h, crew = shop\n"
      "component b : exponential(k * 1e-3/h), mttr = 8 h, crew = shop\nsystem s = atleast(26, [if i < 30 "
      "then a[i] else b for i in 1..30])";
  Probe probe(model);
  for (const char* measure : {"mttf(s)", "unavailability(s)"}) {
    const double rise =
        probe.number(fmt::format("ln(({0} with k = exp(1e-4)) / ({0} with k = exp(-1e-4))) / 2e-4", measure));
    for (const char* input : {"k", "b", "a[7]"})
      EXPECT_THAT(probe.number(fmt::format("sensitivity({})[\"{}\"].elasticity", measure, input)),
                  near(rise, 1e-7));
  }
}

// A birth-death chain has a closed form, and so has the product of two.
TEST(Repair, LargeChainsKeepSmallChances) {
  Probe probe(R"(markov walk {
  up 0
  for i in 1..3000 { up i; (i - 1) -> i : 1/h; i -> (i - 1) : 1.1/h }
  down 3001; 3000 -> 3001 : 1/h; 3001 -> 3000 : 1.1/h
}
component x[i in 1..11] : exponential(i * 1e-6/h), mttr = i * 1 h
markov grid {
  for i in 0..29 { for j in 0..29 if i + j < 58 { up 100 * i + j } }
  down 2929
  for i in 0..29 { for j in 0..28 {
    (100 * i + j) -> (100 * i + j + 1) : 1/h; (100 * i + j + 1) -> (100 * i + j) : 2/h
    (100 * j + i) -> (100 * j + i + 100) : 1/h; (100 * j + i + 100) -> (100 * j + i) : 2/h
  } }
})");
  EXPECT_THAT(probe.number("unavailability(walk)"), near((1 - 1 / 1.1L) * std::pow(1.1L, -3001), 1e-11));
  const long double corner = std::pow(0.5L, 60) / std::pow(1 - std::pow(0.5L, 30), 2);
  EXPECT_THAT(probe.number("unavailability(grid)"), near(corner, 1e-11));
  EXPECT_THAT(probe.number("unavailability(grid, 1e7 h)"), near(corner, 1e-10));
  // So rare a failure comes at a constant rate, which is nearly its long-run frequency.
  const double life = probe.number("mttf(any(x))");
  EXPECT_THAT(probe.number("frequency(any(x))"), near(1 / life, 1e-5));
  EXPECT_THAT(probe.number("F(any(x), 1e15 h)"), near(1e15 / life, 1e-11));
}

bool covers(Probe& probe, const std::string& measure, double value, int runs, int seed, double slack = 0) {
  const formats::Datum found =
      probe.ask(fmt::format("simulate({}, runs = {}, seed = {})", measure, runs, seed));
  const double low = found.items[1].numbers[0];
  const double high = found.items[2].numbers[0];
  return low - slack * (high - low) <= value && value <= high + slack * (high - low);
}

TEST(Simulation, AgreesWithTheFullChainOnRandomModels) {
  Random random(72);
  for (int round = 0; round < 25; ++round) {
    const Plant plant(random, 2 + random.below(4), round % 2 == 0 ? 1e-7 : 5e-3);
    SCOPED_TRACE(plant.text);
    Probe probe(plant.text);
    for (const auto& [measure, value] :
         std::vector<std::pair<std::string, long double>>{{"unavailability(s)", plant.unavailability()},
                                                          {"frequency(s)", plant.frequency()},
                                                          {"mttf(s)", plant.mean_life()},
                                                          {"F(s, 20 h)", plant.failed_at(20, true)}})
      EXPECT_TRUE(covers(probe, measure, static_cast<double>(value), 4000, round, 0.6)) << measure;
  }
}

constexpr const char* assorted = R"(param load = 1
crew shop = 1
component a[3] : exponential(1e-4/h * load), mttr = 8 h, crew = shop
component v[2] : exponential(2e-5/h), test_interval = 1000 h, mttr = 50 h
component w : weibull(0.7, 1000 h), repair = lognormal(30 h, 1)
component cold : standby([weibull(2, 100 h), gamma(3, 50 h), lognormal(80 h, 0.5)], dormant = 0.3, switch = 0.9)
component spare : standby([exponential(1e-2/h), exponential(3e-2/h), exponential(1e-2/h)], needs = 2, dormant = 0.2, switch = 0.95, mttr = 10 h)
component shared : load_sharing(exponential(1e-2/h), 4, 2, exponent = 1.5)
component d : modes(open = accelerated(weibull(3, 300 h), load), short = lognormal(400 h, 1))
markov chain { up good, worn; down bad; good -> worn : 1e-2/h * load; worn -> bad : 1e-2/h; worn -> good : 0.1/h; bad -> good : 0.05/h }
component box : chain
system vote = atleast(2, a)
mission trip { phase out : 100 h, requires = any(a) & d.open; phase work : 20 h, requires = vote & (d.short | d.open), load = 9; phase back : 50 h, requires = d.short }
mission daily repeats { phase day : 10 h, requires = vote & box, load = 4; phase night : 14 h, requires = any(a) }
)";

TEST(Simulation, AgreesWithEveryExactMethod) {
  Probe probe(assorted);
  for (const char* measure :
       {"mean_unavailability(any(v), 3500 h)", "unavailability(any(v))", "mdt(v[1])",
        "unavailability(v[1], 2010 h)", "mut(w & vote)", "downtime(w)", "R(cold, 300 h)", "mttf(cold)",
        "mttf(spare)", "availability(spare)", "frequency(spare)", "quantile(shared, 10 %)",
        "F(d.open, 350 h)", "F(box | a[1], 500 h, age = 200 h)", "unavailability(box & w)", "F(trip)",
        "F(daily, 100 h)", "mttf(daily)"})
    EXPECT_TRUE(covers(probe, measure, probe.number(measure), 40000, 1, 0.5)) << measure;
}

TEST(Simulation, IntervalsCoverAboutNineteenInTwenty) {
  Probe probe(assorted);
  for (const char* measure :
       {"F(cold, 200 h)", "mttf(vote)", "unavailability(vote)", "F(vote, 1000 h)", "unavailability(w)"}) {
    const double exact = probe.number(measure);
    int covered = 0;
    for (int seed = 0; seed < 600; ++seed) covered += covers(probe, measure, exact, 250, seed) ? 1 : 0;
    EXPECT_NEAR(covered, 570, 20) << measure;  // the standard deviation is 5.3
  }
}

// With one crew, the second of two failures waits for the rest of the first repair; only then is one back.
TEST(Simulation, FindsARareOutageWithLognormalRepair) {
  Probe probe(
      "crew shop = 1\ncomponent a, b : exponential(2e-6/h), repair = lognormal(8 h, 0.8), crew = shop");
  const double second_moment = 64 * std::exp(2 * 0.64);
  EXPECT_THAT(probe.number("simulate(unavailability(a | b), runs = 20000).estimate"),
              near(4e-12 * second_moment, 0.03));
}

TEST(Simulation, HasTheSameDigitsOnAnyThreadsAndRanks) {
  const Folder folder;
  folder.write("model.rel", std::string(assorted) + R"(param size = 1 ~ lognormal(size, 0.5)
simulate(mttf(spare), runs = 30000)
simulate(quantile(cold & w, 0.5), runs = 3001)
sweep mttf(daily), simulate(F(trip), runs = 500).high over load in linspace(1, 2, 7)
uncertainty(mttf(weibull(size, 1 h)), 3000)
sweep mttf(weibull(2, x * 1 h)) over x in linspace(1, -1, 5000)
)");
  const Outcome alone = folder.rel({"model.rel", "--json", "--threads", "1"});
  ASSERT_EQ(alone.status, 2);
  ASSERT_THAT(alone.out, testing::HasSubstr("stderr"));
  EXPECT_EQ(folder.rel({"model.rel", "--json"}).out, alone.out);
  const std::filesystem::path mpi = std::filesystem::path(REL_COMMAND).replace_filename("rel-mpi");
  if (!std::filesystem::exists(mpi)) GTEST_SKIP() << "rel-mpi was not built";
  const Outcome shared =
      folder.run({"mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader", "--mca",
                  "oob_tcp_if_include", "lo", "-n", "2", mpi, "model.rel", "--json"});
  EXPECT_EQ(shared.out, alone.out) << shared.err;
  EXPECT_EQ(shared.status, 2);
}

}  // namespace
}  // namespace rel::test
