// A fault tree in SVG, with the symbols of IEC 61025. An outline says what must work, so each gate is its
// dual.

#include <fmt/format.h>

#include <algorithm>

#include "runtime/drawing/canvas.h"

namespace rel::drawing {
namespace {

using model::Outline;
using Kind = Outline::Kind;

constexpr std::size_t longest_in_tree = 20;
constexpr double gate_height = 32;
constexpr Pen symbol{ink, "white", 1.4};

// It hangs from the point (stem, 0).
struct Branch {
  Canvas canvas;
  double stem = 0;
  bool is_critical = false;
};

// Below each other, each with a circle if it is basic and a triangle if it is folded.
Branch events_of(const std::vector<const Outline*>& events) {
  double width = 30;
  for (const Outline* event : events) width = std::max(width, box_of(*event, longest_in_tree).size.x);
  Branch made{{}, 1};
  Canvas path;
  double top = 8;
  for (const Outline* event : events) {
    const Canvas box = box_of(*event, longest_in_tree, width);
    const double height = box.size.y;
    const double level = top + height / 2;
    (event->is_critical ? path : made.canvas)
        .line({{made.stem, 0}, {made.stem, level}, {12, level}}, pen_for(*event));
    made.is_critical |= event->is_critical;
    made.canvas.add(box, {12, top});
    const double right = 12 + width;
    made.canvas.line({{right, level}, {right + 9, level}});
    if (event->kind == Kind::component) {
      made.canvas.circle({right + 13, level}, 8, symbol);
    } else {
      made.canvas.path(fmt::format("M{:.1f} {:.1f}l9 16h-18z", right + 13, level - 8), symbol);
    }
    top += height + 6;
  }
  if (made.is_critical) made.canvas.add(path, {0, 0});
  made.canvas.size = {width + 36, top - 6};
  return made;
}

// A spare gate has a compartment for its primary and one for its
// spares, and a dependency a point on the side of its trigger.
void draw_labelled_gate(Canvas& canvas, const Outline& gate, Point top) {
  const std::string start = fmt::format("M{:.1f} {:.1f}", top.x, top.y);
  canvas.path(start + (gate.kind == Kind::triggers ? "h28v32h-56l-11 -16l11 -16z" : "h28v32h-56v-32z"),
              symbol);
  const bool has_sign = gate.kind == Kind::spare || gate.kind == Kind::in_order;
  canvas.text({top.x, top.y + (has_sign ? 11 : 16)}, std::string(gate.abbreviation()));
  if (gate.kind == Kind::spare) canvas.path(start + "m-28 21h56m-38 0v11");
  if (gate.kind == Kind::in_order) canvas.path(start + "m-16 25h32l-6 -4m6 4l-6 4");
}

void draw_gate(Canvas& canvas, const Outline& gate, Point top) {
  const std::string start = fmt::format("M{:.1f} {:.1f}", top.x, top.y);
  const bool is_priority = gate.kind == Kind::priority_and || gate.kind == Kind::priority_or;
  if (!gate.abbreviation().empty() && !is_priority) {
    draw_labelled_gate(canvas, gate, top);
  } else if (gate.kind == Kind::any || gate.kind == Kind::priority_and) {
    canvas.path(start + "m-17 32v-15a17 17 0 0 1 34 0v15z", symbol);
  } else if (gate.kind == Kind::negation) {
    canvas.path(start + "m0 8l15 24h-30z", symbol);
    canvas.circle({top.x, top.y + 4}, 4, symbol);
  } else {
    canvas.path(start + "q17 10 17 32q-17 -11 -34 0q0 -22 17 -32z", symbol);
  }
  if (is_priority) canvas.path(start + "m-17 32l17 -32l17 32");
  if (!gate.note.empty()) canvas.text({top.x + 32, top.y + 16}, gate.note, Anchor::start);
  // Two inputs that differ make an exclusive block work, so its fault is their equivalence.
  if (gate.kind == Kind::exclusive) {
    canvas.path(start + "m-17 37q17 -11 34 0");
    canvas.circle({top.x, top.y - 3}, 4, symbol);
  }
  if (gate.kind == Kind::at_least)
    canvas.text({top.x + 22, top.y + 16}, fmt::format("≥ {}", gate.count - gate.needed + 1), Anchor::start);
}

// Draws a subtree from the leaves up. The branches stand side by side, each on a canvas of its own so that
// none overlap, and the basic events together form the last, unless their order counts. The gate stands
// midway between the outer stems.
Branch branch_of(const Outline& gate) {
  std::vector<const Outline*> events;
  std::vector<Branch> branches;
  for (const Outline& member : gate.members) {
    if (member.is_box() && gate.abbreviation().empty()) {
      events.push_back(&member);
    } else {
      branches.push_back(member.is_box() ? events_of({&member}) : branch_of(member));
    }
  }
  if (!events.empty()) branches.push_back(events_of(events));
  Canvas below;
  std::vector<double> stems;
  for (const Branch& branch : branches) {
    const double left = stems.empty() ? 0 : below.size.x + 12;
    stems.push_back(left + branch.stem);
    below.add(branch.canvas, {left, 0});
  }
  below.line({{stems.front(), 0}, {stems.back(), 0}});
  const double middle = (stems.front() + stems.back()) / 2;
  for (std::size_t i = 0; i < stems.size(); ++i) {
    if (branches[i].is_critical) below.line({{stems[i], 0}, {middle, 0}}, pen_for(gate));
  }
  // Without a box, the chance stands left of the symbol.
  const Canvas box = gate.name.empty() ? Canvas() : box_of(gate, longest_in_tree);
  const std::string chance = gate.name.empty() ? gate.chance : "";
  const double reach = gate.abbreviation().empty() ? 20 : 42;
  const double half =
      std::max(box.size.x / 2, gate.kind == Kind::at_least ? 72.0 : reach + width_of(gate.note));
  Branch made{{}, std::max({half, middle, reach + width_of(chance)}), gate.is_critical};
  const double top = gate.name.empty() ? 10 : box.size.y + 18;
  const bool has_output =
      gate.kind != Kind::triggers && gate.kind != Kind::in_order && gate.kind != Kind::mutually_exclusive;
  made.canvas.line({{made.stem, has_output ? 0 : top}, {made.stem, top + gate_height + 10}}, pen_for(gate));
  made.canvas.add(box, {made.stem - box.size.x / 2, 8});
  made.canvas.text({made.stem - reach, top + 16}, chance, Anchor::end, palette[0]);
  draw_gate(made.canvas, gate, {made.stem, top});
  made.canvas.size.x = made.stem + half;
  made.canvas.add(below, {made.stem - middle, top + gate_height + 10});
  return made;
}

}  // namespace

// Dependencies stand in rows below the tree.
Canvas draw(const model::FaultTree& tree) {
  Canvas canvas = (tree.root.is_box() ? events_of({&tree.root}) : branch_of(tree.root)).canvas;
  const double width = std::max(canvas.size.x, 700.0);
  Point next{0, canvas.size.y + 20};
  for (const Outline& rule : tree.dependencies) {
    const Canvas own = branch_of(rule).canvas;
    if (next.x > 0 && next.x + own.size.x > width) next = {0, canvas.size.y + 20};
    canvas.add(own, next);
    next.x += own.size.x + 30;
  }
  return canvas;
}

}  // namespace rel::drawing
