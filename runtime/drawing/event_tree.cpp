// An event tree in SVG, as IEC 62502 draws it: a column for each functional event, and a row for each path.

#include <algorithm>

#include "runtime/drawing/canvas.h"

namespace rel::drawing {
namespace {

class EventTreeDrawing {
 public:
  explicit EventTreeDrawing(const model::EventTree& tree)
      : tree_(tree), widths_(tree.events.size(), 44), end_widths_(tree.end_headings.size()) {}

  Canvas run() {
    for (std::size_t i = 0; i < end_widths_.size(); ++i) end_widths_[i] = width_of(tree_.end_headings[i]);
    measure(tree_.start);
    edges_ = {std::max(width_of(shortened(tree_.start.state, longest)), width_of(tree_.start.chance)) +
              2 * gap};
    std::size_t lines = 1;
    for (std::size_t column = 0; column < widths_.size(); ++column) {
      const std::vector<std::string> heading = lines_of_heading(tree_.events[column]);
      for (const std::string& line : heading) widths_[column] = std::max(widths_[column], width_of(line));
      edges_.push_back(edges_.back() + widths_[column] + 2 * gap);
      for (std::size_t i = 0; i < heading.size(); ++i)
        canvas_.text({edges_[column] + gap, 8 + 15.0 * static_cast<double>(i)}, heading[i], Anchor::start,
                     ink, tree_.events[column]);
      lines = std::max(lines, heading.size());
    }
    const double top = 15.0 * static_cast<double>(lines) + 6;
    const double right = write_cells(tree_.end_headings, 8);
    canvas_.line({{0, top}, {right, top}}, {faint, "none", 0.8});
    bottom_ = top - 8;
    Canvas headings = std::exchange(canvas_, {});
    draw_branch(tree_.start, 0);
    for (const double x : edges_) headings.line({{x, 0}, {x, bottom_ + 16}}, {"#DDD", "none", 0.8});
    headings.add(canvas_, {0, 0});
    headings.size = {right, bottom_ + 18};
    return headings;
  }

 private:
  using Branch = model::EventTree::Branch;
  static constexpr double gap = 6;
  static constexpr double row_height = 34;
  static constexpr std::size_t longest = 24;
  static constexpr std::size_t longest_line = 14;

  // Up to three, which break after a space, a hyphen or an underscore.
  static std::vector<std::string> lines_of_heading(const std::string& heading) {
    std::vector<std::string> lines(1);
    for (std::size_t start = 0; start < heading.size();) {
      const std::size_t end = std::min(heading.find_first_of(" -_", start), heading.size() - 1) + 1;
      if (lines.size() < 3 && !lines.back().empty() && lines.back().size() + end - start > longest_line)
        lines.emplace_back();
      lines.back() += heading.substr(start, end - start);
      start = end;
    }
    for (std::string& line : lines) line = shortened(line, longest_line + 2);
    return lines;
  }

  void measure(const Branch& branch) {
    for (std::size_t i = 0; i < branch.end.size(); ++i)
      end_widths_[i] = std::max(end_widths_[i], width_of(shortened(branch.end[i], longest)));
    for (const Branch& path : branch.paths) {
      widths_[branch.column] =
          std::max({widths_[branch.column], width_of(shortened(path.state, longest)), width_of(path.chance)});
      measure(path);
    }
  }

  // Returns where they end.
  double write_cells(const std::vector<std::string>& cells, double y) {
    double x = edges_.back() + gap;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      canvas_.text({x, y}, shortened(cells[i], longest), Anchor::start, ink, cells[i]);
      x += end_widths_[i] + 2 * gap;
    }
    return x;
  }

  // A branch lies level with its first path, so that success goes straight on. Returns that level.
  double draw_branch(const Branch& branch, double left) {
    const double right = branch.paths.empty() ? edges_.back() : edges_[branch.column];
    std::vector<double> levels;
    levels.reserve(branch.paths.size());
    for (const Branch& path : branch.paths) levels.push_back(draw_branch(path, right));
    const double level = levels.empty() ? bottom_ += row_height : levels.front();
    if (levels.size() > 1) canvas_.line({{right, levels.front()}, {right, levels.back()}});
    if (levels.empty()) write_cells(branch.end, level);
    canvas_.line({{left, level}, {right, level}});
    canvas_.text({left + gap, level - 8}, shortened(branch.state, longest), Anchor::start, ink, branch.state);
    canvas_.text({left + gap, level + 9}, branch.chance, Anchor::start, palette[0]);
    return level;
  }

  const model::EventTree& tree_;
  std::vector<double> widths_;
  std::vector<double> end_widths_;
  std::vector<double> edges_;  // on the left of each column, and of the ends
  double bottom_ = 0;
  Canvas canvas_;
};

}  // namespace

Canvas draw(const model::EventTree& tree) { return EventTreeDrawing(tree).run(); }

}  // namespace rel::drawing
