#include "runtime/drawing/layout.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <optional>
#include <sstream>

#include "runtime/drawing/subprocess.h"

namespace rel::drawing {
namespace {

constexpr double inch = 72;
constexpr std::chrono::seconds time_for_dot{10};

// Ranks suit what has directions or labels, and springs a mesh.
std::string describe(const model::Sketch& sketch, const Measures& measures) {
  const bool has_ranks = std::ranges::any_of(
      sketch.edges, [](const model::Sketch::Edge& edge) { return edge.is_one_way || !edge.label.empty(); });
  std::string text = fmt::format(
      "digraph {{ {}; splines=true; node [shape=box, fixedsize=true, label=\"\"]; edge [dir=none, "
      "fontname=Courier, fontsize=14, len=1.15]\n",
      !has_ranks                 ? "layout=neato; overlap=false; sep=\"+9\"; esep=\"+4\""
      : sketch.nodes.size() <= 5 ? "rankdir=LR; nodesep=0.35"
                                 : "ranksep=0.35; nodesep=0.35");
  for (std::size_t node = 0; node < measures.nodes.size(); ++node)
    text += fmt::format("{} [width={:.3f}, height={:.3f}]\n", node, measures.nodes[node].x / inch,
                        measures.nodes[node].y / inch);
  // A label is a row of letters as wide as the real one, and the colour carries the edge's number.
  for (std::size_t i = 0; i < sketch.edges.size(); ++i) {
    const auto letters = static_cast<std::size_t>(measures.labels[i] / 8.4 + 2);
    text += fmt::format("{} -> {} [color=\"#{:06x}\"{}]\n", sketch.edges[i].from, sketch.edges[i].to, i,
                        measures.labels[i] > 0 ? ", label=" + std::string(letters, 'n') : "");
  }
  return text + "}\n";
}

// From the output of `dot -Tplain`.
std::optional<Layout> read_layout(const std::string& plain, const model::Sketch& sketch,
                                  const Measures& measures) {
  std::istringstream lines(plain);
  Layout layout{
      std::vector<Point>(sketch.nodes.size()), std::vector<Layout::Edge>(sketch.edges.size()), {0, 0}};
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    words.imbue(std::locale::classic());
    const auto point = [&] {
      Point inches{0, 0};
      words >> inches.x >> inches.y;
      return Point{inch * inches.x, layout.size.y - inch * inches.y};
    };
    std::string word;
    std::size_t number = 0;
    words >> word >> number;
    if (word == "stop")
      return std::ranges::all_of(layout.edges,
                                 [](const Layout::Edge& edge) { return edge.curve.size() >= 4; })
                 ? std::optional(layout)
                 : std::nullopt;
    if (word == "graph") {
      const Point corner = point();
      layout.size = {corner.x, -corner.y};
    } else if (word == "node" && number < layout.centres.size()) {
      layout.centres[number] = point();
    } else if (word == "edge" && line.rfind('#') != std::string::npos) {
      const std::size_t index = std::strtoul(line.c_str() + line.rfind('#') + 1, nullptr, 16);
      if (index >= layout.edges.size()) break;
      for (words >> number >> number; number > 0 && words; --number)
        layout.edges[index].curve.push_back(point());
      if (measures.labels[index] > 0 && words >> word) layout.edges[index].label = point();
    }
  }
  return {};
}

// Puts the nodes evenly on a circle that is large enough for their boxes and labels. Each edge bows to one
// side, further for each earlier edge from and to the same nodes, so that parallel and opposite edges stay
// apart. It ends at the borders of its boxes.
Layout ring_layout(const model::Sketch& sketch, const Measures& measures) {
  const double widest = std::ranges::max(measures.nodes, {}, &Point::x).x;
  const double label = measures.labels.empty() ? 0 : std::ranges::max(measures.labels);
  const auto count = static_cast<double>(sketch.nodes.size());
  const double radius = std::max(90 + label, count * (widest + 12 + label) / (2 * std::numbers::pi));
  Layout layout{{}, {}, {2 * radius + widest, 2 * radius + 40}};
  for (std::size_t node = 0; node < sketch.nodes.size(); ++node) {
    const double angle = 2 * std::numbers::pi * static_cast<double>(node) / count;
    layout.centres.push_back(
        {layout.size.x / 2 - radius * std::cos(angle), layout.size.y / 2 - radius * std::sin(angle)});
  }
  std::map<std::pair<std::size_t, std::size_t>, int> earlier;
  for (const model::Sketch::Edge& edge : sketch.edges) {
    const Point a = layout.centres[edge.from];
    const Point b = layout.centres[edge.to];
    const double bend = 36.0 * ++earlier[{edge.from, edge.to}] / std::hypot(b.x - a.x, b.y - a.y);
    const Point middle{(a.x + b.x) / 2 + bend * (b.y - a.y), (a.y + b.y) / 2 - bend * (b.x - a.x)};
    const auto border = [&](std::size_t node) {
      const Point centre = layout.centres[node];
      const double share = 0.5 / std::max(std::abs(middle.x - centre.x) / measures.nodes[node].x,
                                          std::abs(middle.y - centre.y) / measures.nodes[node].y);
      return Point{centre.x + share * (middle.x - centre.x), centre.y + share * (middle.y - centre.y)};
    };
    layout.edges.push_back({{border(edge.from), middle, middle, border(edge.to)}, middle});
  }
  return layout;
}

}  // namespace

Layout lay_out_graph(const model::Sketch& sketch, const Measures& measures, const Budget& budget) {
  const Filtered dot = run_filter({"dot", "-Tplain"}, describe(sketch, measures), time_for_dot, budget);
  if (std::optional<Layout> found = read_layout(dot.output, sketch, measures)) return std::move(*found);
  Layout ring = ring_layout(sketch, measures);
  ring.note = dot.is_missing ? "With Graphviz installed, this gets a better layout."
                             : fmt::format("This is a simple layout, because Graphviz's dot {}.",
                                           dot.problem.empty() ? "gave none that Rel can read" : dot.problem);
  return ring;
}

}  // namespace rel::drawing
