// The C and C++ API, as a host uses them.
#include <rel/rel.hpp>

#include "tests/support/probe.h"

namespace rel::test {
namespace {

using testing::HasSubstr;

constexpr const char* pair =
    "param lambda = 500 FIT\nparam n = 2\ncomponent x[n] : exponential(lambda)\nsystem s = any(x)";

long double pair_reliability(long double rate, long double t) {
  return 2 * std::exp(-rate * t) - std::exp(-2 * rate * t);
}

template <class Call>
std::string message_of(Call call, Status status = Status::error) {
  try {
    call();
  } catch (const Error& error) {
    EXPECT_EQ(error.status(), status);
    return error.what();
  }
  return "no error";
}

TEST(CApi, AFunctionTakesItsUnitsAndOutlivesItsModel) {
  rel_error* error = nullptr;
  rel_model* model = rel_model_from_string(pair, &error);
  const std::array inputs{"t as yr", "lambda as FIT"};
  rel_function* function = rel_compile(model, "R(s, t)", inputs.data(), inputs.size(), &error);
  ASSERT_NE(function, nullptr) << rel_error_message(error);
  rel_model_free(model);
  const std::array times{0.0, 25.0, 1000.0};
  std::array rates{1.0, 500.0, 2000.0};
  const std::array<const double*, 2> columns{times.data(), rates.data()};
  std::array<double, 3> out{};
  EXPECT_EQ(rel_eval(function, columns.data(), out.size(), out.data(), &error), REL_OK);
  for (std::size_t i = 0; i < out.size(); ++i)
    EXPECT_THAT(out[i], near(pair_reliability(rates[i] * 1e-9L, times[i] * 8760), 1e-13));

  rates[1] = -5;
  EXPECT_EQ(rel_eval(function, columns.data(), out.size(), out.data(), &error), REL_ERROR);
  EXPECT_THAT(
      rel_error_message(error),
      HasSubstr("at point 1: the rate of exponential must be zero or more, and finite, but it is -5 FIT"));
  rel_error_free(error);
  rel_function_free(function);
}

TEST(CApi, NullPointersAreErrors) {
  rel_model* model = rel_model_from_string(pair, nullptr);
  const std::array<const char*, 2> inputs{"t as h", nullptr};
  rel_function* function = rel_compile(model, "R(s, t)", inputs.data(), 1, nullptr);
  double out = 0;
  const double* missing = nullptr;
  EXPECT_EQ(rel_model_from_string(nullptr, nullptr), nullptr);
  EXPECT_EQ(rel_model_from_file(nullptr, nullptr), nullptr);
  EXPECT_EQ(rel_compile(nullptr, "1", nullptr, 0, nullptr), nullptr);
  EXPECT_EQ(rel_compile(model, nullptr, nullptr, 0, nullptr), nullptr);
  EXPECT_EQ(rel_compile(model, "R(s, t)", nullptr, 1, nullptr), nullptr);
  EXPECT_EQ(rel_compile(model, "R(s, t)", inputs.data(), 2, nullptr), nullptr);
  EXPECT_EQ(rel_eval(nullptr, nullptr, 1, &out, nullptr), REL_ERROR);
  EXPECT_EQ(rel_eval(function, nullptr, 1, &out, nullptr), REL_ERROR);
  EXPECT_EQ(rel_eval(function, &missing, 1, &out, nullptr), REL_ERROR);
  EXPECT_EQ(rel_eval(function, &missing, 1, nullptr, nullptr), REL_ERROR);
  EXPECT_EQ(rel_eval(function, nullptr, 0, nullptr, nullptr), REL_OK);
  EXPECT_EQ(rel_model_check(nullptr, nullptr, 0, nullptr), REL_ERROR);
  EXPECT_EQ(rel_model_print(model, nullptr, 0, REL_TEXT, nullptr, nullptr, nullptr), REL_ERROR);
  EXPECT_STREQ(rel_error_message(nullptr), "");
  rel_function_free(function);
  rel_model_free(model);
}

TEST(CppApi, CompilesAnyNumericExpression) {
  Model model = Model::from_string(pair);
  EXPECT_THAT(model.compile("mttf(s)")(), near(3e6, 1e-9));
  EXPECT_THAT(model.compile("mttf(s) as yr", {"lambda"})(1e-4), near(15000.0L / 8760, 1e-9));
  EXPECT_THAT(model.compile("quantile(x[1], p)", {"p as %"})(50), near(std::log(2.0L) / 5e-7L, 1e-12));
  EXPECT_THAT(model.compile("sum([R(x[1], i * t) for i in 0..99])", {"t as h"})(1e6),
              near(-std::expm1(-50.0L) / -std::expm1(-0.5L), 1e-13));
  EXPECT_THAT(model.compile("(T as K) / 1 K", {"T as degC"})(20), near(293.15, 1e-15));
  const Function guarded = model.compile("if y > 0 then log(y) else 0", {"y"});
  EXPECT_EQ(guarded(-1), 0);
  EXPECT_THAT(message_of([&] { guarded(NAN); }), HasSubstr("NaN"));
}

TEST(CppApi, RefusesInputsThatCannotTakeEffect) {
  Model model = Model::from_string(pair);
  EXPECT_THAT(message_of([&] { model.compile("mttf(s)", {"lamda as FIT"}); }),
              HasSubstr("did you mean lambda?"));
  EXPECT_THAT(message_of([&] { model.compile("mttf(s)", {"lambda as h"}); }),
              HasSubstr("lambda needs a rate"));
  EXPECT_THAT(message_of([&] { model.compile("mttf(s)", {"n"}); }), HasSubstr("the size of an array"));
  EXPECT_THAT(message_of([&] { model.compile("R(s, t)", {"t"}); }), HasSubstr("needs a time"));
  EXPECT_THAT(message_of([&] { model.compile("R(s, t)", {"t as h", "t as yr"}); }), HasSubstr("twice"));
  EXPECT_THAT(message_of([&] { model.compile("s"); }), HasSubstr("needs a number"));
  EXPECT_THAT(message_of([&] { model.compile("R(s, t)", {"t as h"})(-1); }), HasSubstr("negative time"));
  EXPECT_THAT(model.compile("mttf(s)")(), near(3e6, 1e-9));
}

TEST(CppApi, NamesTheFirstBadPointOfALargeBatch) {
  std::vector<double> times(500'000, 1.0);
  times[123'456] = times[400'000] = -1;
  std::vector<double> out(times.size());
  const Function function = Model::from_string(pair).compile("R(s, t)", {"t as h"});
  EXPECT_THAT(message_of([&] { function.evaluate({times}, out); }), HasSubstr("at point 123456:"));
}

TEST(CppApi, DiagnosticsAreData) {
  try {
    Model::from_string("let a = 1 h + 1 FIT\nlet λ = b", {}, "m.rel");
    FAIL();
  } catch (const Error& error) {
    ASSERT_EQ(error.diagnostics().size(), 2);
    const Diagnostic& second = error.diagnostics()[1];
    EXPECT_EQ(std::tie(second.file, second.line, second.column), std::tuple("m.rel", 2, 9));
  }
}

TEST(CppApi, AnInterruptedModelStaysUsable) {
  std::atomic<int> polls_left = 1 << 30;
  Options options;
  options.should_stop = [&] { return --polls_left < 0; };
  Model model = Model::from_string(pair, options);
  const Function life = model.compile("mttf(s)", {"lambda"});
  const std::vector<double> rates(100'000, 1e-6);
  std::vector<double> out(rates.size());
  polls_left = 50;
  EXPECT_THAT(message_of([&] { life.evaluate({rates}, out); }, Status::interrupted),
              HasSubstr("interrupted"));
  polls_left = 1 << 30;
  EXPECT_THAT(life(1e-6), near(1.5e6, 1e-9));
}

}  // namespace
}  // namespace rel::test
