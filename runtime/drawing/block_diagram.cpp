// A reliability block diagram in SVG.

#include <fmt/format.h>

#include <algorithm>

#include "runtime/drawing/canvas.h"

namespace rel::drawing {
namespace {

using model::Outline;
using Kind = Outline::Kind;

constexpr std::size_t longest_in_block = 24;
constexpr double gap = 14;

// The line comes in on the left and leaves on the right, at the height `level`.
struct Piece {
  Canvas canvas;
  double level = 0;
};

Piece piece_of(const Outline& part);

Piece in_series(const std::vector<Piece>& members) {
  Piece made;
  for (const Piece& member : members) made.level = std::max(made.level, member.level);
  for (const Piece& member : members) {
    const double end = made.canvas.size.x;
    if (end > 0) made.canvas.line({{end, made.level}, {end + gap, made.level}});
    made.canvas.add(member.canvas, {end > 0 ? end + gap : 0, made.level - member.level});
  }
  return made;
}

// A vote or other gate is named where the branches meet.
Piece in_parallel(const std::vector<Piece>& members, const std::string& gate) {
  double width = 0;
  for (const Piece& member : members) width = std::max(width, member.canvas.size.x + 2 * gap);
  Piece made;
  std::vector<double> levels;
  for (const Piece& member : members) {
    const Point corner{(width - member.canvas.size.x) / 2, levels.empty() ? 0 : made.canvas.size.y + 8};
    const double level = levels.emplace_back(corner.y + member.level);
    made.canvas.line({{0, level}, {corner.x, level}});
    made.canvas.line({{width - corner.x, level}, {width, level}});
    made.canvas.add(member.canvas, corner);
  }
  for (const double x : {0.0, width}) made.canvas.line({{x, levels.front()}, {x, levels.back()}});
  made.level = (levels.front() + levels.back()) / 2;
  made.canvas.size.x = width;
  if (gate.empty()) return made;
  Piece voter{{}, 12};
  voter.canvas.size = {width_of(gate) + 16, 24};
  voter.canvas.box({0, 0}, voter.canvas.size, {ink, "white"}, 12);
  voter.canvas.text({voter.canvas.size.x / 2, 12}, gate);
  return in_series({made, voter});
}

// The name and the chance share the first line, and the description takes the width that there is.
Piece framed(const Piece& inner, const Outline& part) {
  const std::string label = label_of(part, longest_in_block);
  Point size{std::max(inner.canvas.size.x + 20,
                      width_of(label) + width_of(part.chance) + (part.chance.empty() ? 12 : 20)),
             0};
  std::vector<std::string> lines;
  if (!part.description.empty())
    lines = wrapped(shortened(part.description, 160),
                    std::max<std::size_t>(22, static_cast<std::size_t>(size.x / 7.5)));
  for (const std::string& line : lines) size.x = std::max(size.x, width_of(line) + 12);
  const double top = 22 + 15 * static_cast<double>(lines.size());
  size.y = inner.canvas.size.y + top + 8;
  const double left = (size.x - inner.canvas.size.x) / 2;
  Piece made{{}, inner.level + top};
  made.canvas.box({0, 0}, size, {part.is_critical ? alarm : "#999", "none", 1, "4 3"}, 4);
  made.canvas.text({6, 11}, label, Anchor::start, lines.empty() ? faint : ink, part.name);
  made.canvas.text({size.x - 6, 11}, part.chance, Anchor::end, palette[0]);
  for (std::size_t i = 0; i < lines.size(); ++i)
    made.canvas.text({6, 26 + 15 * static_cast<double>(i)}, lines[i], Anchor::start, faint);
  made.canvas.line({{0, made.level}, {left, made.level}});
  made.canvas.line({{size.x - left, made.level}, {size.x, made.level}});
  made.canvas.add(inner.canvas, {left, top});
  made.canvas.size = size;
  return made;
}

std::vector<Piece> pieces_of(const Outline& part) {
  std::vector<Piece> members;
  members.reserve(part.members.size());
  for (const Outline& member : part.members) members.push_back(piece_of(member));
  return members;
}

Piece unframed(const Outline& part) {
  switch (part.kind) {
    case Kind::all: return in_series(pieces_of(part));
    case Kind::any: return in_parallel(pieces_of(part), "");
    case Kind::at_least:
      return in_parallel(pieces_of(part), fmt::format("{} of {}", part.needed, part.count));
    case Kind::negation: return in_parallel(pieces_of(part), "not");
    case Kind::exclusive: return in_parallel(pieces_of(part), "xor");
    case Kind::priority_and:
    case Kind::priority_or:
    case Kind::spare:
    case Kind::triggers:
    case Kind::in_order:
    case Kind::mutually_exclusive: return in_parallel(pieces_of(part), part.dynamic_label());
    case Kind::component:
    case Kind::folded: break;
  }
  const Canvas box = box_of(part, longest_in_block);
  return {box, box.size.y / 2};
}

Piece piece_of(const Outline& part) {
  return part.is_box() || (part.name.empty() && part.chance.empty()) ? unframed(part)
                                                                     : framed(unframed(part), part);
}

}  // namespace

// A long series goes on in further lines.
Canvas draw(const model::BlockDiagram& diagram) {
  constexpr double widest = 720;
  constexpr double indent = 20;
  std::vector<std::vector<Piece>> lines(1);
  double used = 0;
  for (Piece& piece :
       diagram.root.kind == Kind::all ? pieces_of(diagram.root) : std::vector{unframed(diagram.root)}) {
    if (used > 0 && used + piece.canvas.size.x > widest) {
      lines.emplace_back();
      used = 0;
    }
    used += piece.canvas.size.x + gap;
    lines.back().push_back(std::move(piece));
  }
  Canvas canvas;
  Point end{0, 0};
  for (const std::vector<Piece>& members : lines) {
    const Piece line = in_series(members);
    const bool is_first = &members == lines.data();
    const double top = is_first ? 0 : canvas.size.y + 24;
    const double level = top + line.level;
    if (is_first) canvas.circle({4, level}, 3, {ink, ink});
    if (!is_first) canvas.line({end, {end.x, top - 12}, {4, top - 12}, {4, level}});
    canvas.line({{4, level}, {indent, level}});
    canvas.add(line.canvas, {indent, top});
    end = {indent + line.canvas.size.x + gap, level};
    canvas.line({{end.x - gap, level}, end});
    canvas.size.x = std::max(canvas.size.x, end.x + 4);
  }
  canvas.circle(end, 3, {ink, ink});
  return canvas;
}

}  // namespace rel::drawing
