// Includes run one way, and no folder outgrows what one can take in (docs/architecture.md).
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "tests/support/process.h"

namespace rel::test {
namespace {

// A file may include only from its own layer and those before it.
constexpr auto layers = std::to_array<std::string_view>({
    "runtime/include/",
    "compiler/support/",
    "compiler/syntax/",
    "compiler/model/",
    "compiler/logic/",
    "compiler/kernel/",
    "compiler/codegen/",
    "compiler/sema/load/",
    "compiler/sema/values/",
    "compiler/sema/eval/",
    "compiler/sema/declare/",
    "compiler/sema/builtins/",
    "compiler/sema/query/",
    "compiler/views/",
    "compiler/exchange/",
    "runtime/numerics/",
    "runtime/jit/",
    "runtime/simulation/",
    "runtime/analysis/",
    "runtime/drawing/",
    "runtime/formats/",
    "runtime/session/",
    "runtime/editor/",
    "runtime/api/",
    "cli/",
});

std::size_t layer_of(std::string_view path) {
  return static_cast<std::size_t>(
      std::ranges::find_if(layers, [&](std::string_view layer) { return path.starts_with(layer); }) -
      layers.begin());
}

std::vector<std::string> product_files() {
  std::vector<std::string> paths;
  for (const char* top : {"compiler", "runtime", "cli"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(source_root / top)) {
      if (entry.is_regular_file() && entry.path().filename() != "CMakeLists.txt")
        paths.push_back(std::filesystem::relative(entry, source_root));
    }
  }
  return paths;
}

bool may_include(std::string_view file, std::string_view header) {
  if (file.starts_with("cli/")) return header.starts_with("cli/");
  // Sema builds formulas, and leaves it to the runtime to lower them.
  if (layer_of(file) >= layer_of("compiler/sema/load/") && file.starts_with("compiler/") &&
      (header.starts_with("compiler/kernel/") || header.starts_with("compiler/codegen/")))
    return false;
  return layer_of(header) <= layer_of(file);
}

TEST(Layers, IncludesRunOneWay) {
  constexpr std::string_view directive = "#include \"";
  std::size_t checked = 0;
  for (const std::string& path : product_files()) {
    ASSERT_LT(layer_of(path), layers.size()) << path << " is in no layer";
    std::istringstream text(read_file(source_root / path));
    for (std::string line; std::getline(text, line);) {
      if (!line.starts_with(directive)) continue;
      const std::string header = line.substr(directive.size(), line.rfind('"') - directive.size());
      if (!std::filesystem::exists(source_root / header)) continue;  // generated, or public
      EXPECT_TRUE(may_include(path, header)) << path << " includes " << header;
      ++checked;
    }
  }
  EXPECT_GT(checked, 500U);
}

TEST(Layers, NoFolderHoldsMoreThan36Files) {
  std::map<std::filesystem::path, std::size_t> counts;
  for (const std::string& path : product_files()) ++counts[std::filesystem::path(path).parent_path()];
  for (const auto& [folder, count] : counts) EXPECT_LE(count, 36U) << folder;
}

}  // namespace
}  // namespace rel::test
