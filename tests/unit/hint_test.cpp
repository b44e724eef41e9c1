// Following a hint works, and a guess at a word of the field is pointed the right way.
#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "compiler/sema/declare/repair.h"
#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

constexpr const char* usual_names = R"(
component a, b, c : exponential(500 FIT), mttr = 8 h
crew shop = 1
system s = a | b
let t = 1 yr
)";

// For what takes no repair.
constexpr const char* lasting_names = "component a, b : exponential(500 FIT)\nsystem s = a | b\n";

struct Verdict {
  int status;
  std::string messages;
};

Verdict verdict_on(const Folder& folder, const std::string& model) {
  folder.write("model.rel", model);
  const Outcome outcome = folder.rel({"--json", "model.rel"});
  Verdict verdict{outcome.status, {}};
  const auto document = nlohmann::json::parse(outcome.out);
  for (const auto& diagnostic : document["diagnostics"])
    verdict.messages += diagnostic["message"].get<std::string>() + '\n';
  return verdict;
}

std::string hint_in(const std::string& messages) {
  const std::size_t at = messages.find("hint: ");
  return at == std::string::npos ? "" : messages.substr(at, messages.find('\n', at) - at);
}

TEST(Hints, EachWordOfTheFieldShowsACallThatWorks) {
  const Folder folder;
  for (const sema::Word& word : sema::field_words()) {
    std::string name(word.name);
    SCOPED_TRACE(name);
    if (name.size() % 2 == 0)
      std::ranges::transform(name, name.begin(), [](char c) { return c == 'o' ? c : std::toupper(c); });
    const std::string hint =
        hint_in(verdict_on(folder, fmt::format("{}{}(a, b)\n", usual_names, name)).messages);
    EXPECT_THAT(hint, testing::HasSubstr(fmt::format("write {}", word.code)));
    const std::string query = fmt::format(
        fmt::runtime(word.code.find_first_of("!&|") != std::string::npos || word.code.starts_with("atleast")
                         ? "availability({})"
                         : "{}"),
        word.code);
    const bool is_law = word.code.ends_with(" h)") || word.code.find("FIT)") != std::string::npos;
    if (word.code.starts_with("priority_") || word.code.starts_with("spare(") ||
        word.code.starts_with("dependency")) {
      EXPECT_EQ(verdict_on(folder, lasting_names +
                                       (word.code.starts_with("dependency") ? query : "mttf(" + query + ")"))
                    .status,
                0);
      continue;
    }
    EXPECT_EQ(verdict_on(folder, usual_names + (is_law ? "mttf(" + query + ")" : query)).status, 0);
  }
}

TEST(Hints, TheExamplesOfKeywordsAndAttributesWork) {
  const Folder folder;
  for (const sema::Word& word : sema::keywords())
    EXPECT_EQ(
        verdict_on(folder,
                   fmt::format("{}{}\n", word.name == "dependency" ? lasting_names : usual_names, word.code))
            .status,
        0)
        << word.code;
  for (const sema::Word& word : sema::component_attributes()) {
    const std::string model = fmt::format("{}component x : exponential(1 FIT), {}{}\n", usual_names,
                                          word.code, word.name == "crew" ? ", mttr = 1 h" : "");
    EXPECT_EQ(verdict_on(folder, model).status, 0) << word.code;
  }
}

// The head of tests/hints.txt says how a case is written.
struct HintCase {
  std::string model;
  std::string code;
  std::string replacement;
  std::vector<std::pair<std::string, std::string>> files;
};

std::vector<HintCase> hint_cases() {
  std::vector<HintCase> cases(1);
  std::istringstream text(read_file(source_root / "tests" / "hints.txt"));
  std::string* body = &cases.back().model;
  for (std::string line; std::getline(text, line);) {
    if (line.starts_with("=> ")) {
      const std::size_t arrow = line.find(" ==> ");
      cases.back().code = line.substr(3, arrow == std::string::npos ? arrow : arrow - 3);
      cases.back().replacement = arrow == std::string::npos ? cases.back().code : line.substr(arrow + 5);
      body = &cases.emplace_back().model;
    } else if (line.starts_with("--- ")) {
      body = line == "--- model" ? &cases.back().model
                                 : &cases.back().files.emplace_back(line.substr(4), "").second;
    } else if (!line.empty() && !line.starts_with("##")) {
      *body += line + '\n';
    }
  }
  cases.pop_back();
  return cases;
}

// With what stands between « and » left as it is, or replaced.
std::string filled(std::string text, const std::optional<std::string>& replacement) {
  const std::string_view open = "«";
  const std::string_view close = "»";
  const std::size_t from = text.find(open);
  if (from == std::string::npos) return text;
  const std::size_t to = text.find(close);
  return text.replace(from, to + close.size() - from,
                      replacement.value_or(text.substr(from + open.size(), to - from - open.size())));
}

TEST(Hints, FollowingOneEndsTheComplaint) {
  const std::vector<HintCase> cases = hint_cases();
  ASSERT_FALSE(cases.empty());
  for (const HintCase& one : cases) {
    SCOPED_TRACE(one.model);
    const Folder folder;
    const auto run = [&](const std::optional<std::string>& replacement) {
      for (const auto& [name, text] : one.files) folder.write(name, filled(text, replacement));
      return verdict_on(folder, filled(one.model, replacement));
    };
    const Verdict before = run({});
    EXPECT_THAT(hint_in(before.messages), testing::HasSubstr(one.code)) << before.messages;
    const Verdict after = run(one.replacement);
    EXPECT_EQ(after.status, 0) << after.messages;
    EXPECT_THAT(after.messages,
                testing::Not(testing::HasSubstr(before.messages.substr(0, before.messages.find('\n')))));
  }
}

}  // namespace
}  // namespace rel::test
