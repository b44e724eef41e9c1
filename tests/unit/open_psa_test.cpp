// Open-PSA XML in and out, through the command.
#include <nlohmann/json.hpp>

#include "tests/support/probe.h"
#include "tests/support/process.h"
#include "tests/support/random_structure.h"
#include "tests/support/xml_tree.h"

namespace rel::test {
namespace {

using testing::HasSubstr;
using xml::element;
using xml::named;
using xml::numbers;

double first_result(const Folder& folder, std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = folder.rel(arguments);
  EXPECT_EQ(outcome.status, 0) << outcome.out;
  return nlohmann::json::parse(outcome.out).at("results").at(0).at("value");
}

// The file as it is, in Rel, and in XML again.
void expect_probability(const std::string& text, const std::string& time, double expected,
                        double tolerance = 1e-12) {
  SCOPED_TRACE(text);
  const Folder folder;
  folder.write("a.xml", text);
  ASSERT_EQ(folder.rel({"convert", "a.xml", "-o", "b.rel"}).status, 0);
  ASSERT_EQ(folder.rel({"convert", "b.rel", "-o", "c.xml"}).status, 0);
  for (const char* file : {"a.xml", "b.rel", "c.xml"})
    EXPECT_THAT(first_result(folder, {file, "--mission-time", time}), near(expected, tolerance)) << file;
}

struct Formula {
  std::string text;
  std::vector<bool> occurs;  // for each set of events that have
};

Formula random_formula(Random& random, std::size_t events, int depth) {
  Formula made{{}, std::vector<bool>(std::size_t{1} << events)};
  const std::size_t event = random.below(events);
  if (depth == 0) {
    for (std::size_t set = 0; set < made.occurs.size(); ++set) made.occurs[set] = (set >> event & 1U) != 0;
    return {named(event % 2 == 0 ? "event" : "basic-event", fmt::format("e-{}", event)), made.occurs};
  }
  const std::string tag = std::array{"and",  "or",  "not",   "xor",     "iff",
                                     "nand", "nor", "imply", "atleast", "cardinality"}[random.below(10)];
  std::vector<Formula> parts(tag == "not" ? 1 : tag == "imply" ? 2 : 2 + random.below(3));
  for (Formula& part : parts) made.text += (part = random_formula(random, events, depth - 1)).text;
  const std::size_t least = random.below(parts.size() + 1);
  const std::size_t most = least + random.below(2);
  for (std::size_t set = 0; set < made.occurs.size(); ++set) {
    std::size_t count = 0;
    bool agrees = true;
    for (const Formula& part : parts) {
      count += part.occurs[set] ? 1 : 0;
      agrees = agrees == part.occurs[set];
    }
    const std::map<std::string, bool> meanings{{"and", count == parts.size()},
                                               {"or", count > 0},
                                               {"not", count == 0},
                                               {"xor", count % 2 == 1},
                                               {"iff", agrees},
                                               {"nand", count < parts.size()},
                                               {"nor", count == 0},
                                               {"imply", !parts[0].occurs[set] || parts.back().occurs[set]},
                                               {"atleast", count >= least},
                                               {"cardinality", count >= least && count <= most}};
    made.occurs[set] = meanings.at(tag);
  }
  const std::string bounds =
      (tag == "atleast" || tag == "cardinality" ? fmt::format(" min='{}'", least) : "") +
      (tag == "cardinality" ? fmt::format(" max='{}'", most) : "");
  return {element(tag + bounds, made.text), made.occurs};
}

TEST(OpenPsa, EveryConnectiveMatchesEnumerationAndSurvivesARoundTrip) {
  Random random(61);
  for (int round = 0; round < 25; ++round) {
    std::vector<RandomStructure::Chances> chances;
    std::string events;
    while (chances.size() < 6) {
      const double q = random.log_between(1e-4, 0.9);
      events += named("define-basic-event", fmt::format("e-{}", chances.size()), numbers({q}));
      chances.push_back({q, 1 - static_cast<long double>(q)});
    }
    const Formula top = random_formula(random, chances.size(), 1 + round % 3);
    const auto expected = static_cast<double>(RandomStructure{"", top.occurs}.chances(chances).works);
    expect_probability(xml::tree(named("define-gate", "top", top.text) + events), "1", expected, 1e-11);
  }
}

TEST(OpenPsa, BuiltInEventsFollowTheirFormulas) {
  const auto event = [](const char* tag, std::initializer_list<double> values) {
    return xml::one_event(element(tag, numbers(values) + xml::time));
  };
  expect_probability(event("exponential", {1e-3}), "1 wk", -std::expm1(-0.168));
  expect_probability(event("Weibull", {2000, 2.5, 100}), "1000", -std::expm1(-std::pow(0.45, 2.5)));
  expect_probability(event("GLM", {0.2, 1e-3, 0.01}), "130",
                     1 / 11.0 + (0.2 - 1 / 11.0) * std::exp(-0.011 * 130));
  expect_probability(event("periodic-test", {1e-3, 100, 30}), "1000", -std::expm1(-0.07));
  // These three are what SCRAM 0.16.2 prints.
  expect_probability(event("periodic-test", {1e-3, 0.05, 100, 30}), "1000", 0.0687148, 1e-5);
  expect_probability(event("periodic-test", {1e-3, 2e-3, 0.05, 100, 30, 0.01, 8, 1, 0.9, 0.02}), "130",
                     0.102426, 1e-5);
  expect_probability(event("periodic-test", {1e-3, 2e-3, 0.05, 100, 30, 0.01, 8, 0, 0.9, 0.02}), "135",
                     0.999893, 1e-6);
}

TEST(OpenPsa, ExpressionsAndDeviatesHaveTheirValues) {
  const std::string twice = element("mul", numbers({2}) + named("parameter", "a"));
  expect_probability(xml::one_event(element("exponential", named("parameter", "h") + twice),
                                    named("define-parameter", "a", xml::time) +
                                        named("define-parameter", "h", numbers({1e-3}))),
                     "50", -std::expm1(-0.1));
  expect_probability(xml::one_event(element("mul", numbers({1e-4}) + xml::time)), "50", 5e-3);
  const std::string cases =
      element("switch", element("case", element("gt", xml::time + numbers({500})) + numbers({0.1})) +
                            element("div", element("mod", numbers({17, 5})) + numbers({10})));
  expect_probability(xml::one_event(cases), "500", 0.2);
  expect_probability(xml::one_event(cases), "501", 0.1);
  expect_probability(
      xml::one_event(
          element("sub", numbers({1, 0.25}) + element("pow", element("neg", numbers({0.5})) + numbers({2})))),
      "1", 0.5);
  const std::string bins =
      numbers({0.1}) + element("bin", numbers({0.2, 3})) + element("bin", numbers({0.5, 1}));
  for (const auto& [deviate, mean] : std::vector<std::pair<std::string, double>>{
           {element("histogram", bins), 0.2},
           {element("beta-deviate", numbers({2, 30})), 0.0625},
           {element("gamma-deviate", numbers({2, 0.01})), 0.02},
           {element("uniform-deviate", numbers({0.1, 0.3})), 0.2},
           {element("normal-deviate", numbers({0.5, 0.01})), 0.5},
           {element("lognormal-deviate", numbers({-5, 0.5})), std::exp(-4.875)},
           {element("lognormal-deviate", numbers({1e-3, 3, 0.95})), 1e-3}}) {
    expect_probability(xml::one_event(deviate), "1", mean);
    EXPECT_THAT(Probe(xml::one_event(deviate)).number("uncertainty(F(top), 20000).mean"), near(mean, 2e-3))
        << deviate;
  }
  Probe spread(xml::one_event(element("lognormal-deviate", numbers({1e-3, 3, 0.95}))));
  EXPECT_THAT(spread.number("uncertainty(F(top), 100000).p95 / uncertainty(F(top), 100000).p50"),
              near(3, 2e-3));
}

TEST(OpenPsa, ModTakesTheWholePartsOfItsArguments) {
  const auto tenth = [](const std::string& arguments) {
    return xml::one_event(element("div", element("mod", arguments) + numbers({10})));
  };
  expect_probability(tenth(numbers({11.5, 4.75})), "1", 0.3);
  expect_probability(tenth(numbers({11.5, -4.75})), "1", 0.3);
  expect_probability(tenth(xml::time + numbers({8})), "21.5", 0.5);
}

TEST(OpenPsa, ARepeatedArgumentCountsEachTimeWithAWarning) {
  const Folder folder;
  const std::string arguments = named("event", "a") + named("event", "b") + named("basic-event", "a");
  const auto write = [&](const std::string& connective) {
    folder.write("a.xml", xml::tree(named("define-gate", "top", element(connective, arguments)) +
                                    named("define-basic-event", "a", numbers({0.25})) +
                                    named("define-basic-event", "b", numbers({0.5}))));
  };
  write("atleast min='2'");
  EXPECT_THAT(first_result(folder, {"a.xml"}), near(0.25, 1e-12));
  EXPECT_THAT(folder.rel({"a.xml"}).err, HasSubstr("a is repeated in this <atleast>"));
  write("and");
  EXPECT_THAT(first_result(folder, {"a.xml"}), near(0.125, 1e-12));
  EXPECT_EQ(folder.rel({"a.xml"}).err, "");
}

TEST(OpenPsa, GroupsShareANameOnlyIfTheyArePrivate) {
  const auto part = [](const std::string& name, const std::string& role) {
    const std::string members = named("basic-event", name + "1") + named("basic-event", name + "2");
    return element("define-component name='" + name + "' role='" + role + "'",
                   element("define-CCF-group name='g' model='beta-factor'",
                           element("members", members) + element("distribution", numbers({0.5})) +
                               element("factor", numbers({0.5}))));
  };
  const std::string top =
      named("define-gate", "top", element("and", named("event", "x.x1") + named("event", "y.y1")));
  const Folder folder;
  folder.write("a.xml", xml::tree(top + part("x", "private") + part("y", "private")));
  EXPECT_THAT(first_result(folder, {"a.xml"}), near(std::pow(1 - 0.75 * 0.75, 2), 1e-12));
  folder.write("a.xml", xml::tree(top + part("x", "public") + part("y", "public")));
  EXPECT_THAT(folder.rel({"a.xml"}).err, HasSubstr("the common-cause group g is defined twice"));
}

TEST(OpenPsa, AWarningCallsAGateByItsName) {
  const Folder folder;
  folder.write("a.xml", xml::tree(element("define-gate role='public' name = 'r1'",
                                          element("not", named("event", "a"))) +
                                  named("define-basic-event", "a", numbers({0.25}))));
  EXPECT_THAT(folder.rel({"a.xml"}).err, HasSubstr("warning: r1 is not coherent"));
}

TEST(OpenPsa, UnitsAreConvertedWithAWarning) {
  const Folder folder;
  folder.write("a.xml", xml::one_event(element("exponential", named("parameter", "rate") + xml::time),
                                       element("define-parameter name='rate' unit='fit'", numbers({500}))));
  EXPECT_THAT(first_result(folder, {"a.xml"}), near(-std::expm1(-500e-9 * 8760), 1e-12));
  EXPECT_THAT(first_result(folder, {"a.xml", "--set", "rate = 1/yr"}), near(-std::expm1(-1), 1e-12));
  EXPECT_THAT(folder.rel({"a.xml"}).err, HasSubstr("converted from fit"));
}

TEST(OpenPsa, GroupsSplitTheProbability) {
  const std::string members = named("basic-event", "a") + named("basic-event", "b");
  const auto group = [&](const std::string& model, const std::string& factors) {
    return xml::tree(
        named("define-gate", "top", element("and", members)) +
        element("define-CCF-group name='g' model='" + model + "'",
                element("members", members) +
                    element("distribution", element("exponential", numbers({1e-3}) + xml::time)) + factors));
  };
  const double q = -std::expm1(-0.5);
  const auto both = [&](double own, double shared) {
    return shared * q + (1 - shared * q) * std::pow(own * q, 2);
  };
  const std::string two = element(
      "factors", element("factor level='2'", numbers({0.1})) + element("factor level='1'", numbers({0.9})));
  expect_probability(group("beta-factor", element("factor", numbers({0.2}))), "500", both(0.8, 0.2));
  expect_probability(group("MGL", element("factor level='2'", numbers({0.2}))), "500", both(0.8, 0.2));
  expect_probability(group("alpha-factor", two), "500", both(0.9 / 1.1, 0.2 / 1.1));
  expect_probability(group("phi-factor", two), "500", both(0.9, 0.1));
}

TEST(OpenPsa, PrivateNamesHouseEventsAndSeveralFiles) {
  const Folder folder;
  const auto pump = [](const std::string& name, double q) {
    return element(
        "define-component role='private' name='" + name + "'",
        named("define-gate", "lost", element("or", named("event", "motor") + named("event", "supply"))) +
            named("define-basic-event", "motor", numbers({q})));
  };
  folder.write("tree.xml",
               xml::tree(named("define-gate", "top",
                               element("and", named("gate", "left.lost") + named("gate", "tree.right.lost") +
                                                  named("house-event", "on"))) +
                         pump("left", 0.1) + pump("right", 0.2)));
  folder.write(
      "data.xml",
      element("opsa-mef",
              element("model-data", named("define-basic-event", "supply", numbers({0.01})) +
                                        named("define-basic-event", "motor", numbers({0.9})) +
                                        named("define-house-event", "on", "<constant value='true'/>"))));
  EXPECT_THAT(first_result(folder, {"tree.xml", "data.xml"}), near(0.01 + 0.99 * 0.02, 1e-12));
  EXPECT_EQ(first_result(folder, {"data.xml", "tree.xml", "--set", "on = false"}), 0);
  EXPECT_THAT(first_result(folder, {"tree.xml", "data.xml", "-e", "F(`tree.left.lost`)"}),
              near(0.109, 1e-12));
  folder.write("study.rel", "import \"tree.xml\"\nimport \"data.xml\"\ncut_set_count(top)\n");
  EXPECT_EQ(first_result(folder, {"study.rel"}), 2);
  EXPECT_THAT(folder.rel({"tree.xml"}).err, HasSubstr("if another file defines it"));
}

TEST(OpenPsa, WhatIsNotReadIsRefusedByName) {
  const std::string sound = numbers({0.1});
  const std::vector<std::pair<std::string, std::string>> cases{
      {xml::one_event(sound, named("define-initiating-event-group", "x")), "groups of initiating events"},
      {xml::one_event(named("extern-function", "x")), "external libraries"},
      {xml::one_event(sound, "<xi:include href='secret.txt' parse='text'/>"), "only XML"},
      {xml::one_event(sound, "<xi:include href='ftp://nowhere.invalid/b.xml'/>"), "only local files"},
      {xml::one_event(sound, "<xi:include href='absent.xml'/>"), "cannot read"},
      {xml::one_event(sound, "<include file='./a.xml'/>"), "cycle"},
      {xml::one_event("<xi:include href='secret.txt'/>"), "among definitions"},
      {"", "empty"},
      {xml::one_event(sound, named("define-basic-event", "b&x;")), "&x; is not defined"},
      {xml::one_event("<float value='0.1&#0;5'/>"), "&#0; is not defined"},
      {"<?xml version='1.0' encoding='runes'?>" + xml::one_event("<label>\xE9</label>" + sound), "RUNES"},
      {xml::one_event(element("lognormal-deviate", numbers({0.01, 0.5, 0.95}))), "error factor"},
      {xml::one_event(sound, named("define-gate", "g", named("gate", "absent"))), "not defined"},
      {xml::one_event(sound, named("define-gate", "g", named("house-event", "absent"))), "not defined"},
      {"<!DOCTYPE opsa-mef [<!ENTITY x SYSTEM 'secret.txt'>]>" + xml::one_event("<float value='&x;'/>"),
       "never loaded"},
      {xml::one_event("<float value='0.1' vaule='0.2'/>"), "no attribute vaule"},
      {xml::one_event("<float value='0,1'/>"), "not a finite number"},
      {xml::one_event("<int value='0.5'/>"), "not a whole number"},
      {xml::one_event(sound, named("define-component", "c") + named("define-component", "c")),
       "the component c is defined twice"},
      {element("opsa-mef", named("define-fault-tree", "t") + named("define-fault-tree", "t")),
       "the fault tree t is defined twice"},
      {xml::one_event(element("mod", numbers({3, 0.5}))), "the divisor of mod"},
      {xml::one_event("0.1"), "not text"},
      {xml::one_event(sound + sound), "but has 2"},
      {xml::one_event(""), "no probability"},
      {xml::one_event(numbers({1.5})), "between 0 and 1"},
      {xml::one_event(sound, named("define-basic-event", "a", sound)), "defined twice"},
      {xml::one_event(sound, named("define-gate", "g", named("gate", "a"))), "not a gate"},
      {xml::one_event(sound, named("define-gate", "g", named("gate", "g"))), "cycle"},
      {xml::one_event(named("parameter", "p"), named("define-parameter", "p", named("parameter", "p"))),
       "cycle"},
      {xml::one_event(sound) + "<opsa-mef/>", "nothing beside it"},
      {"<opsa-mef><define-fault-tree name='x'>", "not well-formed"}};
  const Folder folder;
  folder.write("secret.txt", "0.25");
  for (const auto& [text, words] : cases) {
    folder.write("a.xml", text);
    const Outcome outcome = folder.rel({"a.xml"});
    EXPECT_EQ(outcome.status, 2) << text;
    EXPECT_THAT(outcome.err, testing::AllOf(HasSubstr(words), HasSubstr("a.xml:1:"))) << text;
    EXPECT_EQ(outcome.out, "");
  }
}

TEST(OpenPsa, AMissingProbabilityBlocksOnlyTheQueriesThatNeedIt) {
  const Folder folder;
  const std::string gates =
      named("define-gate", "top", element("or", named("event", "a") + named("basic-event", "b"))) +
      named("define-gate", "other", named("event", "a")) +
      named("define-basic-event", "a", element("exponential", numbers({1e-3}) + xml::time));
  for (const std::string& declaration : {named("define-basic-event", "b"), std::string()}) {
    folder.write("a.xml", xml::tree(gates + declaration));
    ASSERT_EQ(folder.rel({"convert", "a.xml", "-o", "b.rel"}).status, 0);
    ASSERT_EQ(folder.rel({"convert", "b.rel", "-o", "c.xml"}).status, 0);
    for (const char* file : {"a.xml", "b.rel", "c.xml"}) {
      EXPECT_EQ(first_result(folder, {file, "-e", "cut_set_count(top)"}), 2);
      EXPECT_THAT(folder.rel({file, "-e", "cut_sets(top)"}).out, HasSubstr("[b]"));
      EXPECT_THAT(first_result(folder, {file, "-e", "F(other, 100 h)"}), near(-std::expm1(-0.1), 1e-12));
      EXPECT_THAT(first_result(folder, {file, "-e", "F(top, 100 h) with b = fixed(F = 0.5)"}),
                  near(1 - std::exp(-0.1) / 2, 1e-12));
    }
    for (const char* query : {"F(top, 1 h)", "mttf(top)", "simulate(F(top, 1 h))", "importance(top, 1 h)",
                              "cut_sets(top, 1 h)", "sensitivity(F(top, 1 h))", "F(top, 1 h) > 0.5"}) {
      const Outcome outcome = folder.rel({"a.xml", "-e", query});
      EXPECT_EQ(outcome.status, 2) << query;
      EXPECT_THAT(outcome.err, HasSubstr("b has no probability")) << query;
    }
  }
}

TEST(OpenPsa, OtherSpellingsAreRead) {
  const std::string inside =
      named("define-gate", "top", named("event", "a")) +
      named("define-basic-event", "a", element("exponential", numbers({1e-3}) + "<mission-time/>"));
  for (const char* start :
       {"", "<!DOCTYPE open-psa []>", "<!DOCTYPE open-psa SYSTEM 'a[1].dtd' [ <!-- &x; --> ]>"})
    expect_probability(start + element("open-psa", inside), "100", -std::expm1(-0.1));
  expect_probability(xml::one_event(element("lognormal-deviate", numbers({0.01, 1, 0.95}))), "1", 0.01);
  const std::string beta = xml::one_event(
      element("exponential", named("parameter", "rate") + xml::time),
      element("define-parameter name='rate' unit='hours-1'", element("beta-deviate", numbers({1, 999}))));
  expect_probability(beta, "100", -std::expm1(-0.1));
  EXPECT_THAT(Probe(beta).number("uncertainty(rate * 1 h, 20000).p50"),
              near(1 - std::pow(0.5, 1 / 999.0), 2e-3));
  const Folder folder;
  folder.write("a.xml",
               "<?xml version='1.0' encoding='windows-1251'?>" +
                   xml::one_event(numbers({0.1}), named("define-basic-event", "\xE4\xE0", numbers({0.25}))));
  EXPECT_EQ(first_result(folder, {"a.xml", "-e", "F(`\u0434\u0430`)"}), 0.25);
}

TEST(OpenPsa, IncludedFilesAreReadOnce) {
  const Folder folder;
  const std::string gate =
      named("define-gate", "top", element("and", named("event", "a") + named("event", "b")));
  std::filesystem::create_directory(folder.path() / "the data");
  folder.write("the data/a.xml",
               element("opsa-mef", element("model-data", named("define-basic-event", "a", numbers({0.5}))) +
                                       "<include file='b.xml'/>"));
  folder.write("the data/b.xml", named("define-basic-event", "b", numbers({0.25})));
  for (const char* include : {"<include file='the data/a.xml'/>", "<xi:include href='the%20data/a.xml'/>",
                              "<xi:include href='the data/a.xml' xpointer='xpointer(/opsa-mef/*)'/>"}) {
    folder.write("tree.xml",
                 element("opsa-mef", named("define-fault-tree", "tree", gate) + include + include));
    EXPECT_EQ(first_result(folder, {"tree.xml"}), 0.125) << include;
    EXPECT_EQ(first_result(folder, {"tree.xml", "the data/a.xml"}), 0.125) << include;
    EXPECT_THAT(folder.rel({"-i", "tree.xml"}, "component a : fixed(F = 1)\nF(top)\n").out,
                HasSubstr("F(top) = 0.25"));
  }
}

TEST(OpenPsa, GroupsMayLeaveOutTheirHighestFactorsAndRoundTheRest) {
  const auto group = [](const std::string& model, int size, std::initializer_list<double> values) {
    std::string members;
    for (int i = 0; i < size; ++i) members += named("basic-event", fmt::format("m{}", i));
    std::string factors;
    for (const double value : values) factors += element("factor", numbers({value}));
    return xml::tree(
        named("define-gate", "top", element("and", named("event", "m0") + named("event", "m1"))) +
        element("define-CCF-group name='g' model='" + model + "'",
                element("members", members) + element("factors", factors) +
                    element("distribution", numbers({0.1}))));
  };
  // Two members fail by the event that they share, or each by its own or one that it shares with a third.
  const auto both = [](int size, double own, double pair) {
    return pair + (1 - pair) * std::pow(1 - (1 - own) * std::pow(1 - pair, size - 2), 2);
  };
  for (const int size : {3, 12, 70}) {
    expect_probability(group("MGL", size, {0.2}), "1", both(size, 0.08, 0.02 / (size - 1)));
    expect_probability(group("alpha-factor", size, {0.95, 0.06}), "1",
                       both(size, 0.095 / 1.07, 0.012 / 1.07 / (size - 1)));
    EXPECT_EQ(Probe(group("MGL", size, {0.2})).number("cut_set_count(top)"), 1 + (size - 1) * (size - 1));
  }
  const Folder folder;
  folder.write("a.xml", group("alpha-factor", 2, {0.95, 0.06}));
  EXPECT_EQ(folder.rel({"a.xml"}).err, "");
  folder.write("a.xml", group("alpha-factor", 2, {0.7, 0.1}));
  EXPECT_THAT(folder.rel({"a.xml"}).err, HasSubstr("sum to 0.8"));
}

TEST(OpenPsa, ASampledProbabilityAboveOneCountsAsOne) {
  const Folder folder;
  folder.write("a.xml", xml::one_event(element("uniform-deviate", numbers({0.25, 1.25}))));
  const std::vector<std::string> call{"a.xml", "-e", "uncertainty(F(top), 1024).mean"};
  EXPECT_THAT(first_result(folder, call), near(0.75 * 0.625 + 0.25, 2e-3));
  EXPECT_THAT(folder.rel(call).err, testing::ContainsRegex("above 1 in 25[3-9] of 1024 samples"));
  folder.write("a.xml", xml::one_event(element("uniform-deviate", numbers({0.25, 0.75}))));
  EXPECT_EQ(folder.rel(call).err, "");
}

TEST(OpenPsa, AFrequencyThatIsAProbabilityKeepsItsNumber) {
  const std::string f = named("parameter", "f");
  const std::string parameters = element("define-parameter name='f' unit='years-1'", numbers({0.02})) +
                                 element("define-parameter name='span' unit='years'", numbers({3})) +
                                 named("define-parameter", "half", element("div", f + numbers({2})));
  for (const auto& [probability, expected] : std::vector<std::pair<std::string, double>>{
           {f, 0.02},
           {named("parameter", "half"), 0.01},
           {element("add", f + named("parameter", "half")), 0.03},
           {element("mul", f + named("parameter", "span")), 0.06},
           {element("mul", f + xml::time), 0.01},
           {element("exponential", f + xml::time), -std::expm1(-0.01)}})
    expect_probability(xml::one_event(probability, parameters), "4380", expected);
  const Folder folder;
  folder.write("a.xml", xml::one_event(f, parameters));
  EXPECT_THAT(folder.rel({"a.xml"}).err, HasSubstr("takes its number as it is written"));
  folder.write("a.xml", xml::one_event(element("add", f + numbers({0.1})), parameters));
  EXPECT_THAT(folder.rel({"a.xml"}).err, HasSubstr("mixes f"));
}

TEST(OpenPsa, ARoundTripKeepsLabelsHouseEventsAndTopGates) {
  const auto label = [](const std::string& name) {
    return element("label", "About " + name + " &amp; more");
  };
  const Folder folder;
  folder.write(
      "a.xml",
      xml::tree(named("define-gate", "top",
                      label("top") +
                          element("or", named("event", "a") +
                                            element("and", named("event", "on") + named("event", "inner")))) +
                named("define-gate", "inner",
                      label("inner") + element("or", named("event", "b") + named("event", "a"))) +
                named("define-house-event", "on", label("on") + "<constant value='false'/>") +
                named("define-basic-event", "a", label("a") + numbers({0.1})) +
                named("define-basic-event", "b", label("b") + named("parameter", "p")) +
                named("define-parameter", "p", label("p") + numbers({0.5}))));
  ASSERT_EQ(folder.rel({"convert", "a.xml", "-o", "b.rel"}).status, 0);
  for (const char* file : {"a.xml", "b.rel"}) {
    ASSERT_EQ(folder.rel({"convert", file, "-o", "c.xml"}).status, 0);
    for (const char* name : {"top", "inner", "on", "a", "b", "p"})
      EXPECT_THAT(read_file(folder.path() / "c.xml"), HasSubstr(label(name))) << file;
    EXPECT_EQ(folder.rel({"c.xml"}).out, "F(top, mission_time) = 0.1\n");
    EXPECT_THAT(first_result(folder, {"c.xml", "--set", "on = true"}), near(0.55, 1e-12));
  }
  folder.write("d.rel",
               "component x[2] : fixed(F = 0.5)\nfault inner = all(x)\nfault top = x[1] | (false & inner)\n");
  EXPECT_THAT(folder.rel({"convert", "d.rel", "-o", "d.xml"}).err, HasSubstr("left out"));
  EXPECT_EQ(folder.rel({"d.xml"}).out, "F(top, mission_time) = 0.5\n");
}

TEST(OpenPsa, AModelInRelKeepsItsParamsNamesAndAnswers) {
  const Folder folder;
  folder.write("a.rel", R"(param lambda = 500 FIT
param n = 3
param heat = 55 degC
component x[n] : exponential(lambda * arrhenius(0.7 eV, 20 degC, heat))
component `<a> & "b"` : competing(weibull(2, 9 yr), exponential(2 * lambda))
component p, q : weibull(1.5, 20 yr)
common_cause [p, q] : beta_factor(0.1)
system s = atleast(2, [x[1], x[2], x[3], x[1]]) & (`<a> & "b"` | p & q)
)");
  ASSERT_THAT(folder.rel({"convert", "a.rel", "-o", "a.xml"}).err,
              testing::HasSubstr("its value is written in its place"));
  EXPECT_THAT(read_file(folder.path() / "a.xml"), HasSubstr("<label>&lt;a&gt; &amp; \"b\"</label>"));
  for (const char* query : {"F(s, 3 yr)", "mttf(s) with lambda = 90 FIT", "cut_set_count(s) > 3"}) {
    const auto answer = [&](const char* file) { return folder.rel({file, "-e", query}).out; };
    EXPECT_THAT(answer("a.rel"), testing::AllOf(HasSubstr(" = "), answer("a.xml")));
  }
  for (const char* law : {"lognormal(1 yr, 1)", "exponential(1e-3)", "standby(exponential(1/yr))"}) {
    folder.write("b.rel", fmt::format("component a : {}\nsystem s = a", law));
    EXPECT_THAT(folder.rel({"convert", "b.rel", "-o", "a.xml"}).err, HasSubstr("a cannot be converted"));
  }
  EXPECT_THAT(read_file(folder.path() / "a.xml"), HasSubstr("lambda"));
  EXPECT_THAT(folder.rel({"convert", "a.xml", "-o", "a.xml"}).err, HasSubstr("is not replaced"));
}

TEST(OpenPsa, TheReplEditsATreeButNeverSavesOverIt) {
  const Folder folder;
  folder.write("a.xml", xml::one_event(numbers({0.1})));
  const Outcome outcome = folder.rel({"-i", "a.xml"}, "component a : fixed(F = 0.25)\nF(top)\n:save a.xml\n");
  EXPECT_THAT(outcome.out, HasSubstr("F(top) = 0.25"));
  EXPECT_THAT(outcome.err, HasSubstr("is not replaced"));
}

}  // namespace
}  // namespace rel::test
