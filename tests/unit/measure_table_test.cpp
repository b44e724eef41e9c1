// Every measure on every kind of subject, in every context: the closed form, or a refusal with a reason.
#include <fmt/core.h>

#include <functional>

#include "tests/support/probe.h"

namespace rel::test {
namespace {

using Real = long double;
constexpr Real nominal = 1e-3L;
constexpr Real at = 400;

// All subjects are one or two units side by side, each with a crew of its own, or tested, or never repaired.
constexpr const char* drawn_rate = "param lambda = 1e-3/h ~ uniform(0.999e-3/h, 1.001e-3/h)";
constexpr const char* fitted_rate = "param lambda = fit(exponential, [1000 h for i in 1..50]).rate";
const std::string model = R"(
let mu = 0.01/h
component a, b : exponential(lambda)
component c, d : exponential(lambda), mttr = 1 / mu
block a_block = a | b
fault a_fault = a & b
let a_law = standby(exponential(lambda), dormant = 1)
mission a_mission repeats { requires = a | b; phase day : 150 h; phase night : 90 h }
markov a_chain { up two, one; down none; two -> one : 2 * lambda; one -> none : lambda; none -> one : 2 * mu; one -> two : mu }
network net { x -- y : exponential(lambda); x -- y : exponential(lambda) }
block a_network = connected(net, "x", "y")
block a_repairable = c | d
let a_fit = accelerated(fit(exponential, sweep failed = time > 0 h over time in [500 h, 1500 h]), lambda * 1000 h)
let a_fitted_function = accelerated(fit((rate = 1/h) => exponential(rate), [500 h, 1500 h]), lambda * 1000 h)
component e : exponential(lambda)
component f : exponential(lambda), dormant = 1
block a_dynamic = spare(e, f)
let tree = event_tree(fork(a_fault, success = "safe", failure = "lost"))
let a_sequence = tree.lost
component g, i : exponential(lambda), test_interval = 240 h
block a_tested = g | i
component j, k : from_cumulative_hazard(u => lambda * u), mttr = 1 / mu
block a_renewed = j | k
component m, n : from_cumulative_hazard(u => lambda * u), replace_at = 2400 h
block a_replaced = m | n
)";

struct Units {
  Real count;
  Real mu;
  Real interval = INFINITY;   // of the tests, which make both as good as new
  bool is_one_event = false;  // as a dynamic module is
  Real lambda = nominal;

  // The sum of the two exponentials of R, each times `factor` of its rate.
  [[nodiscard]] Real modes(Real t, const std::function<Real(Real)>& factor) const {
    const Real half = (3 * lambda + mu) / 2;
    const Real fast = half + std::sqrt(half * half - 2 * lambda * lambda);
    const Real slow = 2 * lambda * lambda / fast;
    const auto term = [&](Real rate) { return factor(rate) * std::exp(-rate * t); };
    return count == 1 ? term(lambda) : (fast * term(slow) - slow * term(fast)) / (fast - slow);
  }
  [[nodiscard]] bool is_tested() const { return std::isfinite(interval); }
  [[nodiscard]] Real through_tests(Real t, const std::function<Real(Real)>& factor) const {
    return modes(std::fmod(t, interval), factor) *
           std::pow(modes(interval, [](Real) { return 1; }), std::floor(t / interval));
  }
  [[nodiscard]] Real reliability(Real t) const {
    return through_tests(t, [](Real) { return 1; });
  }
  [[nodiscard]] Real density(Real t) const {
    return through_tests(t, [](Real rate) { return rate; });
  }
  [[nodiscard]] Real hazard(Real t) const { return density(t) / reliability(t); }
  [[nodiscard]] Real unit_failed(Real t) const {
    return -lambda / (lambda + mu) * std::expm1(-(lambda + mu) * std::fmod(std::min(t, 1e9L), interval));
  }
  // Of one event in a cut set.
  [[nodiscard]] Real event_failed(Real t) const { return is_one_event ? down(t) : unit_failed(t); }
  [[nodiscard]] Real down(Real t) const { return std::pow(unit_failed(t), count); }
  [[nodiscard]] Real frequency(Real t) const {
    return count * lambda * (1 - unit_failed(t)) * std::pow(unit_failed(t), count - 1);
  }

  // From 0, by two Gauss points in each of many steps, none of which spans a test.
  [[nodiscard]] Real integral(Real (Units::*of)(Real) const, Real end) const {
    Real sum = 0;
    for (int hour = 0; hour < end; ++hour) {
      for (const Real side : {-1, 1}) sum += (this->*of)(hour + 0.5L + side / std::sqrt(12.0L)) / 2;
    }
    return sum;
  }
  [[nodiscard]] Real long_run(Real (Units::*of)(Real) const) const {
    return is_tested() ? integral(of, interval) / interval : (this->*of)(INFINITY);
  }
  [[nodiscard]] Real down() const { return long_run(&Units::down); }
  [[nodiscard]] Real frequency() const { return long_run(&Units::frequency); }
  [[nodiscard]] Real mean() const {
    return is_tested() ? integral(&Units::reliability, interval) / (1 - reliability(interval))
                       : modes(0, [](Real rate) { return 1 / rate; });
  }

  [[nodiscard]] Real median() const {
    Real t = 0;
    for (int halvings = 0; halvings < 90; ++halvings) {
      const Real further = t + std::ldexp(1e6L, -halvings);
      t = reliability(further) > 0.5 ? further : t;
    }
    return t;
  }
};

struct TabledMeasure {
  const char* query;  // of the subject {0}
  std::function<Real(const Units&)> truth;
  // For each subject, a sign for each context: . is the right answer, x a refusal, and - not tried.
  const char* row;
  double tolerance = 1e-8;
};

// clang-format off
// Subjects: block, fault, law, mission, chain, network, repairable, fit, fitted function, dynamic, sequence,
// tested, renewed, replaced
// Contexts: alone, with, sweep, sensitivity, uncertainty, rel_compile, confidence
const std::vector<TabledMeasure> measures{
  {"R({0}, 400 h)", [](auto u) { return u.reliability(at); },
   "....... ....... ....... ....... ....... ....... ....... ......- ......- ....... ....... ....... xxxxxxx ......."},
  {"F({0}, 400 h)", [](auto u) { return 1 - u.reliability(at); },
   "....... ....... ....... ....... ....... ....... ....... ......- ......- ....... ....... ....... xxxxxxx ......."},
  {"R({0}, 400 h, age = 100 h)", [](auto u) { return u.reliability(at + 100) / u.reliability(100); },
   "....... ....... ....... ....... ....... ....... ....... ......- ......- ....... xxxxxxx ....... xxxxxxx ......."},
  {"pdf({0}, 400 h)", [](auto u) { return u.density(at); },
   "....... ....... ....... ....... ....... ....... ....... ......- ......- ....... xxxxxxx ....... xxxxxxx ......."},
  {"hazard({0}, 400 h)", [](auto u) { return u.hazard(at); },
   "....... ....... ....... ....... ....... ....... ....... ......- ......- ....... xxxxxxx ....... xxxxxxx ......."},
  {"peak_hazard({0})", [](auto u) { return u.hazard(std::min(1e5L, u.interval - 1e-9L)); },
   "....... ....... ....... xxxxxxx ....... ....... ....... ......- ......- ....... xxxxxxx xxxxxxx xxxxxxx xxxxxxx"},
  {"mttf({0})", [](auto u) { return u.mean(); },
   "....... ....... ....... ....... ....... ....... ....... ......- ......- ....... xxxxxxx ....... xxxxxxx ......."},
  {"quantile({0}, 0.5)", [](auto u) { return u.median(); },
   "....... ....... ....... ....... ....... ....... ....... ......- ......- ....... xxxxxxx ....... xxxxxxx ......."},
  {"F(without_repair({0}), 400 h)", [](auto u) { return Units{u.count, 0, INFINITY, false, u.lambda}.down(at); },
   "....... ....... ....... ....... xxxxxxx ....... ....... ......- ......- ....... ....... ....... ....... ......."},
  {"availability({0}, 400 h)", [](auto u) { return 1 - u.down(at); },
   "....... ....... ....... xxxxxxx ....... ....... ....... ......- ......- ....... ....... ....... ....... ......."},
  {"unavailability({0}, 400 h)", [](auto u) { return u.down(at); },
   "....... ....... ....... xxxxxxx ....... ....... ....... ......- ......- ....... ....... ....... ....... ......."},
  {"mean_unavailability({0}, 400 h)", [](auto u) { return u.integral(&Units::down, at) / at; },
   "....... ....... ....... xxxxxxx ....... ....... ....... ......- ......- ....... ....... ....... ....... ......."},
  {"unavailability({0})", [](auto u) { return u.down(); },
   "......x ......x ......x xxxxxxx ....... ......x ....... ......- ......- ......x ......x ....... ....... ......x"},
  {"downtime({0})", [](auto u) { return 8760 * u.down(); },
   "......x ......x ......x xxxxxxx ....... ......x ....... ......- ......- ......x ......x ....... ....... ......x"},
  {"frequency({0})", [](auto u) { return u.frequency(); },
   "...x..x ...x..x ...x..x xxxxxxx ....... ...x..x ....... ...x..- ...x..- ...x..x xxxxxxx ....... ....... ...x..x"},
  {"mut({0})", [](auto u) { return (1 - u.down()) / u.frequency(); },
   "xxxxxxx xxxxxxx xxxxxxx xxxxxxx ....... xxxxxxx ....... xxxxxx- xxxxxx- xxxxxxx xxxxxxx ....... ....... xxxxxxx"},
  {"mdt({0})", [](auto u) { return u.down() / u.frequency(); },
   "...x..x ...x..x ...x..x xxxxxxx ....... ...x..x ....... ...x..- ...x..- ...x..x xxxxxxx ....... ....... ...x..x"},
  {"importance({0}, 400 h)[1].birnbaum", [](auto u) { return u.down(at) / u.event_failed(at); },
   "....xxx ....xxx xxxxxxx ....xxx xxxxxxx ....xxx ....xxx xxxxxx- xxxxxx- ....xxx ....xxx ....xxx ....xxx ....xxx"},
  {"cut_sets({0}, 400 h)[1].probability", [](auto u) { return u.down(at); },
   "....xxx ....xxx xxxxxxx xxxxxxx xxxxxxx ....xxx ....xxx xxxxxx- xxxxxx- ....xxx ....xxx ....xxx ....xxx ....xxx"},
  {"path_sets({0}, 400 h)[1].probability", [](auto u) { return 1 - u.event_failed(at); },
   "....xxx ....xxx xxxxxxx xxxxxxx xxxxxxx ....xxx ....xxx xxxxxx- xxxxxx- ....xxx ....xxx ....xxx ....xxx ....xxx"},
  {"cut_set_count({0}) * lambda", [](auto u) { return u.lambda; },
   "....... ....... xxxxxxx xxxxxxx xxxxxxx ....... ....... xxxxxx- xxxxxx- ....... ....xxx ....... ....... ......."},
  {"fmea({0}, 400 h)[1].probability", [](auto u) { return u.event_failed(at); },
   "....xxx ....xxx xxxxxxx xxxxxxx xxxxxxx ....xxx ....xxx xxxxxx- xxxxxx- ....xxx ....xxx ....xxx ....xxx ....xxx"},
  {"phases({0})[2].R", [](auto u) { return u.reliability(240); },
   "xxxxxxx xxxxxxx xxxxxxx ....... xxxxxxx xxxxxxx xxxxxxx xxxxxx- xxxxxx- xxxxxxx xxxxxxx xxxxxxx xxxxxxx xxxxxxx"},
  {"mttf({0}, age = 400 h)", [](auto u) { return (u.mean() - u.integral(&Units::reliability, at)) / u.reliability(at); },
   "....... ....... ....... ....... ....... ....... ....... ......- ......- ....... xxxxxxx ....... xxxxxxx ......."},
  {"frequency({0}, 400 h)", [](auto u) { return u.frequency(at); },
   "....... ....... ....... xxxxxxx ....... ....... ....... ......- ......- ....... xxxxxxx ....... ....... ......."},
  {"failures({0}, 400 h)", [](auto u) { return u.integral(&Units::frequency, at); },
   "....... ....... ....... xxxxxxx ....... ....... ....... ......- ......- ....... xxxxxxx ....... ....... ......."},
  {"integral(t => R({0}, t), 0 h, 400 h)", [](auto u) { return u.integral(&Units::reliability, at); },
   "....... ....... ....... ....... ....... ....... ....... ......- ......- ....... ....... ....... xxxxxxx ......."},
  {"minimize(t => (R({0}, t) - 0.5)^2, 100 h, 9000 h)", [](auto u) { return u.median(); },
   "....... ....... ....... ....... ....... ....... ....... ......- ......- ....... ....... ....... xxxxxxx .......", 1e-6},
  {"bounds(F({0}, 400 h), 1e-6).high", [](auto u) { return 1 - u.reliability(at); },
   "....... ....... ....... ....... ....... ....... ....... ......- ......- ....... ....... ....... xxxxxxx .......", 2e-6},
  {"simulate(F({0}, 400 h), 20000).estimate", [](auto u) { return 1 - u.reliability(at); },
   "...x..x ...x..x ...x..x ...x..x ...x..x ...x..x ...x..x ...x..- ...x..- ...x..x ...x..x ...x..x ...x..x ...x..x", 0.1},
};
// clang-format on

// Each gives pairs of what Rel found and what is true.
using Findings = std::vector<std::pair<double, Real>>;
using Truth = std::function<Real(Real lambda)>;
using Context = std::function<Findings(Probe&, const std::string& query, const Truth&)>;

const std::vector<Context> contexts{
    [](Probe& probe, const std::string& query, const Truth& truth) {
      return Findings{{probe.number(query), truth(nominal)}};
    },
    [](Probe& probe, const std::string& query, const Truth& truth) {
      return Findings{{probe.number(query + " with lambda = 2e-3/h"), truth(2e-3L)}};
    },
    [](Probe& probe, const std::string& query, const Truth& truth) {
      const std::vector<double> found =
          probe.numbers("(sweep y = " + query + " over lambda in [2e-3/h, 3e-3/h]).y");
      return Findings{{found.at(0), truth(2e-3L)}, {found.at(1), truth(3e-3L)}};
    },
    [](Probe& probe, const std::string& query, const Truth& truth) {
      constexpr Real step = 1e-6L;
      const Real elasticity =
          (truth(nominal * (1 + step)) - truth(nominal * (1 - step))) / (2 * step * truth(nominal));
      return Findings{
          {10 + probe.number("sensitivity(" + query + ")[\"lambda\"].elasticity"), 10 + elasticity}};
    },
    // The draws are so close together that the result is as good as linear in them.
    [](Probe& probe, const std::string& query, const Truth& truth) {
      const double drawn = probe.number("uncertainty(lambda, 5).p50");
      return Findings{{probe.number("uncertainty(" + query + ", 5).p50"), truth(drawn)}};
    },
    [](Probe& probe, const std::string& query, const Truth& truth) {
      const std::vector<double> found = probe.evaluate(query, {"lambda as 1/h"}, {{2e-3, 3e-3}});
      return Findings{{found.at(0), truth(2e-3L)}, {found.at(1), truth(3e-3L)}};
    },
    // Of 50 failures, the rate's bounds are where 100 (x - 1 - ln x) is the square of z.
    [](Probe& probe, const std::string& query, const Truth& truth) {
      const formats::Datum found = probe.ask("confidence(" + query + ")");
      const auto [low, high] =
          std::minmax({truth(0.78505889133053L * nominal), truth(1.25099335131681L * nominal)});
      return Findings{{found.items.at(1).numbers.at(0), low}, {found.items.at(2).numbers.at(0), high}};
    }};

char outcome(const Context& context, const std::string& query, const Truth& truth, double tolerance) {
  try {
    Probe probe((&context == &contexts.back() ? fitted_rate : drawn_rate) + model);
    for (const auto& [found, expected] : context(probe, query, truth)) {
      if (found != expected) {
        EXPECT_THAT(found, near(expected, tolerance));
      }
    }
    return '.';
  } catch (const std::runtime_error& error) {
    EXPECT_THAT(error.what(), testing::Not(testing::HasSubstr("internal")));
    EXPECT_THAT(error.what(), testing::HasSubstr(" --> ")) << "a refusal shows its place";
    return 'x';
  } catch (const syntax::Failure&) {  // of a compiled function, at a point
    return 'x';
  }
}

class MeasureTable : public testing::TestWithParam<std::size_t> {};

TEST_P(MeasureTable, IsRightOrRefused) {
  const std::vector<std::pair<std::string, Units>> subjects{{"a_block", {2, 0}},
                                                            {"a_fault", {2, 0}},
                                                            {"a_law", {2, 0}},
                                                            {"a_mission", {2, 0}},
                                                            {"a_chain", {2, 0.01L}},
                                                            {"a_network", {2, 0}},
                                                            {"a_repairable", {2, 0.01L}},
                                                            {"a_fit", {1, 0}},
                                                            {"a_fitted_function", {1, 0}},
                                                            {"a_dynamic", {2, 0, INFINITY, true}},
                                                            {"a_sequence", {2, 0}},
                                                            {"a_tested", {2, 0, 240}},
                                                            {"a_renewed", {2, 0.01L}},
                                                            {"a_replaced", {2, 0}}};
  const TabledMeasure& measure = measures[GetParam()];
  std::string row;
  for (const auto& subject : subjects) {
    const std::string query = fmt::format(fmt::runtime(measure.query), subject.first);
    const Truth truth = [&](Real lambda) {
      Units units = subject.second;
      units.lambda = lambda;
      return measure.truth(units);
    };
    row += row.empty() ? "" : " ";
    for (std::size_t context = 0; context < contexts.size(); ++context) {
      SCOPED_TRACE(fmt::format("{} in context {}", query, context));
      // A fitted subject would add the doubt of its own data.
      const bool has_bounds = context + 1 == contexts.size();
      const bool is_rough = has_bounds || subject.first == "a_renewed";
      row += has_bounds && subject.first.starts_with("a_fit")
                 ? '-'
                 : outcome(contexts[context], query, truth, std::max(measure.tolerance, is_rough ? 2e-6 : 0));
    }
  }

  EXPECT_EQ(row, measure.row) << measure.query;
}

INSTANTIATE_TEST_SUITE_P(Measures, MeasureTable, testing::Range<std::size_t>(0, measures.size()));

}  // namespace
}  // namespace rel::test
