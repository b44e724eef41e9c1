// Runs every model in tests/cases, and compares it with the comments on its lines:
//   QUERY  #= VALUE [UNIT] [± RELATIVE_TOLERANCE]    1e-9 unless given
//   LINE   #! WORD...                                an error here, with these words; exit status 2
//   LINE   #!! WORD...                               the same for a limit; exit status 3
//   LINE   #? WORD...                                a warning; any other fails the test
#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

namespace fs = std::filesystem;
using Lines = std::map<int, std::string>;

const fs::path cases = source_root / "tests" / "cases";

std::vector<std::string> case_files() {
  std::vector<std::string> names;
  for (const auto& entry : fs::recursive_directory_iterator(cases)) {
    if (entry.path().extension() == ".rel" && entry.path().parent_path().filename() != "imported")
      names.push_back(fs::relative(entry, cases));
  }
  std::ranges::sort(names);
  return names;
}

Lines marked(const std::string& text, const std::string& mark) {
  Lines found;
  std::istringstream stream(text);
  int number = 1;
  for (std::string line; std::getline(stream, line); ++number) {
    if (const std::size_t at = (line + " ").find(mark + " "); at != std::string::npos)
      found[number] = line.substr(at + mark.size(), line.find(" #", at) - at - mark.size());
  }
  return found;
}

void expect_diagnostics(const nlohmann::json& document, const std::string& severity, const Lines& expected) {
  Lines found;
  for (const auto& diagnostic : document["diagnostics"]) {
    if (diagnostic["severity"] == severity) found[diagnostic["line"]] += diagnostic["message"];
  }
  for (const auto& [line, message] : found)
    EXPECT_TRUE(expected.contains(line)) << "line " << line << ": " << message;
  for (const auto& [line, words] : expected) {
    EXPECT_TRUE(found.contains(line)) << "no " << severity << " on line " << line;
    std::istringstream stream(words);
    for (std::string word; stream >> word;)
      EXPECT_THAT(found[line], testing::HasSubstr(word)) << "line " << line;
  }
}

void expect_value(const nlohmann::json& result, const std::string& expectation) {
  const std::size_t sign = expectation.find("±");
  std::string value;
  std::string unit;
  std::istringstream(expectation.substr(0, sign)) >> value >> unit;
  const double tolerance =
      sign == std::string::npos ? 1e-9 : std::stod(expectation.substr(sign + std::string("±").size()));
  EXPECT_EQ(result.at("unit"), unit);
  const nlohmann::json& got = result.at("value");
  if (got.is_number()) {
    EXPECT_THAT(got.get<double>(), near(std::stod(value), tolerance));
  } else {
    EXPECT_EQ(got.is_string() ? got.get<std::string>() : got.dump(), value);
  }
}

class CaseFile : public testing::TestWithParam<std::string> {};

TEST_P(CaseFile, Holds) {
  const std::string text = read_file(cases / GetParam());
  const Lines values = marked(text, "#=");
  Lines errors = marked(text, "#!");
  const int status = !errors.empty() ? 2 : marked(text, "#!!").empty() ? 0 : 3;
  errors.merge(marked(text, "#!!"));
  ASSERT_FALSE(values.empty() && errors.empty()) << "the file expects nothing";

  const Outcome outcome = Folder().rel({"--json", cases / GetParam()});
  EXPECT_EQ(outcome.status, status);
  const auto document = nlohmann::json::parse(outcome.out);
  expect_diagnostics(document, "error", errors);
  expect_diagnostics(document, "warning", marked(text, "#?"));
  std::map<int, nlohmann::json> results;
  for (const auto& result : document["results"]) results[result["line"]] = result;
  for (const auto& [line, expectation] : values) {
    SCOPED_TRACE("line " + std::to_string(line));
    ASSERT_TRUE(results.contains(line));
    expect_value(results[line], expectation);
  }
}

INSTANTIATE_TEST_SUITE_P(Cases, CaseFile, testing::ValuesIn(case_files()), [](const auto& info) {
  std::string name = fs::path(info.param).replace_extension();
  std::ranges::replace(name, '/', '_');
  return name;
});

}  // namespace
}  // namespace rel::test
