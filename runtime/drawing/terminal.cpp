// Pictures in Unicode, for a terminal.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "compiler/sema/values/dimension.h"
#include "compiler/syntax/encoding.h"
#include "runtime/drawing/canvas.h"
#include "runtime/drawing/drawing.h"
#include "runtime/drawing/ruler.h"

namespace rel::drawing {
namespace {

using model::Outline;
using syntax::count_characters;

std::string repeated(std::string_view piece, std::size_t times) {
  std::string text;
  while (times-- > 0) text += piece;
  return text;
}

std::string padding(const std::string& text, std::size_t width) {
  return std::string(width - std::min(width, count_characters(text)), ' ');
}

std::size_t place_of(double share, std::size_t places) {
  return static_cast<std::size_t>(std::lround(std::clamp(share, 0.0, 1.0) * static_cast<double>(places - 1)));
}

// Each character is a Braille cell of 2 by 4 dots, or a mark.
class Dots {
 public:
  static constexpr std::size_t columns = 60;
  static constexpr std::size_t rows = 13;

  void line(Point from, Point to) {
    const int steps = 1 + static_cast<int>(std::max(2 * columns * std::abs(to.x - from.x),
                                                    4 * rows * std::abs(to.y - from.y)));
    for (int step = 0; step <= steps; ++step) {
      const std::size_t x = place_of(from.x + (to.x - from.x) * step / steps, 2 * columns);
      const std::size_t y = place_of(1 - from.y - (to.y - from.y) * step / steps, 4 * rows);
      bits_[y / 4][x / 2] |= 1U << (y % 4 == 3 ? 6 + x % 2 : y % 4 + 3 * (x % 2));
    }
  }

  static std::size_t column_of(double share) { return place_of(share, 2 * columns) / 2; }
  static std::size_t row_of(double share) { return place_of(1 - share, 4 * rows) / 4; }
  char& mark(Point at) { return marks_[row_of(at.y)][column_of(at.x)]; }

  [[nodiscard]] std::string row(std::size_t index) const {
    std::string text;
    for (std::size_t column = 0; column < columns; ++column) {
      const unsigned bits = bits_[index][column];
      text += marks_[index][column] != 0 ? std::string{marks_[index][column]}
              : bits == 0                ? " "
                                         : std::string{'\xE2', static_cast<char>(0xA0U | bits >> 6U),
                                        static_cast<char>(0x80U | (bits & 0x3FU))};
    }
    return text.substr(0, text.find_last_not_of(' ') + 1);
  }

 private:
  std::array<std::array<unsigned, columns>, rows> bits_{};
  std::array<std::array<char, columns>, rows> marks_{};
};

// A letter names each curve at a few places along it.
std::string add_curves(Dots& dots, const model::Chart& chart, const Ruler& x, const Ruler& y) {
  std::string legend;
  for (std::size_t index = 0; index < chart.curves.size(); ++index) {
    const model::Curve& curve = chart.curves[index];
    const auto at = [&](std::size_t i) { return Point{x.share(curve.x[i]), y.share(curve.y[i])}; };
    // Several bands would hide their curves.
    if (curve.is_band && std::ranges::count(chart.curves, true, &model::Curve::is_band) > 1) continue;
    const char letter = curve.name.empty() ? '*' : static_cast<char>('a' + index);
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      if (curve.has_line) dots.line(at(i == 0 ? 0 : i - 1), at(i));
      if (curve.has_marks) dots.mark(at(i)) = letter;
    }
    if (curve.name.empty()) continue;
    legend += fmt::format("  {}: {}\n", letter, curve.name);
    for (std::size_t turn = 1; turn < 4 && !curve.has_marks; ++turn) {
      std::size_t i = curve.x.size() * (2 * turn - 1) / 8;
      while (i < curve.x.size() && dots.mark(at(i)) != 0) ++i;
      if (i < curve.x.size()) dots.mark(at(i)) = letter;
    }
  }
  return legend;
}

std::string text_of(const model::Chart& chart) {
  const Ruler x = Ruler::of(chart, true, 6);
  const Ruler y = Ruler::of(chart, false, 5);
  Dots dots;
  const std::string legend = add_curves(dots, chart, x, y);
  std::array<std::string, Dots::rows> labels;
  for (const Ruler::Tick& tick : y.ticks()) labels.at(Dots::row_of(tick.share)) = tick.label;
  const std::size_t left = 2 + count_characters(std::ranges::max(labels, {}, count_characters));
  std::string text = chart.y.label.empty() ? "" : "  " + chart.y.label + '\n';
  for (std::size_t row = 0; row < Dots::rows; ++row)
    text +=
        padding(labels[row], left) + labels[row] + (labels[row].empty() ? " │" : " ┤") + dots.row(row) + '\n';
  std::vector<std::string> rule(Dots::columns, "─");
  std::string below;
  for (const Ruler::Tick& tick : x.ticks()) {
    const std::size_t column = Dots::column_of(tick.share);
    const std::size_t start = left + 2 + column - std::min(tick.label.size() / 2, left + column);
    if (start <= below.size()) continue;
    rule[column] = "┬";
    below += padding(below, start) + tick.label;
  }
  text += fmt::format("{} └{}\n{}\n", std::string(left, ' '), fmt::join(rule, ""), below);
  return text + padding(chart.x.label, left + 2 + Dots::columns) + chart.x.label + '\n' + legend;
}

std::string text_of(const std::vector<model::Chart>& charts) {
  std::string text;
  for (const model::Chart& chart : charts) text += (text.empty() ? "" : "\n") + text_of(chart);
  return text;
}

std::string text_of(const model::Bars& bars) {
  constexpr std::size_t length = 36;
  constexpr std::size_t longest = 28;
  double low = 0;
  double high = 0;
  std::size_t width = 0;
  for (const auto& [name, value] : bars.bars) {
    std::tie(low, high) = std::pair(std::min(low, value), std::max(high, value));
    width = std::max(width, count_characters(shortened(name, longest)));
  }
  const auto cells = [&](double value) {
    return value <= 0 ? 0 : place_of(value / (high - low), length + 1);
  };
  std::string text = "  " + bars.label + '\n';
  for (const auto& [whole, value] : bars.bars) {
    const std::string name = shortened(whole, longest);
    text += fmt::format("  {}{} {}{}│{}{} {}\n", name, padding(name, width),
                        std::string(cells(-low) - cells(-value), ' '), repeated("█", cells(-value)),
                        repeated("█", cells(value)), std::string(cells(high) - cells(value), ' '),
                        sema::format_number(value, 4));
  }
  return text;
}

std::string lines_of(const Outline& part, bool is_fault, const std::string& indent) {
  using Kind = Outline::Kind;
  const std::string gate =
      part.is_box()                  ? part.note
      : !part.abbreviation().empty() ? part.dynamic_label()
      : part.kind == Kind::at_least
          ? fmt::format("{} of {}", is_fault ? part.count - part.needed + 1 : part.needed, part.count)
      : part.kind == Kind::all      ? (is_fault ? "OR" : "series")
      : part.kind == Kind::any      ? (is_fault ? "AND" : "parallel")
      : part.kind == Kind::negation ? "NOT"
      : is_fault                    ? "NOT XOR"
                                    : "XOR";
  std::string text = part.name.empty() ? gate + (part.is_critical ? " *" : "")
                                       : label_of(part, 60) + (gate.empty() ? "" : ": ") + gate;
  if (!part.chance.empty()) text += "  " + part.chance;
  const std::size_t used = count_characters(indent + text) + 4;
  if (!part.description.empty())
    text += "  # " + shortened(part.description, std::max<std::size_t>(terminal_columns, used + 20) - used);
  text += '\n';
  for (const Outline& member : part.members) {
    const bool is_last = &member == &part.members.back();
    text +=
        indent + (is_last ? "└─ " : "├─ ") + lines_of(member, is_fault, indent + (is_last ? "   " : "│  "));
  }
  return text;
}

std::string text_of(const model::BlockDiagram& diagram) { return "  " + lines_of(diagram.root, false, "  "); }
std::string text_of(const model::FaultTree& tree) {
  std::string text = "  " + lines_of(tree.root, true, "  ");
  for (const Outline& rule : tree.dependencies) text += "  " + lines_of(rule, true, "  ");
  return text;
}

std::string lines_of(const model::EventTree& tree, const model::EventTree::Branch& branch,
                     const std::string& indent) {
  std::string text = branch.state + (branch.chance.empty() ? "" : " (" + branch.chance + ")");
  for (std::size_t i = 0; i < branch.end.size(); ++i)
    text += (i == 0 ? " → " : i == 1 ? ": " : ", ") + branch.end[i];
  text += '\n';
  for (const model::EventTree::Branch& path : branch.paths) {
    const bool is_last = &path == &branch.paths.back();
    text += fmt::format("{}{}{}: {}", indent, is_last ? "└─ " : "├─ ", tree.events[branch.column],
                        lines_of(tree, path, indent + (is_last ? "   " : "│  ")));
  }
  return text;
}

std::string text_of(const model::EventTree& tree) {
  const auto values = std::span(tree.end_headings).subspan(1);
  return "  " + lines_of(tree, tree.start, "  ") +
         (values.empty() ? "" : fmt::format("  Each path ends with its {}.\n", fmt::join(values, " and ")));
}

std::string text_of(const model::Sketch& sketch) {
  const auto name = [&](std::size_t node) {
    constexpr std::array marks{"", " (start)", " (down)", " (can fail)", ""};
    return sketch.nodes[node].name + marks.at(static_cast<std::size_t>(sketch.nodes[node].role));
  };
  std::string text = sketch.edges.empty() ? "  " + name(0) + '\n' : "";
  for (const model::Sketch::Edge& edge : sketch.edges)
    text += fmt::format("  {} {} {}{}{}\n", name(edge.from), edge.is_one_way ? "→" : "—", name(edge.to),
                        edge.label.empty() ? "" : ": ", edge.label);
  return text;
}

}  // namespace

std::string to_text(const model::Picture& picture) {
  std::string text = picture.title.empty() ? "" : "  " + picture.title + '\n';
  text += std::visit([](const auto& content) { return text_of(content); }, picture.content);
  // Those of a graph explain its shapes, which are words here.
  for (std::size_t i = 0; i < picture.notes.size() && !std::holds_alternative<model::Sketch>(picture.content);
       ++i)
    text += "  " + picture.notes[i] + '\n';
  return text;
}

}  // namespace rel::drawing
