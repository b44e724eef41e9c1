#include "runtime/drawing/layout.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <sstream>

namespace rel::drawing {
namespace {

constexpr double inch = 72;

// Unlike a pipe, it can neither block nor raise a signal.
class MemoryFile {
 public:
  MemoryFile() = default;
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor); }
  const int descriptor = memfd_create("rel", MFD_CLOEXEC);
};

std::string run_dot(const std::string& input) {
  const MemoryFile in;
  const MemoryFile out;
  if (pwrite(in.descriptor, input.data(), input.size(), 0) != std::ssize(input) || out.descriptor < 0)
    return {};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, in.descriptor, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, out.descriptor, STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  std::array<std::string, 2> words{"dot", "-Tplain"};
  const std::array<char*, 3> arguments{words[0].data(), words[1].data(), nullptr};
  pid_t child = 0;
  const int problem = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (problem != 0) return {};
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
  }
  std::string output(static_cast<std::size_t>(std::max<off_t>(0, lseek(out.descriptor, 0, SEEK_END))), '\0');
  return pread(out.descriptor, output.data(), output.size(), 0) == std::ssize(output) ? output
                                                                                      : std::string();
}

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

}  // namespace

std::optional<Layout> graphviz_layout(const model::Sketch& sketch, const Measures& measures) {
  std::istringstream lines(run_dot(describe(sketch, measures)));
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

}  // namespace rel::drawing
