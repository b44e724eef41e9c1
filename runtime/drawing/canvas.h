// SVG, a shape at a time. Lengths are pixels, and y runs downwards.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "compiler/model/picture.h"
#include "compiler/support/budget.h"

namespace rel::drawing {

// For the text of an element or attribute, in XML or HTML.
std::string escaped(std::string_view text);
// With an ellipsis in the middle if it is longer.
std::string shortened(const std::string& text, std::size_t characters);
// In lines of at most that many characters, which break at a space where they can.
std::vector<std::string> wrapped(std::string_view text, std::size_t characters);
// At 12 px. It errs on the wide side, since the font is the reader's.
double width_of(std::string_view text);

// Okabe and Ito's, which stay apart for colour-blind readers.
constexpr std::array<std::string_view, 7> palette{"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                                  "#E69F00", "#56B4E9", "#000000"};
constexpr std::string_view ink = "#222";
constexpr std::string_view faint = "#666";
constexpr std::string_view alarm = "#B3001B";

struct Point {
  double x;
  double y;
};

struct Pen {
  std::string_view stroke = ink;
  std::string_view fill = "none";
  double width = 1.2;
  std::string_view dashes = {};
  double opacity = 1;  // of the fill
};

enum class Anchor : std::uint8_t { start, middle, end };

class Canvas {
 public:
  void path(const std::string& data, const Pen& pen = {});
  void line(const std::vector<Point>& points, const Pen& pen = {});
  void box(Point corner, Point size, const Pen& pen = {}, double rounding = 0);
  void circle(Point centre, double radius, const Pen& pen = {});
  // `at` is halfway up the letters. `whole` shows on hovering, if it is more than the text.
  void text(Point at, const std::string& text, Anchor anchor = Anchor::middle, std::string_view colour = ink,
            const std::string& whole = {});
  void heading(Point at, const std::string& text);
  void add(const Canvas& other, Point offset);

  [[nodiscard]] const std::string& elements() const { return elements_; }
  Point size{0, 0};

 private:
  std::string elements_;
};

// A part's name, with its marks.
std::string label_of(const model::Outline& part, std::size_t characters);
// With its name, description and chance; and with its note, if it is a component or folded.
Canvas box_of(const model::Outline& part, std::size_t characters, double least_width = 0);
// Heavier on the critical path.
Pen pen_for(const model::Outline& part);

Canvas draw(const std::vector<model::Chart>& charts);
Canvas draw(const model::Bars& bars);
Canvas draw(const model::BlockDiagram& diagram);
Canvas draw(const model::FaultTree& tree);
Canvas draw(const model::EventTree& tree);
Canvas draw(const model::Sketch& sketch, const Budget& budget);

}  // namespace rel::drawing
