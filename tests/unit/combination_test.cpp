// However a param is varied, a measure gives what it gives under `with`. REL_FIRST_SEED and REL_SEEDS choose
// other models than the usual ones; scripts/check_combinations uses them for a long run.
#include <fmt/core.h>

#include <cstdlib>

#include "tests/support/probe.h"
#include "tests/support/process.h"
#include "tests/support/random_model.h"

namespace rel::test {
namespace {

// What a varied form may say where the plain query has an answer, and where the manual says so.
struct KnownRefusal {
  std::string_view message;
  std::string_view page;
  std::string_view words;
};

constexpr auto known_refusals = std::to_array<KnownRefusal>({
    {"by one test interval alone", "safety-functions.md", "one interval alone"},
    {"cannot be computed exactly", "sensitivity.md", "has an exact method only"},
    {"followed phase by phase", "missions.md", "100,000 phases"},

    {"lies on a step of F", "sensitivity.md", "quantile that falls on a jump"},
    {"a peak has no derivative", "sensitivity.md", "`peak_hazard` has no derivative"},
    {"second derivative through a Markov chain", "repair.md", "Second derivatives"},
    {"moves a jump inside an integral", "sensitivity.md", "location of a failure mode"},
});

std::size_t from_environment(const char* name, std::size_t usual) {
  const char* given = std::getenv(name);
  return given != nullptr ? std::stoul(given) : usual;
}

class Comparison {
 public:
  Comparison(Probe& probe, const RandomModel& model, std::string query)
      : probe_(probe), param_(model.param), value_(model.value), query_(std::move(query)) {}

  // Returns whether the plain query has an answer that depends on the param.
  bool run() {
    std::array<double, 5> plain{};
    try {
      for (std::size_t i = 0; i < plain.size(); ++i) plain[i] = with(at(i));
    } catch (const std::runtime_error&) {
      return false;
    }
    if (!std::ranges::all_of(plain, [](double x) { return std::isfinite(x); })) return false;
    const double x = plain[2];
    const auto expect_both = [&](const std::vector<double>& found) {
      EXPECT_NEAR(found.at(0), plain[0], 3e-9 * std::abs(plain[0]) + 1e-15);
      EXPECT_NEAR(found.at(1), plain[4], 3e-9 * std::abs(plain[4]) + 1e-15);
    };
    check("sweep", [&] {
      expect_both(
          probe_.numbers(fmt::format("(sweep x = {} over {} in [{}, {}]).x", query_, param_, at(0), at(4))));
    });
    check("comprehension", [&] {
      expect_both(
          probe_.numbers(fmt::format("[({} with {} = v) for v in [{}, {}]]", query_, param_, at(0), at(4))));
    });
    check("compiled input", [&] { expect_both(probe_.evaluate(query_, {param_}, {{at(0), at(4)}})); });
    check("uncertainty", [&] {
      EXPECT_NEAR(probe_.number(fmt::format("uncertainty({}, samples = 2).mean", query_)), x,
                  1e-7 * std::abs(x) + 1e-15);
    });
    check_slopes(plain);
    return true;
  }

 private:
  static constexpr double step = 1e-3;

  [[nodiscard]] double at(std::size_t i) const { return value_ * (1 + step * (static_cast<double>(i) - 2)); }
  double with(double value) { return probe_.number(fmt::format("{} with {} = {}", query_, param_, value)); }

  // The derivative is compared with a difference of fourth order, whose distance from one of second order
  // says how far it can be trusted.
  void check_slopes(const std::array<double, 5>& plain) {
    const double x = plain[2];
    const double inner = (plain[3] - plain[1]) / (2 * step);
    const double outer = (plain[4] - plain[0]) / (4 * step);
    const double slope = (4 * inner - outer) / 3;
    const double bend = std::abs(plain[1] - 2 * x + plain[3]) / step;
    const double doubt = std::abs(inner - outer) + 2e-6 * (std::abs(slope) + std::abs(x)) + 1e-12;
    if (bend > 0.05 * (std::abs(slope) + std::abs(x))) return;  // a kink or a step lies between the points
    const double slack = doubt + (std::abs(plain[0] - 4 * plain[1] + 6 * x - 4 * plain[3] + plain[4]) / step);
    const bool has_derivative = check("derivative", [&] {
      EXPECT_NEAR(value_ * probe_.number(fmt::format("derivative({}, {})", query_, param_)), slope, slack);
    });
    if (std::abs(slope) < 1e-3 * std::abs(x) + 1e-9 || slack > 1e-3 * std::abs(slope)) return;
    check("sensitivity", [&] {
      if (!has_derivative) return;
      EXPECT_NEAR(x * probe_.number(fmt::format("sensitivity({})[\"{}\"].elasticity", query_, param_)), slope,
                  slack);
    });
    check("solve", [&] {
      const std::string target = fmt::format("({} with {} = {})", query_, param_, at(3));
      EXPECT_THAT(
          probe_.number(fmt::format("solve({} == {}, {}, {}, {})", query_, target, param_, at(0), at(4))),
          near(at(3), 1e-5));
    });
  }

  // Returns whether the form has an answer.
  static bool check(const char* form, const std::function<void()>& comparison) {
    SCOPED_TRACE(form);
    try {
      comparison();
      return true;
    } catch (const std::runtime_error& refusal) {
      const std::string_view said = refusal.what();
      const auto is_meant = [&](const KnownRefusal& known) {
        return said.find(known.message) != std::string_view::npos;
      };
      // A sweep can always take its values one by one.
      if (form == std::string_view("sweep") || std::ranges::none_of(known_refusals, is_meant))
        ADD_FAILURE() << said;
      return false;
    }
  }

  Probe& probe_;
  std::string param_;
  double value_;
  std::string query_;
};

constexpr std::size_t shards = 3;
class Generated : public testing::TestWithParam<std::size_t> {};

TEST_P(Generated, AllWaysOfVaryingAParamAgree) {
  const std::size_t first = from_environment("REL_FIRST_SEED", 1);
  const std::size_t seeds = from_environment("REL_SEEDS", 60);
  std::size_t compared = 0;
  for (std::size_t seed = first + GetParam(); seed < first + seeds; seed += shards) {
    Random random(seed);
    const RandomModel model = random_model(random);
    SCOPED_TRACE(fmt::format("seed {}, varying {} in\n{}", seed, model.param, model.text));
    if (seeds == 1) std::cout << model.text;
    std::optional<Probe> probe;
    try {
      probe.emplace(model.text);
    } catch (const std::runtime_error& refusal) {
      EXPECT_THAT(refusal.what(), testing::HasSubstr("would have no effect"));
      continue;
    }
    for (const std::string& query : model.queries) {
      SCOPED_TRACE(query);
      if (seeds == 1) std::cout << query << " by " << model.param << '\n' << std::flush;
      compared += Comparison(*probe, model, query).run() ? 1 : 0;
    }
  }
  std::cout << compared << " measures compared\n";
  EXPECT_GE(compared, seeds >= 20 ? 2 * seeds / shards : 0);
}

INSTANTIATE_TEST_SUITE_P(Combinations, Generated, testing::Range<std::size_t>(0, shards));

TEST(Combinations, TheManualNamesEachRefusal) {
  for (const KnownRefusal& known : known_refusals) {
    std::string page = read_file(source_root / "docs" / known.page);
    std::ranges::replace(page, '\n', ' ');
    EXPECT_NE(page.find(known.words), std::string::npos) << known.page << " lacks: " << known.words;
  }
}

}  // namespace
}  // namespace rel::test
