// Results as data, gradients, the host's control of files, and memory over a long life.
#include <malloc.h>

#include <rel/rel.hpp>

#include "tests/support/probe.h"

namespace rel::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* pumps =
    "# For each pump.\nparam lambda = 500 FIT\ncomponent a, b : exponential(lambda)\nsystem s = a | b";

TEST(Embedding, TablesAndRecordsAreData) {
  Model model = Model::from_string(pumps);
  const Value table = model.evaluate("sweep life = mttf(s) as yr over lambda in [1/yr, 3/yr]");
  EXPECT_EQ(table.kind, Value::Kind::table);
  EXPECT_EQ(table["life"].unit, "yr");
  EXPECT_THAT(table["life"].numbers, ElementsAre(near(1.5, 1e-9), near(0.5, 1e-9)));
  const Value row = model.evaluate("importance(s, 1 yr)[2]");
  EXPECT_EQ(row.kind, Value::Kind::record);
  EXPECT_EQ(row["component"].text, "b");
  EXPECT_THAT(row["rrw"].numbers, ElementsAre(INFINITY));
  EXPECT_THROW(model.evaluate("1; 2"), Error);
  EXPECT_THROW(model.evaluate(""), Error);
  EXPECT_THROW(model.evaluate("sum(log(-1..5))"), Error);
}

TEST(Embedding, ListsParamsAndSystemsFirst) {
  const std::vector<Name> names = Model::from_string(pumps).names();
  EXPECT_EQ(std::tie(names[0].name, names[0].kind, names[0].value, names[0].unit),
            std::tuple("lambda", "param", 5e-7, "1/h"));
  EXPECT_THAT(names[0].help, HasSubstr("For each pump."));
  EXPECT_EQ(std::tie(names[3].name, names[3].kind, names[3].is_library), std::tuple("s", "system", false));
  EXPECT_TRUE(names[4].is_library);
}

TEST(Embedding, GradientsAreInTheUnitsOfTheInputs) {
  const Function function =
      Model::from_string(pumps).compile_gradient("F(s, t) * mttf(s) as yr", {"t as yr", "lambda as FIT"});
  const std::array t{25.0};
  const std::array rate{500.0};
  std::array<std::array<double, 1>, 3> out{};
  function.evaluate(std::array<Function::Column, 2>{t, rate}, out[0],
                    std::array<std::span<double>, 2>{out[1], out[2]});
  const long double per_year = 500e-9L * 8760;
  const long double q = -std::expm1(-per_year * 25);
  EXPECT_THAT(out[0][0], near(q * q * 1.5L / per_year, 1e-9));
  EXPECT_THAT(out[1][0], near(3 * q * (1 - q), 1e-9));
  EXPECT_THAT(out[2][0], near((3 * q * (1 - q) * 25 - q * q * 1.5L / per_year) / 500, 1e-9));
  EXPECT_EQ(function(25, 500), out[0][0]);
}

TEST(Embedding, TheHostDecidesWhichFilesThereAre) {
  Options options;
  options.read_file = [](const std::string& path) -> std::optional<std::string> {
    if (path == "lib/parts.rel") return "let t = read(\"rates.csv\")";
    if (path == "lib/rates.csv") return "rate [FIT]\n3\n4\n";
    return {};
  };
  Model model = Model::from_string("import \"lib/parts.rel\"\nimport telcordia", options);
  EXPECT_THAT(model.evaluate("sum(t.rate) + telcordia.display as FIT").numbers, ElementsAre(near(10, 1e-15)));
  EXPECT_THROW(model.evaluate("read(\"" REL_SOURCE_DIR "/examples/state.csv\")"), Error);

  rel_options* none = rel_options_new();
  rel_options_set_reader(none, nullptr, nullptr);
  EXPECT_EQ(rel_model_load(REL_SOURCE_DIR "/examples/voting.rel", nullptr, 0, none, nullptr), nullptr);
  rel_options_free(none);
}

TEST(Embedding, NoNullPointerAborts) {
  rel_model* model = rel_model_from_string(pumps, nullptr);
  const char* input = "lambda";
  rel_function* plain = rel_compile(model, "mttf(s)", &input, 1, nullptr);
  rel_function* sloped = rel_compile_gradient(model, "mttf(s)", &input, 1, nullptr);
  double number = 1;
  double* column = &number;
  EXPECT_EQ(rel_eval_gradient(plain, &column, 1, column, &column, nullptr), REL_ERROR);
  EXPECT_EQ(rel_eval_gradient(sloped, &column, 1, column, nullptr, nullptr), REL_ERROR);
  EXPECT_EQ(rel_eval_gradient(nullptr, nullptr, 1, nullptr, nullptr, nullptr), REL_ERROR);
  for (rel_model* either : {model, static_cast<rel_model*>(nullptr)}) {
    EXPECT_EQ(rel_model_evaluate(either, nullptr, nullptr), nullptr);
    EXPECT_EQ(rel_model_enter(either, nullptr, nullptr, nullptr, nullptr, nullptr), REL_ERROR);
    EXPECT_EQ(rel_model_write(either, nullptr, nullptr, nullptr, nullptr), REL_ERROR);
    EXPECT_EQ(rel_model_emit(either, nullptr, 0, nullptr, nullptr, nullptr, nullptr), REL_ERROR);
    EXPECT_EQ(
        rel_compile_object(either, "1", nullptr, 0, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr),
        REL_ERROR);
    EXPECT_EQ(rel_model_name(either, SIZE_MAX), nullptr);
  }
  EXPECT_EQ(rel_value_kind(nullptr), REL_KIND_NONE);
  EXPECT_EQ(rel_value_item(nullptr, 0), nullptr);
  EXPECT_EQ(rel_source_ending(nullptr), REL_ENDING_COMPLETE);
  rel_function_free(plain);
  rel_function_free(sloped);
  rel_model_free(model);
}

// The most heap in use during some rounds.
std::size_t peak_bytes(int rounds, const std::function<void(int)>& round) {
  std::size_t peak = 0;
  for (int i = 0; i < rounds; ++i) {
    round(i);
    if (i % 10 == 0) peak = std::max(peak, mallinfo2().uordblks + mallinfo2().hblkhd);
  }
  return peak;
}

TEST(Embedding, TenThousandRoundsOfCompilingDoNotGrowMemory) {
  Model model = Model::from_string(pumps);
  int count = 0;
  // Every twentieth has a new shape, and so needs new machine code.
  const auto round = [&](int i) {
    std::string factor = std::to_string(++count);
    for (int bits = i % 20 == 0 ? count / 20 : 0; bits > 0; bits /= 2)
      factor = (bits % 2 == 0 ? "abs(" : "floor(") + factor + " + t / 1 h)";
    ASSERT_EQ(model.compile("R(s, t) * " + factor, {"t as h"})(0), count);
  };
  const std::size_t early = peak_bytes(2500, round);
  EXPECT_LT(peak_bytes(7500, round), early + (std::size_t{1} << 19U));
}

TEST(Embedding, ModelsAndEditsLeaveNothingBehind) {
  Model edited = Model::from_string(pumps);
  const auto round = [&](int i) {
    Model::from_string(pumps).compile("R(s, t)", {"t as h"});
    edited.enter("param lambda = " + std::to_string(i + 1) + " FIT", [](std::string_view) { return true; });
  };
  const std::size_t early = peak_bytes(30, round);
  EXPECT_LT(peak_bytes(150, round), early + (std::size_t{1} << 17U));
}

}  // namespace
}  // namespace rel::test
