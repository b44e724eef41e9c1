// Pictures as SVG, and as text for a terminal.
#pragma once

#include "compiler/model/picture.h"
#include "compiler/support/budget.h"

namespace rel::drawing {

// One <svg> element, which stands alone or inside HTML. `name` is for those who cannot see it.
struct Svg {
  std::string text;
  double width;
  double height;
};
Svg to_svg(const model::Picture& picture, const std::string& name, const Budget& budget);

constexpr std::size_t terminal_columns = 100;

// Whole lines.
std::string to_text(const model::Picture& picture);

}  // namespace rel::drawing
