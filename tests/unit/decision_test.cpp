// Allocations against enumeration, minima against known dips, and integrals against closed forms.
#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <numeric>
#include <random>

#include "compiler/logic/allocation.h"
#include "tests/support/probe.h"

namespace rel::test {
namespace {

double between(std::mt19937& random, double low, double high) {
  return std::uniform_real_distribution(low, high)(random);
}

double least_by_enumeration(std::span<const std::vector<logic::Option>> slots, const logic::Amounts& left) {
  if (slots.empty()) return std::ranges::min(left) >= 0 ? 0 : HUGE_VAL;
  double least = HUGE_VAL;
  for (const logic::Option& option : slots[0]) {
    logic::Amounts rest{};
    std::ranges::transform(left, option.uses, rest.begin(), std::minus());
    least = std::min(least, option.loss + least_by_enumeration(slots.subspan(1), rest));
  }
  return least;
}

logic::Slots random_slots(std::mt19937& random, std::size_t count, std::size_t options, bool has_ties,
                          double scale) {
  const auto draw = [&](double low, double high) {
    return has_ties ? std::round(between(random, low, high)) : between(random, low, high);
  };
  logic::Slots slots(count, std::vector<logic::Option>(options));
  for (std::vector<logic::Option>& slot : slots) {
    for (std::size_t row = 0; row < options; ++row)
      slot[row] = {row, scale * draw(0, 5), {draw(-1, 9), draw(0, 8), draw(0, 8)}};
  }
  return slots;
}

TEST(Decisions, AllocationsAgreeWithEnumeration) {
  std::mt19937 random(21);
  const Budget budget;
  int feasible = 0;
  for (std::size_t round = 0; round < 200; ++round) {
    SCOPED_TRACE(round);
    const std::size_t count = 1 + round % 7;
    const logic::Slots slots = random_slots(random, count, 4, round % 2 == 0, round % 5 == 0 ? 1e-20 : 1);
    logic::Amounts left{HUGE_VAL, HUGE_VAL, HUGE_VAL};
    for (std::size_t limit = 0; limit <= round % 3; ++limit)
      left.at(limit) = std::round(between(random, 2, 5) * static_cast<double>(count));
    const double least = least_by_enumeration(slots, left);
    const logic::Allocation found = logic::allocate(slots, left, budget);
    ASSERT_EQ(found.outcome == logic::Allocation::Outcome::nothing_fits, std::isinf(least));
    if (std::isinf(least)) continue;
    ++feasible;
    logic::Slots chosen(count);
    for (std::size_t slot = 0; slot < count; ++slot) chosen[slot] = {slots[slot].at(found.rows.at(slot))};
    EXPECT_NEAR(least_by_enumeration(chosen, left), least, 1e-12 * least);
  }
  EXPECT_GT(feasible, 100);
}

// With a loss that mirrors the use, it is a subset-sum problem, on which bounds are of no help.
TEST(Decisions, AHopelessAllocationIsGivenUp) {
  std::mt19937 random(22);
  logic::Slots slots = random_slots(random, 60, 6, false, 1);
  for (std::vector<logic::Option>& slot : slots) {
    for (logic::Option& option : slot)
      option.loss = 25 - std::accumulate(option.uses.begin(), option.uses.end(), 0.0);
  }
  EXPECT_TRUE(logic::allocate(slots, {240, 240, 240}, Budget()).outcome ==
              logic::Allocation::Outcome::too_large);
}

TEST(Decisions, TheDeepestOfSeveralDipsIsFound) {
  std::mt19937 random(23);
  Probe probe("param x = 1");
  for (int round = 0; round < 40; ++round) {
    std::vector<std::string> dips;
    std::pair best(HUGE_VAL, 0.0);
    for (int dip = 0; dip < 2 + round % 6; ++dip) {
      const double place = between(random, 1, 99);
      const double floor = between(random, 1, 2);
      const double width = std::pow(10, between(random, -3, 1));
      dips.push_back(round % 2 == 0 ? fmt::format("{} - 1 / (1 + ((x - {}) / {})^2)", floor, place, width)
                                    : fmt::format("{} + abs(x - {}) / {}", floor, place, width));
      best = std::min(best, {floor, place});
    }
    const std::string curve = fmt::format("min([{}])", fmt::join(dips, ", "));
    EXPECT_THAT(probe.number(fmt::format("minimize({}, x, 0, 100)", curve)), near(best.second, 1e-9))
        << curve;
    EXPECT_THAT(probe.number(fmt::format("maximize(x => -{}, 0, 100)", curve)), near(best.second, 1e-9))
        << curve;
  }
}

TEST(Decisions, IntegralsAgreeWithClosedForms) {
  std::mt19937 random(24);
  Probe probe("param k = 1");
  for (int round = 0; round < 25; ++round) {
    const double a = between(random, 0.2, 6);
    const double b = between(random, 0.3, 3);
    const double s = std::pow(10, between(random, -6, 9));
    const double narrow = s * std::pow(10, between(random, -5, -1));
    const std::vector<std::pair<std::string, double>> cases{
        {fmt::format("integral(x => x^({}) * exp(-x / {}), 0, inf)", a - 1, s),
         std::tgamma(a) * std::pow(s, a)},
        {fmt::format("integral(x => x^({}) * (1 - x)^({}), 0, 1)", a - 1, b - 1), std::beta(a, b)},
        {fmt::format("integral(x => (1 + x / {})^(-{}), inf, 0)", s, 1 + b), -s / b},
        {fmt::format("integral(x => 1 / (1 + ((x - {}) / {})^2), -inf, inf)", s, narrow),
         std::numbers::pi * narrow},
        {fmt::format("integral(x => x * pdf(normal({}, {}), x), -inf, inf)", s, narrow), s},
        {fmt::format("integral(x => pdf(weibull({}, {}), x), 0, {})", a, s, b * s),
         -std::expm1(-std::pow(b, a))},
        {fmt::format("derivative(integral(x => R(weibull({}, k * {}), x), 0, inf), k)", a, s),
         s * std::tgamma(1 + 1 / a)}};
    for (const auto& [query, expected] : cases)
      EXPECT_THAT(probe.number(query), near(expected, 1e-9)) << query;
  }
}

// At the best age, hazard(T) times the integral of R up to T, less F(T), is 1 / (c - 1).
TEST(Decisions, BestAgesCompileAndHaveDerivatives) {
  Probe probe(
      "param c = 5\nlet wear = weibull(2, 1)\n"
      "let best = minimize(T => (R(wear, T) + c * F(wear, T)) / integral(t => R(wear, t), 0, T), 0.01, 5)");
  const std::vector<double> costs{2, 5, 30, 400};
  const std::vector<double> ages = probe.evaluate("best", {"c"}, {costs});
  const std::vector<double> slopes = probe.evaluate("derivative(best, c)", {"c"}, {costs});
  for (std::size_t i = 0; i < costs.size(); ++i) {
    const double twice_up = std::erf(ages[i]) / std::numbers::inv_sqrtpi;
    EXPECT_THAT(ages[i] * twice_up + std::expm1(-ages[i] * ages[i]), near(1 / (costs[i] - 1), 1e-10));
    EXPECT_THAT(slopes[i], near(-1 / (twice_up * std::pow(costs[i] - 1, 2)), 1e-9));
  }
}

}  // namespace
}  // namespace rel::test
