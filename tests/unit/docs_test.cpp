// Runs the examples and the manual. In a page, each `rel` block is a whole model, and an `output` block
// after it is what the command prints. A `console` block is replayed, with that model as model.rel.
// A block `csv NAME` or `xml NAME` is a file beside it.
#include <algorithm>
#include <sstream>

#include "compiler/views/all_functions.h"
#include "tests/support/probe.h"
#include "tests/support/process.h"

namespace rel::test {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> files_in(const std::string& folder, const std::string& extension) {
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(source_root / folder)) {
    if (entry.path().extension() == extension)
      names.push_back(folder + "/" + entry.path().filename().string());
  }
  std::ranges::sort(names);
  return names;
}

struct CodeBlock {
  std::string kind;
  std::string text;
};

std::vector<CodeBlock> code_blocks(const std::string& page) {
  std::vector<CodeBlock> blocks;
  std::istringstream stream(page);
  bool inside = false;
  for (std::string line; std::getline(stream, line);) {
    if (line.starts_with("```")) {
      inside = !inside;
      if (inside) blocks.push_back({line.substr(3), ""});
    } else if (inside) {
      blocks.back().text += line + '\n';
    }
  }
  return blocks;
}

void replay(const Folder& folder, const std::string& transcript) {
  std::string printed;
  std::istringstream stream(transcript);
  for (std::string line; std::getline(stream, line);) {
    if (line.starts_with("$ "))
      printed += line + '\n' + folder.shell("PATH=$(dirname $REL):$PATH; exec 2>&1; " + line.substr(2)).out;
  }
  EXPECT_EQ(printed, transcript);
}

std::string test_name(const testing::TestParamInfo<std::string>& info) {
  std::string name = fs::path(info.param).stem();
  std::ranges::replace(name, '-', '_');
  return name;
}

class Page : public testing::TestWithParam<std::string> {};

TEST_P(Page, ShowsWhatRelDoes) {
  const std::string page = read_file(source_root / GetParam());
  ASSERT_TRUE(page.starts_with("# "));
  const std::vector<CodeBlock> blocks = code_blocks(page);
  const Folder folder;
  fs::create_directory_symlink(source_root / "examples", folder.path() / "examples");
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    SCOPED_TRACE(blocks[i].text);
    if (blocks[i].kind == "console") replay(folder, blocks[i].text);
    if (blocks[i].kind.starts_with("csv ") || blocks[i].kind.starts_with("xml ") ||
        blocks[i].kind.starts_with("dft "))
      folder.write(blocks[i].kind.substr(4), blocks[i].text);
    if (blocks[i].kind != "rel") continue;
    folder.write("model.rel", blocks[i].text);
    const Outcome outcome = folder.shell("$REL model.rel 2>&1");
    if (i + 1 < blocks.size() && blocks[i + 1].kind == "output") {
      EXPECT_EQ(outcome.out, blocks[i + 1].text);
    } else {
      EXPECT_EQ(outcome.status, 0) << outcome.out;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Readme, Page, testing::Values("README.md"), test_name);
INSTANTIATE_TEST_SUITE_P(Snapshots, Page, testing::ValuesIn(files_in("tests", ".md")), test_name);
INSTANTIATE_TEST_SUITE_P(Manual, Page, testing::ValuesIn(files_in("docs", ".md")), test_name);

TEST(Manual, NamesEveryBuiltInFunction) {
  std::string manual;
  for (const std::string& page : files_in("docs", ".md")) {
    if (page != "docs/reference.md") manual += read_file(source_root / page);
  }
  for (const sema::Builtin& builtin : sema::all_functions()) {
    const std::string name(builtin.name);
    if (name.starts_with('_')) continue;
    EXPECT_TRUE(manual.find("`" + name + "(") != std::string::npos ||
                manual.find("`" + name + "`") != std::string::npos)
        << name;
  }
}

TEST(Manual, TheLibraryPageFollowsTheDocComments) {
  EXPECT_EQ(Folder().run({source_root / "scripts" / "library_reference"}).out,
            read_file(source_root / "docs" / "stdlib.md"));
}

TEST(Manual, TheReferenceFollowsTheHelp) {
  const std::string page = read_file(source_root / "docs" / "reference.md");
  EXPECT_EQ(Folder().run({source_root / "scripts" / "function_reference", REL_COMMAND}).out, page);
  for (const sema::Builtin& builtin : sema::all_functions()) {
    if (builtin.name.starts_with('_')) continue;
    EXPECT_THAT(page, testing::HasSubstr("| `" + std::string(builtin.name) + "("));
  }
}

class Example : public testing::TestWithParam<std::string> {};

// Each example asserts its own findings.
TEST_P(Example, RunsCleanly) {
  const Outcome outcome = Folder().rel({source_root / GetParam()});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(outcome.out, testing::HasSubstr(": holds"));
}

INSTANTIATE_TEST_SUITE_P(Examples, Example, testing::ValuesIn(files_in("examples", ".rel")), test_name);

}  // namespace
}  // namespace rel::test
