// The report's verdict, the service life, and the chances in diagrams, against closed forms.
#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "compiler/syntax/encoding.h"
#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

// With a | for each run of tags.
std::string words_of_report(const std::string& model, const std::string& options = "",
                            const char* file = "m.rel") {
  const Folder folder;
  folder.write(file, model);
  return folder
      .shell(fmt::format("$REL report {} {} -o page.html; sed -n '/^<body/,$p' page.html | tr -d '\\n' | "
                         "sed -E 's/<main>/DETAILS/; s/(<[^>]*>)+/|/g'",
                         file, options))
      .out;
}

std::string verdict_in(const std::string& words) { return words.substr(0, words.find("DETAILS")); }

const std::string station =
    "# Mains\ncomponent power : exponential(0.01/yr)\ncomponent a, b : exponential(0.02/yr)\n"
    "# Water flows\nsystem s = power & (a | b)\n";

// F is 1 - exp(-0.1) (1 - q^2) with q = 1 - exp(-0.2). The mean is 2 / 0.03 - 1 / 0.05 years.
TEST(Verdict, IsAboutTheServiceLifeHoweverItIsSet) {
  for (const std::string& words :
       {words_of_report(station, "--mission-time '10 yr'"),
        words_of_report(station + "param mission_time = 10 yr"),
        words_of_report(station + "param mission_time = 1 h\n1 + 1", "--mission-time 87600")}) {
    EXPECT_THAT(verdict_in(words),
                AllOf(HasSubstr("The service life is 10 yr."), HasSubstr("|s|Water flows|0.1249|46.67 yr|"),
                      HasSubstr("|power|Mains|73.7 %|a|23.8 %|b|23.8 %|")));
    EXPECT_THAT(words, HasSubstr("|8|10|t [yr]|"));
  }
}

TEST(Verdict, SaysWhichTimeItHasChosen) {
  EXPECT_THAT(words_of_report(station),
              HasSubstr("given for 1 yr. To set the service life, give |--mission-time"));
  EXPECT_THAT(words_of_report("component a : exponential(1e-3/h)\nsystem s = a"),
              AllOf(HasSubstr("given for 100 h."), HasSubstr("|s|0.09516|")));
}

TEST(Verdict, GivesEachRequirementItsMargin) {
  const std::string words = words_of_report(
      "component a : fixed(F = 0.01)\n# Safe enough\nassert R(a) >= 0.96\nassert 0.008 > F(a)\n"
      "assert 3 yr >= 8760 h & 1/yr < 1/h\nassert 20 degC < 25 degC");
  for (const char* row :
       {"NOT MET: 1 of 4", "|Safe enough|R(a) &#62;= 0.96|0.99|≥ 0.96|+0.03|75 % of what may fail|met|",
        "|0.01|&#60; 0.008|-0.002|25 % of the limit|NOT MET|", "|3 yr|≥ 1 yr|+2 yr|200 % of the limit|",
        "|+5 K|"})
    EXPECT_THAT(verdict_in(words), HasSubstr(row));
}

TEST(Verdict, HasAPlaceForEachKindOfSubject) {
  const std::string sequences = words_of_report(
      "component g : fixed(F = 0.1)\nlet leak = event_tree(fork(g, success = \"safe\", failure = \"fire\"), "
      "2/yr)");
  EXPECT_THAT(verdict_in(sequences),
              AllOf(HasSubstr("|leak.fire|0.1|"), HasSubstr("|0.2 1/yr|"), HasSubstr("|leak.fire|g|100 %|")));
  // Half the rate times the interval, less a third of its square. At the end of the span, it has just been
  // tested.
  const std::string tested = words_of_report(
      "import iec61508\ncomponent v : exponential(1e-3/yr), test_interval = 1 yr\nsystem s = v",
      "--mission-time '5 yr'");
  EXPECT_THAT(verdict_in(tested), AllOf(HasSubstr("|0.0004998|"), HasSubstr("|s|v|100 %|")));
  EXPECT_THAT(tested, HasSubstr("sil_of_pfd(mean_unavailability(s, mission_time))|3|"));
  // Just after a test, only `slow` can be down; yet `fast` is down far more of the time.
  EXPECT_THAT(
      words_of_report("component fast : exponential(0.1/yr), test_interval = 1 yr\n"
                      "component slow : exponential(1e-4/yr), test_interval = 1 yr, test_coverage = 0.5\n"
                      "system s = fast & slow",
                      "--mission-time '5 yr'"),
      HasSubstr("|s|fast|elasticity 0.96"));
  // A fails first with the chance (1 - exp(-3)) / 3, and together with B with as much again.
  const std::string open = words_of_report(
      "toplevel T; T por A B; F fdep C A B; A lambda=1; B lambda=1; C lambda=1;", "", "m.dft");
  EXPECT_THAT(verdict_in(open), HasSubstr("|0.3167 to 0.6335|"));
  const std::string fitted =
      words_of_report("component a : fit(exponential, [1, 2, 3] * 10 yr)\nsystem s = a");
  EXPECT_THAT(fitted,
              AllOf(HasSubstr("confidence(F(s, 1 yr))|0.04877058|"), HasSubstr("its confidence band")));
}

TEST(ServiceLife, SetsTheSummaryAndThePlots) {
  const Folder folder;
  folder.write("m.rel", "component a : exponential(1e-3/h)\nsystem s = a");
  const auto last_result = [&](std::vector<std::string> words) {
    words.insert(words.end(), {"m.rel", "--json", "--mission-time", "50"});
    return nlohmann::json::parse(folder.rel(words).out).at("results").back();
  };
  EXPECT_THAT(last_result({}).at("value").get<double>(), near(std::exp(-0.05), 1e-12));
  EXPECT_EQ(last_result({"-e", "plot(s)"}).at("rows").back().at(1), 50);
  EXPECT_EQ(last_result({"-e", "plot(s, to = 2 * mission_time)"}).at("rows").back().at(1), 100);
  EXPECT_THAT(folder.rel({"m.rel", "--mission-time", "50", "-e", "mttf(s)"}).err, HasSubstr("no effect"));
  EXPECT_EQ(folder.rel({"report", "m.rel", "--mission-time", "-1 h", "-o", "page.html"}).status, 2);
}

TEST(Diagram, HasTheChancesOfPartsInTheirContext) {
  Probe probe(R"(
    component a, b : exponential(1/h), mttr = 1 h, crew = shop
    crew shop = 1
    component p, q, r, s, t : exponential(1/h), dormant = 0
    component x, y : exponential(1/h)
    common_cause [x, y] : beta_factor(90 %)
    component cause, effect, other : exponential(1/h)
    dependency triggers(cause, effect))");
  const auto drawn = [&](const std::string& what) { return probe.ask("diagram(" + what + ")").text; };
  // With one crew, none, one and both are down as 1 : 2 : 2.
  EXPECT_THAT(drawn("a | b, inf * 1 h"), AllOf(HasSubstr("parallel *  0.4\n"), HasSubstr("a *  0.6\n")));
  // A cold spare and its primary fail as a gamma law. Alone, the spare would seem as bad as the primary.
  EXPECT_THAT(drawn("spare(p, q) & t, 1 h"),
              AllOf(HasSubstr("SPARE  0.2642\n"), HasSubstr("p  0.6321\n"), HasSubstr("─ q\n")));
  EXPECT_THAT(drawn("spare(p, q) | spare(r, q), 1 h"), Not(HasSubstr("SPARE  0")));
  // The common cause is the likeliest cut set, though x and y together are less likely than t.
  EXPECT_THAT(drawn("(x | y) & (s | t), 0.1 h"),
              AllOf(HasSubstr("x *  0.09516\n"), HasSubstr("y *"), HasSubstr("t  0.09516")));
  EXPECT_THAT(drawn("(cause | effect) & (s | t), 0.1 h"),
              AllOf(HasSubstr("effect *  0.1813\n"), HasSubstr("cause *")));
}

TEST(Text, FitsAHundredColumnsAndLosesNoValue) {
  const Folder folder;
  const std::string sum =
      "sum([1000001, 1000002, 1000003, 1000004, 1000005, 1000006, 1000007, 1000008, 1000009, 1000010, 5])";
  const std::string query = fmt::format(
      "sweep {0} + i, {0} - i, a = i / 7e9, b = a, c = a, d = a, e = a, f = \"{0}\" over i in [1]", sum);
  folder.write("m.rel",
               fmt::format("let a = 1 / 7e9\n{}\n{} + 0 * {}\n(1..200) + 5000\n\"{} {}\"\nassert {} > 0\n",
                           query, sum, sum, sum, sum, sum));
  const std::string text = folder.rel({"m.rel"}).out;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) EXPECT_LE(syntax::count_characters(line), 100) << line;
  for (int i = 5001; i <= 5200; ++i) EXPECT_THAT(text, HasSubstr(std::to_string(i)));
  EXPECT_THAT(text, AllOf(HasSubstr(" = 10000060\n"), HasSubstr(": holds\n")));
  EXPECT_EQ(nlohmann::json::parse(folder.rel({"m.rel", "--json"}).out).at("results").at(0).at("query"),
            query);
}

}  // namespace
}  // namespace rel::test
