// Every measure on every kind of subject, in every context: the closed form, or a refusal with a reason.
#include <fmt/core.h>

#include <functional>

#include "tests/support/probe.h"

namespace rel::test {
namespace {

using Real = long double;
constexpr Real nominal = 1e-3L;
constexpr Real at = 400;

// All subjects are one or two units side by side, each with a crew of its own or never repaired.
constexpr const char* model = R"(
param lambda = 1e-3/h ~ uniform(0.999e-3/h, 1.001e-3/h)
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
)";

struct Units {
  Real count;
  Real mu;
  Real lambda = nominal;

  // The sum of the two exponentials of R, each times `factor` of its rate.
  [[nodiscard]] Real modes(Real t, const std::function<Real(Real)>& factor) const {
    const Real half = (3 * lambda + mu) / 2;
    const Real fast = half + std::sqrt(half * half - 2 * lambda * lambda);
    const Real slow = 2 * lambda * lambda / fast;
    const auto term = [&](Real rate) { return factor(rate) * std::exp(-rate * t); };
    return count == 1 ? term(lambda) : (fast * term(slow) - slow * term(fast)) / (fast - slow);
  }
  [[nodiscard]] Real reliability(Real t) const {
    return modes(t, [](Real) { return 1; });
  }
  [[nodiscard]] Real density(Real t) const {
    return modes(t, [](Real rate) { return rate; });
  }
  [[nodiscard]] Real unit_failed(Real t) const {
    return -lambda / (lambda + mu) * std::expm1(-(lambda + mu) * t);
  }
  [[nodiscard]] Real down(Real t = INFINITY) const { return std::pow(unit_failed(t), count); }
  [[nodiscard]] Real frequency() const { return count * mu * down(); }

  [[nodiscard]] Real median() const {
    Real t = 0;
    for (int halvings = 0; halvings < 90; ++halvings) {
      const Real further = t + std::ldexp(1e6L, -halvings);
      t = reliability(further) > 0.5 ? further : t;
    }
    return t;
  }

  [[nodiscard]] Real mean_down() const {
    const auto mean_decay = [&](Real n) {
      return -std::expm1(-n * (lambda + mu) * at) / (n * (lambda + mu) * at);
    };
    return down() * (count == 1 ? 1 - mean_decay(1) : 1 - 2 * mean_decay(1) + mean_decay(2));
  }
};

struct Measure {
  const char* query;  // of the subject {0}
  std::function<Real(const Units&)> truth;
  // For each subject, a sign for each context: . is the right answer, and x a refusal.
  const char* row;
  double tolerance = 1e-8;
};

// clang-format off
// Subjects: block, fault, law, mission, chain, network, repairable, fit
// Contexts: alone, with, sweep, sensitivity, uncertainty, rel_compile
const std::vector<Measure> measures{
  {"R({0}, 400 h)", [](auto u) { return u.reliability(at); },
   "...... ...... ...... ...... ...... ...... ...... ......"},
  {"F({0}, 400 h)", [](auto u) { return 1 - u.reliability(at); },
   "...... ...... ...... ...... ...... ...... ...... ......"},
  {"R({0}, 400 h, age = 100 h)", [](auto u) { return u.reliability(at + 100) / u.reliability(100); },
   "...... ...... ...... ...... ...... ...... ...... ......"},
  {"pdf({0}, 400 h)", [](auto u) { return u.density(at); },
   "...... ...... ...... ...... ...... ...... ...... ......"},
  {"hazard({0}, 400 h)", [](auto u) { return u.density(at) / u.reliability(at); },
   "...... ...... ...... ...... ...... ...... ...... ......"},
  {"peak_hazard({0})", [](auto u) { return u.density(1e5) / u.reliability(1e5); },
   "...... ...... ...... xxxxxx ...... ...... ...... ......"},
  {"mttf({0})", [](auto u) { return u.modes(0, [](Real rate) { return 1 / rate; }); },
   "...... ...... ...... ...... ...... ...... ...... ......"},
  {"quantile({0}, 0.5)", [](auto u) { return u.median(); },
   "...... ...... ...... ...... ...... ...... ...... ......"},
  {"F(without_repair({0}), 400 h)", [](auto u) { return Units{u.count, 0, u.lambda}.down(at); },
   "...... ...... ...... ...... xxxxxx ...... ...... ......"},
  {"availability({0}, 400 h)", [](auto u) { return 1 - u.down(at); },
   "...... ...... ...... xxxxxx ...... ...... ...... ......"},
  {"unavailability({0}, 400 h)", [](auto u) { return u.down(at); },
   "...... ...... ...... xxxxxx ...... ...... ...... ......"},
  {"mean_unavailability({0}, 400 h)", [](auto u) { return u.mean_down(); },
   "...... ...... ...... xxxxxx ...... ...... ...... ......"},
  {"unavailability({0})", [](auto u) { return u.down(); },
   "...... ...... ...... xxxxxx ...... ...... ...... ......"},
  {"downtime({0})", [](auto u) { return 8760 * u.down(); },
   "...... ...... ...... xxxxxx ...... ...... ...... ......"},
  {"frequency({0})", [](auto u) { return u.frequency(); },
   "...x.. ...x.. ...x.. xxxxxx ...... ...x.. ...... ...x.."},
  {"mut({0})", [](auto u) { return (1 - u.down()) / u.frequency(); },
   "xxxxxx xxxxxx xxxxxx xxxxxx ...... xxxxxx ...... xxxxxx"},
  {"mdt({0})", [](auto u) { return u.down() / u.frequency(); },
   "...x.. ...x.. ...x.. xxxxxx ...... ...x.. ...... ...x.."},
  {"importance({0}, 400 h)[1].birnbaum", [](auto u) { return u.down(at) / u.unit_failed(at); },
   "....xx ....xx xxxxxx ....xx xxxxxx ....xx ....xx xxxxxx"},
  {"cut_sets({0}, 400 h)[1].probability", [](auto u) { return u.down(at); },
   "....xx ....xx xxxxxx xxxxxx xxxxxx ....xx ....xx xxxxxx"},
  {"path_sets({0}, 400 h)[1].probability", [](auto u) { return 1 - u.unit_failed(at); },
   "....xx ....xx xxxxxx xxxxxx xxxxxx ....xx ....xx xxxxxx"},
  {"cut_set_count({0}) * lambda", [](auto u) { return u.lambda; },
   "...... ...... xxxxxx xxxxxx xxxxxx ...... ...... xxxxxx"},
  {"fmea({0}, 400 h)[1].probability", [](auto u) { return u.unit_failed(at); },
   "....xx ....xx xxxxxx xxxxxx xxxxxx ....xx ....xx xxxxxx"},
  {"phases({0})[2].R", [](auto u) { return u.reliability(240); },
   "xxxxxx xxxxxx xxxxxx ...... xxxxxx xxxxxx xxxxxx xxxxxx"},
  {"simulate(F({0}, 400 h), 20000).estimate", [](auto u) { return 1 - u.reliability(at); },
   "...x.. ...x.. ...x.. ...x.. ...x.. ...x.. ...x.. ...x..", 0.1},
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
    }};

char outcome(const Context& context, const std::string& query, const Truth& truth, double tolerance) {
  try {
    Probe probe(model);
    for (const auto& [found, expected] : context(probe, query, truth)) {
      if (found != expected) {
        EXPECT_THAT(found, near(expected, tolerance));
      }
    }
    return '.';
  } catch (const std::runtime_error& error) {
    EXPECT_THAT(error.what(), testing::Not(testing::HasSubstr("internal")));
    EXPECT_THAT(error.what(), testing::HasSubstr(query.substr(0, 8))) << "a refusal shows its place";
    return 'x';
  } catch (const syntax::Failure&) {  // of a compiled function, at a point
    return 'x';
  }
}

class MeasureTable : public testing::TestWithParam<std::size_t> {};

TEST_P(MeasureTable, IsRightOrRefused) {
  const std::vector<std::pair<std::string, Units>> subjects{
      {"a_block", {2, 0}},          {"a_fault", {2, 0}},     {"a_law", {2, 0}},
      {"a_mission", {2, 0}},        {"a_chain", {2, 0.01L}}, {"a_network", {2, 0}},
      {"a_repairable", {2, 0.01L}}, {"a_fit", {1, 0}}};
  const Measure& measure = measures[GetParam()];
  std::string row;
  for (const auto& subject : subjects) {
    const std::string query = fmt::format(fmt::runtime(measure.query), subject.first);
    const Truth truth = [&](Real lambda) {
      return measure.truth({subject.second.count, subject.second.mu, lambda});
    };
    row += row.empty() ? "" : " ";
    for (std::size_t context = 0; context < contexts.size(); ++context) {
      SCOPED_TRACE(fmt::format("{} in context {}", query, context));
      row += outcome(contexts[context], query, truth, measure.tolerance);
    }
  }

  EXPECT_EQ(row, measure.row) << measure.query;
}

INSTANTIATE_TEST_SUITE_P(Measures, MeasureTable, testing::Range<std::size_t>(0, measures.size()));

}  // namespace
}  // namespace rel::test
