// Plots, diagrams and reports, as files and in a browser.
#include <fmt/core.h>
#include <unistd.h>

#include <nlohmann/json.hpp>
#include <regex>

#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::Not;

TEST(Plot, HoldsTheNumbersOfItsCurves) {
  const Outcome outcome = Folder().rel({"--json", "-e", "plot(exponential(0.5/h), weibull(2, 3 h))"});
  const nlohmann::json rows = nlohmann::json::parse(outcome.out).at("results").at(0).at("rows");
  ASSERT_GT(rows.size(), 100);
  for (const auto& row : rows) {
    const double t = row.at(1);
    const double hazard = row.at(0) == "exponential(0.5/h)" ? 0.5 * t : t * t / 9;
    EXPECT_THAT(row.at(2).get<double>(), near(std::exp(-hazard), 1e-12));
  }
  EXPECT_THAT(rows.back().at(1).get<double>(), near(std::log(100) / 0.5, 1e-9));
}

TEST(Plot, FollowsEachPhaseOfAFastCycle) {
  Probe probe(
      "param load = 1\ncomponent a : exponential(load * 1e-6/h)\n"
      "mission m repeats { requires = a; phase day : 8 h, load = 5; phase night : 16 h }");
  const std::vector<double> rates = probe.ask("plot(m, measure = hazard)").items.at(2).numbers;
  ASSERT_GT(rates.size(), 400);
  for (std::size_t i = 0; i < rates.size(); ++i)
    EXPECT_THAT(rates[i], near(2 * i < rates.size() ? 5e-6 : 1e-6, 1e-9));
}

TEST(Plot, ShowsAPeakThatIsNarrowerThanItsSteps) {
  Probe probe("");
  for (const char* weak : {"weibull(3, 50 h)", "normal(30 yr, 20 h)"}) {
    const std::string law = fmt::format("mixture([{}, exponential(1000 FIT)], [0.02, 0.98])", weak);
    EXPECT_THAT(std::ranges::max(probe.ask("plot(" + law + ", measure = hazard)").items.at(2).numbers),
                near(probe.number("peak_hazard(" + law + ")"), 0.05));
  }
}

TEST(Pictures, KeepNamesAsText) {
  const Folder folder;
  folder.write("model.rel", R"(
    component `<script>&"a`, b : exponential(1/h)
    system `<script>s` = `<script>&"a` | b
    network n { "<script>x" -- "}\" y" : b; "}\" y" -> z }
    "<script>remark"
    diagram(`<script>s`, file = "blocks.svg", title = "<script>")
    diagram(n, file = "graph.svg")
    plot(`<script>s`, b, file = "plot.svg"))");
  ASSERT_EQ(folder.rel({"model.rel"}).status, 0);
  ASSERT_EQ(folder.rel({"report", "model.rel", "-o", "page.html"}).status, 0);
  for (const char* name : {"blocks.svg", "graph.svg", "plot.svg", "page.html"}) {
    const std::string text = read_file(folder.path() / name);
    EXPECT_THAT(text, HasSubstr("&#60;script&#62;")) << name;
    EXPECT_THAT(text, Not(HasSubstr("<script"))) << name;
  }
}

TEST(Pictures, NeedNoGraphviz) {
  const Folder folder;
  folder.write("model.rel",
               "markov m { up good; down bad; good -> bad : 1/h }\ndiagram(m, file = \"m.svg\")");
  EXPECT_EQ(folder.shell("PATH= $REL model.rel").status, 0);
  EXPECT_THAT(read_file(folder.path() / "m.svg"),
              testing::AllOf(HasSubstr(">good<"), HasSubstr("With Graphviz installed")));
}

TEST(Pictures, TheOneInTheReadmeIsCurrent) {
  const Folder folder;
  const std::string readme = read_file(source_root / "README.md");
  const std::size_t start = readme.find("```rel\n") + 7;
  ASSERT_EQ(folder.rel({"-"}, readme.substr(start, readme.find("```", start) - start)).status, 0);
  EXPECT_EQ(read_file(folder.path() / "cable.svg"), read_file(source_root / "docs" / "cable.svg"));
}

TEST(Report, AFailedRunLeavesTheOldFile) {
  const Folder folder;
  const std::string model = "component a : exponential(1/h)\nsystem s = a\n";
  folder.write("page.html", "old");
  folder.write("bad.rel", model + "R(s, -1 h)");
  folder.write("good.rel", model);
  EXPECT_EQ(folder.rel({"report", "bad.rel", "-o", "page.html"}).status, 2);
  const Outcome full = folder.shell("trap '' XFSZ; ulimit -f 1; $REL report good.rel -o page.html");
  EXPECT_EQ(full.status, 2);
  EXPECT_THAT(full.err, HasSubstr("cannot write page.html"));
  EXPECT_EQ(read_file(folder.path() / "page.html"), "old");
  EXPECT_EQ(folder.shell("ls page*").out, "page.html\n");
}

TEST(Report, HasItsResultsItsVerdictAndTheHashOfItsSource) {
  const Folder folder;
  folder.write("model.rel",
               "component a, b : exponential(1e-3/h)\ncomponent c : exponential(1e-3/h), mttr = 10 h\n"
               "system pair = a | b\nsystem single = c\nassert mttf(pair) > 1 yr\n");
  EXPECT_EQ(folder.rel({"report", "model.rel", "-o", "page.html"}).status, 1);
  const std::string page = read_file(folder.path() / "page.html");
  // The MTTF of the pair is 1.5 / rate, the B10 life of one part -ln(0.9) / rate, and its availability 100 /
  // 101.
  for (const std::string& part : {std::string("NOT MET: 1 of 1"),
                                  {"1500 h"},
                                  {"105.3605 h"},
                                  {"0.990099"},
                                  folder.shell("sha256sum model.rel").out.substr(0, 64)})
    EXPECT_THAT(page, HasSubstr(part));
  EXPECT_FALSE(std::regex_search(page, std::regex("src=|url\\(|href=\"[^#]")));
}

// Each report's pictures go into one page, where a script measures their text.
TEST(Report, HasNoOverlapsClippingOrEmptyChartsInABrowser) {
  const Folder folder;
  std::string page = "<meta charset=utf-8>";
  for (const fs::directory_entry& example : fs::directory_iterator(source_root / "examples")) {
    if (example.path().extension() != ".rel") continue;
    ASSERT_EQ(folder.rel({"report", example.path(), "-o", "page.html"}).status, 0);
    const std::string report = read_file(folder.path() / "page.html");
    page += report.substr(report.find("<style>"));
  }
  folder.write(
      "all.html",
      page + "<script>" + read_file(source_root / "tests" / "support" / "inspect_pictures.js") + "</script>");
  const Outcome outcome =
      folder.shell(fmt::format("HOME=$PWD chromium --headless --disable-gpu --disable-quic --no-first-run "
                               "--disable-background-networking "
                               "--disable-component-update --disable-sync --user-data-dir=profile {} "
                               "--dump-dom \"file://$PWD/all.html\"",
                               geteuid() == 0 ? "--no-sandbox" : ""));
  std::smatch found;
  ASSERT_TRUE(std::regex_search(outcome.out, found, std::regex("pictures: (\\d+); faults: ([^<]*)")))
      << outcome.err;
  EXPECT_GT(std::stoi(found[1]), 30);
  EXPECT_EQ(found[2], "");
}

}  // namespace
}  // namespace rel::test
