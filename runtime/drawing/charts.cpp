// Curves and bars in SVG.

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <set>

#include "compiler/sema/values/dimension.h"
#include "runtime/drawing/canvas.h"
#include "runtime/drawing/ruler.h"

namespace rel::drawing {
namespace {

constexpr Point area{560, 240};
constexpr Pen grid{"#E2E2E2", "none", 1};
constexpr Pen frame{"#888", "none", 1};

// Dashes and marks tell curves apart in grey print too.
Pen pen_of(const model::Curve& curve) {
  constexpr std::array<std::string_view, 4> dashes{"", "7 3", "2 2.5", "9 3 2 3"};
  return {palette.at(curve.style % palette.size()), "none", 1.8, dashes.at(curve.style % dashes.size())};
}

void draw_mark(Canvas& canvas, Point at, const model::Curve& curve) {
  const Pen pen{pen_of(curve).stroke, "white", 1.4};
  const std::size_t corners = std::array<std::size_t, 3>{0, 4, 3}.at(curve.style % 3);
  if (corners == 0) {
    canvas.circle(at, 3, pen);
    return;
  }
  std::vector<Point> outline;
  for (std::size_t corner = 0; corner <= corners; ++corner) {
    const double angle = 2 * std::numbers::pi * static_cast<double>(corner) / static_cast<double>(corners);
    outline.push_back({at.x + 4.2 * std::sin(angle), at.y - 4.2 * std::cos(angle)});
  }
  canvas.line(outline, pen);
}

double widest(const Ruler& ruler) {
  double width = 0;
  for (const Ruler::Tick& tick : ruler.ticks()) width = std::max(width, width_of(tick.label));
  return width;
}

// With fewer ticks until their labels keep apart.
template <class Make>
Ruler horizontal(double length, Make make) {
  for (int count = 8;; --count) {
    Ruler ruler = make(count);
    if (count == 2 || (widest(ruler) + 14) * static_cast<double>(ruler.ticks().size()) < length) return ruler;
  }
}

// Returns where the drawing ends below.
double draw_x_axis(Canvas& canvas, const Ruler& ruler, Point corner, Point size, const std::string& label) {
  const double bottom = corner.y + size.y;
  for (const Ruler::Tick& tick : ruler.ticks()) {
    const double x = corner.x + tick.share * size.x;
    canvas.line({{x, corner.y}, {x, bottom}}, grid);
    canvas.text({x, bottom + 15}, tick.label);
  }
  canvas.text({corner.x + size.x / 2, bottom + 35}, shortened(label, 50), Anchor::middle, ink, label);
  canvas.size.x = corner.x + size.x + widest(ruler) / 2;
  return bottom + 45;
}

// Leaves out the points that would not show.
void draw_curve(Canvas& canvas, const model::Curve& curve,
                const std::function<Point(double, double)>& place) {
  std::vector<Point> points;
  std::set<std::pair<long, long>> marked;
  std::vector<Point> marks;
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    const Point point = place(curve.x[i], curve.y[i]);
    if (points.empty() || i + 1 == curve.x.size() ||
        std::hypot(point.x - points.back().x, point.y - points.back().y) > 0.7)
      points.push_back(point);
    if (curve.has_marks && marked.emplace(std::lround(point.x / 2), std::lround(point.y / 2)).second)
      marks.push_back(point);
  }
  if (curve.is_band) {
    canvas.line(points, {"none", pen_of(curve).stroke, 0, {}, 0.13});
    return;
  }
  if (curve.has_line && !points.empty()) canvas.line(points, pen_of(curve));
  for (const Point& mark : marks) draw_mark(canvas, mark, curve);
}

// In as many columns as fit.
double draw_legend(Canvas& canvas, model::Chart chart, Point corner) {
  std::erase_if(chart.curves, [](const model::Curve& curve) { return curve.is_band; });
  constexpr std::size_t longest = 60;
  double pitch = 0;
  for (const model::Curve& curve : chart.curves)
    pitch = std::max(pitch, curve.name.empty() ? 0 : 50 + width_of(shortened(curve.name, longest)));
  if (pitch == 0) return corner.y;
  const std::size_t columns = std::max<std::size_t>(1, static_cast<std::size_t>((area.x + 40) / pitch));
  const std::size_t rows = (chart.curves.size() + columns - 1) / columns;
  for (std::size_t i = 0; i < chart.curves.size(); ++i) {
    const model::Curve& curve = chart.curves[i];
    const std::size_t column = i / rows;
    const Point at{corner.x + pitch * static_cast<double>(column),
                   corner.y + 10 + 18 * static_cast<double>(i % rows)};
    if (curve.has_line) canvas.line({at, {at.x + 30, at.y}}, pen_of(curve));
    if (curve.has_marks) draw_mark(canvas, {at.x + 15, at.y}, curve);
    canvas.text({at.x + 36, at.y}, shortened(curve.name, longest), Anchor::start, ink, curve.name);
    canvas.size.x = std::max(canvas.size.x, at.x + pitch - 14);
  }
  return corner.y + 18 * static_cast<double>(rows) + 2;
}

Canvas draw_chart(const model::Chart& chart) {
  Canvas canvas;
  const Ruler x = horizontal(area.x, [&](int count) { return Ruler::of(chart, true, count); });
  const Ruler y = Ruler::of(chart, false, 7);
  const Point corner{std::max({46.0, widest(y) + 8, widest(x) / 2}), chart.y.label.empty() ? 8.0 : 26.0};
  canvas.text({corner.x, 7}, shortened(chart.y.label, 60), Anchor::start, ink, chart.y.label);
  for (const Ruler::Tick& tick : y.ticks()) {
    const double height = corner.y + (1 - tick.share) * area.y;
    canvas.line({{corner.x, height}, {corner.x + area.x, height}}, grid);
    canvas.text({corner.x - 7, height}, tick.label, Anchor::end);
  }
  const double bottom = draw_x_axis(canvas, x, corner, area, chart.x.label);
  canvas.box(corner, area, frame);
  for (const model::Curve& curve : chart.curves)
    draw_curve(canvas, curve, [&](double a, double b) {
      return Point{corner.x + x.share(a) * area.x, corner.y + (1 - y.share(b)) * area.y};
    });
  canvas.size.y = draw_legend(canvas, chart, {corner.x, bottom});
  return canvas;
}

}  // namespace

Canvas draw(const std::vector<model::Chart>& charts) {
  Canvas canvas;
  for (const model::Chart& chart : charts)
    canvas.add(draw_chart(chart), {0, canvas.size.y + (canvas.size.y > 0 ? 12 : 0)});
  return canvas;
}

Canvas draw(const model::Bars& bars) {
  constexpr double pitch = 20;
  constexpr double length = 400;
  constexpr std::size_t longest = 36;
  double low = 0;
  double high = 0;
  double left = 30;
  for (const auto& [name, value] : bars.bars) {
    std::tie(low, high) = std::pair(std::min(low, value), std::max(high, value));
    left = std::max(left, width_of(shortened(name, longest)) + 10);
  }
  const Ruler ruler =
      horizontal(length, [&](int count) { return Ruler(model::Axis::Scale::linear, low, high, count); });
  Canvas canvas;
  const double height = pitch * static_cast<double>(bars.bars.size()) + 6;
  canvas.size.y = draw_x_axis(canvas, ruler, {left, 0}, {length, height}, bars.label);
  const double zero = left + ruler.share(0) * length;
  double y = 3 + pitch / 2;
  for (const auto& [name, value] : bars.bars) {
    const double end = left + ruler.share(value) * length;
    const std::string figure = sema::format_number(value, 3);
    canvas.box({std::min(zero, end), y - 7}, {std::abs(end - zero), 14},
               {"none", palette[value < 0 ? 1 : 0]});
    canvas.text({left - 8, y}, shortened(name, longest), Anchor::end, ink, name);
    canvas.text({left + length + 10, y}, figure, Anchor::start, faint);
    canvas.size.x = std::max(canvas.size.x, left + length + 10 + width_of(figure));
    y += pitch;
  }
  canvas.line({{zero, 0}, {zero, height}});
  return canvas;
}

}  // namespace rel::drawing
