// The TextMate grammar knows the words and signs of the real one, and no others.
#include <nlohmann/json.hpp>
#include <regex>
#include <set>

#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

std::set<std::string> matches(const std::string& text, const char* pattern) {
  const std::regex regex(pattern);
  return {std::sregex_token_iterator(text.begin(), text.end(), regex, 1), std::sregex_token_iterator()};
}

TEST(Highlighting, IsInStepWithTheGrammar) {
  const std::string grammar = read_file(source_root / "grammar" / "Rel.g4");
  const nlohmann::json editor =
      nlohmann::json::parse(read_file(source_root / "editors" / "rel.tmLanguage.json"));
  std::set<std::string> words;
  std::string signs;
  for (const auto& pattern : editor.at("patterns")) {
    const std::string name = pattern.value("name", "");
    const std::string match = pattern.at("match");
    if (name == "keyword.operator.rel" || name == "punctuation.rel")
      signs += (signs.empty() ? "" : "|") + match;
    for (const std::string& list : matches(match, R"(\\b\(([a-z_|]+)\)\\b)"))
      words.merge(matches(list, "([a-z_]+)"));
  }
  EXPECT_EQ(words, matches(grammar, R"(\n[A-Z_]+ : '([a-z_]+)' ;)"));

  const std::string rules =
      grammar.substr(grammar.find("\nOR :"), grammar.find("\nNUMBER :") - grammar.find("\nOR :"));
  const std::set<std::string> literals = matches(rules, R"( '([^\\' ]+)')");
  EXPECT_GT(literals.size(), 20);
  for (const std::string& literal : literals)
    EXPECT_TRUE(std::regex_match(literal, std::regex(signs))) << literal;
}

}  // namespace
}  // namespace rel::test
