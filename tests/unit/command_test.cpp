// The `rel` command: its options, formats and exit statuses.
#include <nlohmann/json.hpp>

#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

class Command : public testing::Test {
 protected:
  void SetUp() override {
    folder_.write("m.rel",
                  "param lambda = 500 FIT\ncomponent a, b : exponential(lambda)\nsystem s = a | b\n");
  }

  [[nodiscard]] json results(std::vector<std::string> arguments) const {
    arguments.emplace_back("--json");
    const Outcome outcome = folder_.rel(arguments);
    EXPECT_EQ(outcome.status, 0) << outcome.out;
    return json::parse(outcome.out)["results"];
  }

  Folder folder_;
};

TEST_F(Command, SummarisesAModelThatAsksNothing) {
  const json summary = results({"m.rel"});
  ASSERT_EQ(summary.size(), 3);
  EXPECT_EQ(summary[0]["query"], "mttf(s)");
  EXPECT_EQ(summary[0]["method"], "quadrature");
  EXPECT_THAT(summary[0]["value"].get<double>(), near(3e6, 1e-9));
  EXPECT_THAT(summary[1]["value"].get<double>(), near(-std::log(1 - std::sqrt(0.1L)) / 5e-7L, 1e-9));
}

TEST_F(Command, JsonHasEveryKindOfValue) {
  const json all = results({"-e", "[1 h, inf * 1 h]", "-e", "sweep y = 2 * x over x in [1 FIT, 2 FIT]", "-e",
                            "(sweep y = -x over x in 1..2)[2]", "-e", "1 < 2", "-e", R"("a\"b")"});
  EXPECT_EQ(
      all[0],
      json::parse(
          R"({"query": "[1 h, inf * 1 h]", "line": 1, "value": [1, "inf"], "unit": "h", "method": "exact"})"));
  EXPECT_EQ(all[1]["columns"],
            json::parse(R"([{"name": "x", "unit": "1/h"}, {"name": "y", "unit": "1/h"}])"));
  EXPECT_EQ(all[1]["rows"], json::parse("[[1e-9, 2e-9], [2e-9, 4e-9]]"));
  EXPECT_EQ(all[2]["fields"]["y"], json::parse(R"({"value": -2, "unit": ""})"));
  EXPECT_EQ(all[3]["value"], true);
  EXPECT_EQ(all[4]["value"], "a\"b");
}

TEST_F(Command, JsonIsOneDocumentAfterAnyError) {
  for (const std::vector<std::string>& arguments :
       std::vector<std::vector<std::string>>{{"--json", "missing.rel"},
                                             {"--json", "--bogus"},
                                             {"--json", "-e", "1 +"},
                                             {"--json", "-e", "1", "-e", "log(1 - (1..5))"},
                                             {"--json", "-e", "\xff\x01"}}) {
    const Outcome outcome = folder_.rel(arguments);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_EQ(json::parse(outcome.out)["diagnostics"].at(0)["severity"], "error");
    EXPECT_EQ(outcome.err, "");
  }
}

TEST_F(Command, SettingsReplaceParamsAndLaws) {
  EXPECT_THAT(results({"m.rel", "--set", "lambda = lambda / 2", "-e", "mttf(s)"})[0]["value"].get<double>(),
              near(6e6, 1e-9));
  EXPECT_THAT(results({"--set", "b = fixed(F = 1)", "m.rel", "-e", "mttf(s)"})[0]["value"].get<double>(),
              near(2e6, 1e-9));
  for (const char* bad : {"lamda = 5 FIT", "lambda = 5 h", "lambda = -5 FIT", "lambda", "", "s = 1",
                          "lambda = 1 FIT; lambda = 2 FIT"}) {
    const Outcome outcome = folder_.rel({"m.rel", "--set", bad});
    EXPECT_EQ(outcome.status, 2) << bad;
    EXPECT_EQ(outcome.out, "") << bad;
  }
  EXPECT_THAT(folder_.rel({"-", "--set", "idle = 2"}, "param idle = 1\n1 + 1").err, HasSubstr("reads idle"));
}

TEST_F(Command, AFailedAssertShowsBothSidesAndTheRunGoesOn) {
  const Outcome outcome = folder_.rel({"-"}, "let x = 3 h\nassert 2 * x <= 5 h\nx");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(outcome.out, "assert 2 * x <= 5 h: FAILS\n  2 * x = 6 h\n  5 h = 5 h\nx = 3 h\n");
}

TEST_F(Command, NothingRunsUntilEverythingChecks) {
  const Outcome outcome = folder_.rel({"-"}, "1 + 1\n1 h + 1 FIT");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(outcome.out, "");
}

TEST_F(Command, CheckPrintsOnlyDiagnostics) {
  const Outcome sound = folder_.rel({"check", "m.rel"});
  EXPECT_EQ(std::tie(sound.status, sound.out, sound.err), std::tuple(0, "", ""));
  EXPECT_EQ(folder_.rel({"check", "-"}, "R(exponential(1 FIT), 5)").status, 2);
  EXPECT_EQ(json::parse(folder_.rel({"check", "m.rel", "--json"}).out)["results"], json::array());
}

TEST_F(Command, TextShowsTheDistanceFromOne) {
  EXPECT_EQ(folder_.rel({"m.rel", "-e", "R(s, 1000 h)", "-e", "R(s, 1 s)"}).out,
            "R(s, 1000 h) = 0.9999997501 (1 - 2.49875e-7)\nR(s, 1 s) = 1 - 1.929012e-20\n");
}

TEST_F(Command, CsvKeepsTextAsText) {
  EXPECT_EQ(
      folder_.rel({"--csv", "-e", R"(sweep `-n` = x == "a,\"b" over x in ["=1+1", "a,\"b"])", "-e", "-2 yr"})
          .out,
      "x,'-n\n'=1+1,false\n\"a,\"\"b\",true\n\nquery,value,unit\n'-2 yr,-17520,h\n");
}

TEST_F(Command, LongCsvComesInPiecesWithinTheMemoryLimit) {
  EXPECT_EQ(folder_
                .shell("$REL --csv --memory 2MB -e 'sweep y = 2 * x over x in 1..300000' | sed -n "
                       "'1p;65537,65538p;$p;$='")
                .out,
            "x,y\n65536,131072\n65537,131074\n300000,600000\n300001\n");
  EXPECT_EQ(folder_.rel({"--json", "--memory", "2MB", "-e", "sweep y = 2 * x over x in 1..300000"}).status,
            3);
}

TEST_F(Command, EmitsEachStage) {
  const std::map<std::string, std::string> signs{{"ast", "operators |"},   {"model", "system s = G1"},
                                                 {"bdd", "all of !a, !b"}, {"kernel", "survival"},
                                                 {"llvm", "x double>"},    {"asm", "rel_kernel_1:"}};
  for (const auto& [stage, sign] : signs)
    EXPECT_THAT(folder_.rel({"m.rel", "--emit", stage}).out, HasSubstr(sign));
  EXPECT_THAT(folder_.rel({"m.rel", "--timings", "-e", "sum(R(s, linspace(0 h, 1 yr, 2e6)))"}).err,
              HasSubstr("(1 kernel)"));
}

TEST_F(Command, RefusesBadCalls) {
  for (const std::vector<std::string>& arguments :
       std::vector<std::vector<std::string>>{{"m.rel", "m.rel"},
                                             {"m.rel", "--csv", "--emit", "llvm"},
                                             {"m.rel", "--emit", "x"},
                                             {"m.rel", "--threads", "-1"},
                                             {"m.rel", "--memory", "-5"},
                                             {"."},
                                             {"-e", "let x = 1"}}) {
    const Outcome outcome = folder_.rel(arguments);
    EXPECT_EQ(outcome.status, 2) << arguments.back();
    EXPECT_THAT(outcome.err, testing::StartsWith("error: "));
  }
}

TEST_F(Command, ImportsAreRelativeToTheImporterAndTakenOnce) {
  folder_.write("a/main.rel", "import \"lib/x.rel\"\nimport \"lib/y.rel\"\nx + y");
  folder_.write("a/lib/x.rel", "import \"y.rel\"\nlet x = 2 * y");
  folder_.write("a/lib/y.rel", "let y = 7");
  EXPECT_EQ(folder_.rel({"a/main.rel"}).out, "x + y = 21\n");
  folder_.write("a/lib/y.rel", "import \"../main.rel\"\nlet y = 7");
  EXPECT_THAT(folder_.rel({"a/main.rel"}).err, HasSubstr("import each other in a cycle"));
}

TEST_F(Command, AFullDiskAndAClosedPipeAreErrors) {
  const Outcome full = folder_.shell("$REL m.rel > /dev/full");
  EXPECT_EQ(full.status, 2);
  EXPECT_THAT(full.err, HasSubstr("No space left"));
  EXPECT_EQ(folder_.shell("$REL --csv -e 1..10000000 | head -1 > /dev/null; exit ${PIPESTATUS[0]}").status,
            2);
}

TEST_F(Command, CtrlCEndsWithOneJsonDocument) {
  // The first result shows that the run has begun.
  const Outcome outcome = folder_.shell(
      "set -m; $REL m.rel --json -e 1 -e 'sum([mttf(s) with lambda = i * 1 FIT for i in 1..1e8])' > out.json "
      "& "
      "until [ -s out.json ]; do sleep 0.01; done; kill -INT $!; wait $!");
  EXPECT_EQ(outcome.status, 130);
  EXPECT_EQ(json::parse(read_file(folder_.path() / "out.json"))["results"].size(), 1);
}

}  // namespace
}  // namespace rel::test
