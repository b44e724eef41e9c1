// Places the nodes and edges of a graph.
#pragma once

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
  std::string note = {};  // why it is not a better one
};

// The sizes of the nodes, and the widths of the edges' labels.
struct Measures {
  std::vector<Point> nodes;
  std::vector<double> labels;
};

// By the `dot` on the PATH, which sees only numbers. On a ring if that is missing, fails or takes too long.
Layout lay_out_graph(const model::Sketch& sketch, const Measures& measures, const Budget& budget);

}  // namespace rel::drawing
