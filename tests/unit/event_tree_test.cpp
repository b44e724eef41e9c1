// Event trees from Open-PSA, against walking each path in each state of the basic events.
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

// Five basic events, of which some are flags; two house events; and gates that read both.
class RandomPlant {
 public:
  static constexpr unsigned events = 5;

  RandomPlant(Random& random, bool with_numbers) : random_(random), with_numbers_(with_numbers) {
    for (unsigned i = 0; i < events; ++i) {
      chances_.push_back(std::array{0.0, 1.0, 0.1, 0.35, 1e-4, 0.6}[random.below(6)]);
      data_ += named("define-basic-event", fmt::format("e{}", i), numbers({chances_.back()}));
      data_ += named("define-gate", fmt::format("g{}", i),
                     element("or", named("event", fmt::format("e{}", i)) +
                                       element("and", named("event", fmt::format("e{}", (i + 1) % events)) +
                                                          named("event", fmt::format("h{}", i % 2)))));
    }
    data_ +=
        named("define-house-event", "h0") + named("define-house-event", "h1", "<constant value='true'/>");
    data_ += named("define-parameter", "p", numbers({0.7}));
    rule_ = instruction(1);
    ends_ = {{named("sequence", "A"), reach("A")}, {named("sequence", "B"), reach("B")}};
    const Piece linked = branch(3, 5);
    const Piece before_link = instruction(1);
    ends_.push_back({named("sequence", "Link"), then(before_link.walk, linked.walk)});
    const Piece shared = branch(2, 3);
    ends_.push_back({named("branch", "shared"), shared.walk});
    start_ = branch(0, 2);
    std::string functions;
    for (int i = 0; i < 5; ++i) functions += named("define-functional-event", fmt::format("f{}", i));
    text = element(
        "opsa-mef",
        "<define-initiating-event name='I' event-tree='first'/>" + named("define-rule", "rule", rule_.text) +
            named("define-event-tree", "first",
                  functions +
                      named("define-sequence", "Link", before_link.text + named("event-tree", "second")) +
                      named("define-branch", "shared", shared.text) + element("initial-state", start_.text)) +
            named("define-event-tree", "second",
                  functions + named("define-sequence", "A") + named("define-sequence", "B") +
                      element("initial-state", linked.text)) +
            named("define-fault-tree", "faults", data_));
  }

  [[nodiscard]] std::map<std::string, double> expected() const {
    std::map<std::string, double> found;
    for (unsigned state = 0; state < 1U << events; ++state) {
      double chance = 1;
      for (unsigned i = 0; i < events; ++i) chance *= (state >> i & 1U) != 0 ? chances_[i] : 1 - chances_[i];
      std::map<std::string, double> reached;
      start_.walk({state, {false, true}, {}, 1, &reached});
      // Without numbers, paths that overlap count once.
      for (const auto& [name, weight] : reached)
        found[name] += chance * (with_numbers_ ? weight : std::min(weight, 1.0));
    }
    return found;
  }

  std::string text;

 private:
  struct Walker {
    unsigned state;
    std::array<bool, 2> houses;
    std::array<bool, 5> has_failed;
    double weight;
    std::map<std::string, double>* reached;
  };
  using Walk = std::function<Walker(Walker)>;
  struct Piece {
    std::string text;
    Walk walk;
  };

  static Walk reach(const char* name) {
    return [name](const Walker& at) {
      (*at.reached)[name] += at.weight;
      return at;
    };
  }
  static Walk then(const Walk& first, const Walk& second) {
    return [=](const Walker& at) { return second(first(at)); };
  }

  static Piece collect(unsigned gate, bool has_occurred) {
    const std::string name = named("gate", fmt::format("g{}", gate));
    return {element("collect-formula", has_occurred ? name : element("not", name)), [=](Walker at) {
              const auto is_set = [&](unsigned i) { return (at.state >> (i % events) & 1U) != 0; };
              if ((is_set(gate) || (is_set(gate + 1) && at.houses[gate % 2])) != has_occurred) at.weight = 0;
              return at;
            }};
  }

  Piece instruction(int depth) {
    const auto pick = static_cast<unsigned>(random_.below(events));
    const bool truth = random_.below(2) == 0;
    const std::size_t kind = random_.below(depth > 0 ? 6 : 2);
    if (kind == 0)
      return {named("set-house-event", fmt::format("h{}", pick % 2),
                    fmt::format("<constant value='{}'/>", truth)),
              [=](Walker at) {
                at.houses[pick % 2] = truth;
                return at;
              }};
    if (kind == 1 && with_numbers_)
      return {element("collect-expression", named("parameter", "p")), [](Walker at) {
                at.weight *= 0.7;
                return at;
              }};
    if (kind == 1) return collect(pick, truth);
    if (kind == 2 && rule_.walk) return {named("rule", "rule"), rule_.walk};
    const Piece a = instruction(depth - 1);
    const Piece b = instruction(depth - 1);
    if (kind <= 3) return {element("block", a.text + b.text), then(a.walk, b.walk)};
    if (kind == 4)
      return {element("if", element(truth ? "gt" : "lt", named("parameter", "p") + numbers({0.5})) + a.text +
                                b.text),
              truth ? a.walk : b.walk};
    return {
        element("if", fmt::format("<test-functional-event name='f{}' state='bad'/>", pick) + a.text + b.text),
        [=](const Walker& at) { return at.has_failed[pick] ? a.walk(at) : b.walk(at); }};
  }

  Piece branch(unsigned level, unsigned last) {
    const Piece first = instruction(2);
    Piece rest = ends_[random_.below(ends_.size())];
    if (level < last) {
      const auto gate = static_cast<unsigned>(random_.below(events));
      const bool is_bypassed = !with_numbers_ && random_.below(4) == 0;
      const Piece good = is_bypassed ? Piece{{}, std::identity()} : collect(gate, false);
      const Piece bad = collect(gate, true);
      const Piece after_good = branch(level + 1, last);
      const Piece after_bad = branch(level + 1, last);
      rest = {element(fmt::format("fork functional-event='f{}'", level),
                      element("path state='good'", good.text + after_good.text) +
                          element("path state='bad'", bad.text + after_bad.text)),
              [=](Walker at) {
                after_good.walk(good.walk(at));
                at.has_failed[level] = true;
                return after_bad.walk(bad.walk(at));
              }};
    }
    return {first.text + rest.text, then(first.walk, rest.walk)};
  }

  Random& random_;
  bool with_numbers_;
  std::vector<double> chances_;
  std::string data_;
  Piece rule_;
  std::vector<Piece> ends_;
  Piece start_;
};

nlohmann::json results_of(const Folder& folder, std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = folder.rel(arguments);
  EXPECT_EQ(outcome.status, 0) << outcome.out;
  return nlohmann::json::parse(outcome.out).at("results");
}

TEST(EventTrees, RandomTreesMatchEnumerationInBothFormats) {
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    Random random(seed);
    const RandomPlant plant(random, seed % 2 == 0);
    SCOPED_TRACE(plant.text);
    const Folder folder;
    folder.write("a.xml", plant.text);
    ASSERT_EQ(folder.rel({"convert", "a.xml", "-o", "b.rel"}).status, 0);
    ASSERT_EQ(folder.rel({"convert", "b.rel", "-o", "c.xml"}).status, 0);
    for (const auto& [name, expected] : plant.expected()) {
      for (const char* file : {"a.xml", "c.xml"}) {
        const std::string query = fmt::format("sequences(I)[\"{}\"].probability", name);
        EXPECT_THAT(results_of(folder, {file, "-e", query}).at(0).at("value"), near(expected, 1e-12))
            << file << name;
      }
    }
  }
}

std::string small_plant(const std::string& initiator, const std::string& start,
                        const std::string& more = {}) {
  return element("opsa-mef",
                 element("define-initiating-event name='I' event-tree='T'", initiator) +
                     named("define-event-tree", "T",
                           named("define-functional-event", "f") + named("define-sequence", "S") +
                               element("initial-state", start)) +
                     named("define-gate", "g", element("or", named("event", "a") + named("event", "h"))) +
                     named("define-basic-event", "a", element("exponential", numbers({1e-4}) + xml::time)) +
                     named("define-basic-event", "b", numbers({0.25})) + named("define-house-event", "h") +
                     more);
}

std::string to_sequence(const std::string& event = "g") {
  return element("collect-formula", named("event", event)) + named("sequence", "S");
}

TEST(EventTrees, AFrequencyKeepsItsUnit) {
  const std::string yearly = element("define-parameter name='f' unit='years-1'", numbers({0.2}));
  for (const auto& [frequency, unit] : std::vector<std::pair<std::string, std::string>>{
           {element("frequency", numbers({0.2})), ""},
           {named("parameter", "f"), "1/yr"},
           {element("frequency", element("mul", named("parameter", "f") + numbers({1}))), "1/yr"}}) {
    const Folder folder;
    folder.write("a.xml", small_plant(frequency, to_sequence("b"), yearly));
    ASSERT_EQ(folder.rel({"convert", "a.xml", "-o", "b.rel"}).status, 0);
    ASSERT_EQ(folder.rel({"convert", "b.rel", "-o", "c.xml"}).status, 0);
    for (const char* file : {"a.xml", "b.rel", "c.xml"}) {
      const nlohmann::json found = results_of(folder, {file, "-e", "frequency(S)"}).at(0);
      EXPECT_THAT(found.at("value"), near(0.05, 1e-14)) << file << frequency;
      EXPECT_EQ(found.value("unit", ""), unit) << file << frequency;
    }
  }
}

TEST(EventTrees, EachPhaseHasItsHouseEventsAndItsShareOfTheTime) {
  const Folder folder;
  folder.write("a.xml",
               small_plant({}, to_sequence(),
                           named("define-alignment", "year",
                                 "<define-phase name='run' time-fraction='0.75'/>" +
                                     element("define-phase name='stop' time-fraction='0.25'",
                                             named("set-house-event", "h", "<constant value='true'/>")))));
  const Outcome outcome = folder.rel({"a.xml", "--mission-time", "1000 h"});
  // 1 - exp(-0.075)
  EXPECT_THAT(outcome.out, testing::ContainsRegex("year.run.*S +0.07225651\n.*year.stop.*S +1\n"));
  EXPECT_EQ(outcome.err, "");
}

TEST(EventTrees, ASubstitutionLeavesOutTheStatesThatBreakIt) {
  const Folder folder;
  const std::string rule =
      named("define-substitution", "both",
            element("hypothesis", named("basic-event", "a")) + element("target", named("basic-event", "b")));
  folder.write("a.xml", small_plant({}, to_sequence(), rule));
  EXPECT_THAT(results_of(folder, {"a.xml", "-e", "F(S, 1000 h)"}).at(0).at("value"),
              near(-0.25L * std::expm1(-0.1L), 1e-13));
  folder.write("b.xml",
               xml::one_event(numbers({0.1}), named("define-basic-event", "b", numbers({0.25})) + rule));
  EXPECT_THAT(results_of(folder, {"b.xml"}).at(0).at("value"), near(0.025, 1e-13));
}

TEST(EventTrees, MistakesAreRefusedWithTheirPlace) {
  const std::string end = named("sequence", "S");
  const std::string test = "<test-functional-event name='f' state='x'/>";
  const std::vector<std::pair<std::string, std::string>> cases{
      {small_plant({}, named("sequence", "Z")), "the sequence Z is not defined"},
      {small_plant({}, named("branch", "Z")), "the branch Z is not defined"},
      {small_plant({}, end + end), "an instruction is needed"},
      {small_plant({}, element("collect-formula", named("event", "g"))), "a <fork>, <sequence> or <branch>"},
      {small_plant({}, named("rule", "r") + end, named("define-rule", "r", named("rule", "r"))), "cycle"},
      {small_plant({}, named("event-tree", "T") + end), "only a sequence"},
      {small_plant({}, named("set-gate", "g") + end), "change a gate"},
      {small_plant({}, named("set-house-event", "a", "<constant value='true'/>") + end), "no house event"},
      {small_plant({}, element("collect-expression", numbers({-1})) + end), "zero or more"},
      {small_plant({}, element("fork functional-event='f'",
                               element("path state='x'", end) + element("path state='x'", end))),
       "two paths"},
      {small_plant({}, element("if", named("test-initiating-event", "J") + element("block", {})) + end),
       "initiating event J"},
      {small_plant({}, end, named("define-basic-event", "c", test)), "only on a path"},
      {small_plant({}, end, named("define-consequence", "c")), "consequences"},
      {small_plant({}, end, named("define-alignment", "y", "<define-phase name='p' time-fraction='0.5'/>")),
       "sum to 0.5"},
      {small_plant({}, end, named("define-substitution", "s", "<hypothesis/><source/><target/>")),
       "<source>"},
      {small_plant(
           {}, named("sequence", "L"),
           named("define-event-tree", "U",
                 named("define-sequence", "L", named("event-tree", "T")) + element("initial-state", end))),
       "cycle"},
  };
  for (const auto& [text, words] : cases) {
    const Folder folder;
    folder.write("a.xml", text);
    const Outcome outcome = folder.rel({"a.xml"});
    EXPECT_EQ(outcome.status, 2) << text;
    EXPECT_THAT(outcome.err, testing::AllOf(HasSubstr(words), HasSubstr("a.xml:1:"))) << text;
  }
}

}  // namespace
}  // namespace rel::test
