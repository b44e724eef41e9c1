// A chain or network in SVG.

#include <fmt/format.h>

#include <cmath>

#include "runtime/drawing/layout.h"

namespace rel::drawing {
namespace {

using Role = model::Sketch::Role;

constexpr std::size_t longest_in_graph = 24;

void draw_edge(Canvas& canvas, const std::vector<Point>& curve, bool has_arrow) {
  std::string data;
  for (std::size_t i = 0; i < curve.size(); ++i)
    data += fmt::format("{}{:.1f} {:.1f}", i == 0 ? "M" : i == 1 ? "C" : " ", curve[i].x, curve[i].y);
  canvas.path(data, {faint});
  if (!has_arrow) return;
  const Point tip = curve.back();
  const Point& before = curve[curve.size() - 2];
  const Point from = std::hypot(tip.x - before.x, tip.y - before.y) > 1 ? before : curve[curve.size() - 4];
  const double angle = std::atan2(from.y - tip.y, from.x - tip.x);
  const auto barb = [&](double turn) {
    return Point{tip.x + 9 * std::cos(angle + turn), tip.y + 9 * std::sin(angle + turn)};
  };
  canvas.line({tip, barb(0.38), barb(-0.38), tip}, {faint, faint, 1});
}

}  // namespace

Canvas draw(const model::Sketch& sketch, const Budget& budget) {
  Measures measures;
  for (const model::Sketch::Node& node : sketch.nodes)
    measures.nodes.push_back({std::max(30.0, width_of(shortened(node.name, longest_in_graph)) + 14), 24});
  for (const model::Sketch::Edge& edge : sketch.edges)
    measures.labels.push_back(width_of(shortened(edge.label, longest_in_graph)));
  const Layout layout = lay_out_graph(sketch, measures, budget);
  Canvas canvas;
  canvas.size = layout.size;
  for (std::size_t i = 0; i < sketch.edges.size(); ++i)
    draw_edge(canvas, layout.edges[i].curve, sketch.edges[i].is_one_way);
  for (std::size_t i = 0; i < sketch.edges.size(); ++i)
    canvas.text(layout.edges[i].label, shortened(sketch.edges[i].label, longest_in_graph), Anchor::middle,
                ink, sketch.edges[i].label);
  for (std::size_t i = 0; i < sketch.nodes.size(); ++i) {
    const auto& [name, role] = sketch.nodes[i];
    const Point centre = layout.centres[i];
    const Point size = measures.nodes[i];
    const Pen pen{role == Role::down ? palette[1] : ink, role == Role::down ? "#F6CDB0" : "white",
                  role == Role::start ? 2.6 : 1.2, role == Role::folded ? "4 3" : ""};
    canvas.box({centre.x - size.x / 2, centre.y - size.y / 2}, size, pen, role == Role::can_fail ? 0 : 7);
    canvas.text(centre, shortened(name, longest_in_graph), Anchor::middle, ink, name);
  }
  if (layout.note.empty()) return canvas;
  canvas.text({0, canvas.size.y + 8}, layout.note, Anchor::start, faint);
  canvas.size = {std::max(canvas.size.x, width_of(layout.note)), canvas.size.y + 16};
  return canvas;
}

}  // namespace rel::drawing
