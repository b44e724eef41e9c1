// Places the nodes and edges of a graph.
#pragma once

#include <optional>

#include "runtime/drawing/canvas.h"

namespace rel::drawing {

struct Layout {
  struct Edge {
    std::vector<Point> curve;  // a start, then three points for each cubic piece
    Point label;
  };
  std::vector<Point> centres;
  std::vector<Edge> edges;
  Point size;
};

// The sizes of the nodes, and the widths of the edges' labels.
struct Measures {
  std::vector<Point> nodes;
  std::vector<double> labels;
};

// By the `dot` on the PATH, which sees only numbers. Nothing if that is missing or fails.
std::optional<Layout> graphviz_layout(const model::Sketch& sketch, const Measures& measures);
Layout ring_layout(const model::Sketch& sketch, const Measures& measures);

}  // namespace rel::drawing
