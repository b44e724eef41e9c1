#include "runtime/formats/paths.h"

#include <fmt/format.h>

namespace rel::formats {
namespace {

void add_paths(const model::EventTree& tree, const model::EventTree::Branch& branch,
               const std::string& so_far, std::vector<std::vector<std::string>>& rows) {
  if (branch.paths.empty()) {
    std::vector<std::string>& row = rows.emplace_back(1, so_far);
    row.insert(row.end(), branch.end.begin(), branch.end.end());
  }
  for (const model::EventTree::Branch& path : branch.paths) {
    // After an impossible branch, the rest have no chance.
    const bool adds_nothing = path.chance == "1" || (path.chance.empty() && tree.end_headings.size() > 1);
    const std::string step = fmt::format("{}{}: {}{}", so_far.empty() ? "" : "; ", tree.events[branch.column],
                                         path.state, path.chance.empty() ? "" : " (" + path.chance + ")");
    add_paths(tree, path, adds_nothing ? so_far : so_far + step, rows);
  }
}

}  // namespace

std::vector<std::vector<std::string>> paths_of(const model::EventTree& tree) {
  std::vector<std::vector<std::string>> rows{{"path"}};
  rows[0].insert(rows[0].end(), tree.end_headings.begin(), tree.end_headings.end());
  add_paths(tree, tree.start, "", rows);
  return rows;
}

}  // namespace rel::formats
