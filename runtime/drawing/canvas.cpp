#include "runtime/drawing/canvas.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/syntax/encoding.h"
#include "runtime/drawing/drawing.h"

namespace rel::drawing {
namespace {

std::string attributes_of(const Pen& pen) {
  return fmt::format(R"(stroke="{}" fill="{}" stroke-width="{}"{}{})", pen.stroke, pen.fill, pen.width,
                     pen.opacity == 1 ? "" : fmt::format(R"( fill-opacity="{}")", pen.opacity),
                     pen.dashes.empty() ? "" : fmt::format(R"( stroke-dasharray="{}")", pen.dashes));
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const auto [code, bytes] = syntax::first_character(text);
    if (code == '<' || code == '>' || code == '&' || code == '"' || code == '\'') {
      safe += fmt::format("&#{};", static_cast<unsigned>(code));
    } else {
      const bool is_allowed =
          bytes > 0 && (code >= ' ' || code == '\n' || code == '\t') && code != 0xFFFE && code != 0xFFFF;
      safe += is_allowed ? text.substr(0, bytes) : "\uFFFD";
    }
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return safe;
}

std::string shortened(const std::string& text, std::size_t characters) {
  const std::size_t count = syntax::count_characters(text);
  if (count <= characters) return text;
  const std::size_t tail = characters / 3;
  return text.substr(0, syntax::skip_characters(text, characters - 1 - tail)) + "…" +
         text.substr(syntax::skip_characters(text, count - tail));
}

std::vector<std::string> wrapped(std::string_view text, std::size_t characters) {
  std::vector<std::string> lines;
  do {
    std::size_t end = std::min(text.size(), syntax::skip_characters(text, characters));
    if (const std::size_t stop = text.substr(0, end + 1).find('\n'); stop != std::string_view::npos) {
      end = stop;
    } else if (const std::size_t space = text.rfind(' ', end);
               end < text.size() && space < text.size() && space > text.find_first_not_of(' ')) {
      end = space;
    }
    lines.emplace_back(text.substr(0, end));
    text.remove_prefix(end +
                       (text.substr(end).starts_with(' ') || text.substr(end).starts_with('\n') ? 1 : 0));
  } while (!text.empty());
  return lines;
}

double width_of(std::string_view text) {
  double width = 0;
  while (!text.empty()) {
    const auto [code, bytes] = syntax::first_character(text);
    const auto is_among = [letter = text[0]](std::string_view letters) {
      return letters.find(letter) != std::string_view::npos;
    };
    width += code >= 0x2000 || is_among("mwMW@%")           ? 12
             : is_among(" iljtfrI.,:;'|()[]/-")             ? 4.8
             : is_among("<>=+&#^~")                         ? 10.1
             : code >= 0x80 || (code >= 'A' && code <= 'Z') ? 9.4
                                                            : 7.7;
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return width;
}

void Canvas::path(const std::string& data, const Pen& pen) {
  elements_ += fmt::format("<path d=\"{}\" {}/>\n", data, attributes_of(pen));
}

void Canvas::line(const std::vector<Point>& points, const Pen& pen) {
  std::string data;
  for (const Point& point : points)
    data += fmt::format("{}{:.1f} {:.1f}", data.empty() ? 'M' : 'L', point.x, point.y);
  path(data, pen);
}

void Canvas::box(Point corner, Point extent, const Pen& pen, double rounding) {
  elements_ +=
      fmt::format("<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{:.1f}\" rx=\"{:.1f}\" {}/>\n",
                  corner.x, corner.y, extent.x, extent.y, rounding, attributes_of(pen));
}

void Canvas::circle(Point centre, double radius, const Pen& pen) {
  elements_ += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{}\" {}/>\n", centre.x, centre.y, radius,
                           attributes_of(pen));
}

void Canvas::text(Point at, const std::string& text, Anchor anchor, std::string_view colour,
                  const std::string& whole) {
  constexpr std::array anchors{"start", "middle", "end"};
  if (text.empty()) return;
  elements_ +=
      fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\" fill=\"{}\">{}{}</text>\n", at.x,
                  at.y + 4.2, anchors.at(static_cast<std::size_t>(anchor)), colour, escaped(text),
                  whole.empty() || text.starts_with(whole) ? "" : "<title>" + escaped(whole) + "</title>");
}

void Canvas::heading(Point at, const std::string& text) {
  elements_ += fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" font-weight=\"bold\" fill=\"{}\">{}</text>\n",
                           at.x, at.y + 4.2, ink, escaped(text));
}

void Canvas::add(const Canvas& other, Point offset) {
  elements_ += fmt::format("<g transform=\"translate({:.1f} {:.1f})\">\n{}</g>\n", offset.x, offset.y,
                           other.elements_);
  size = {std::max(size.x, offset.x + other.size.x), std::max(size.y, offset.y + other.size.y)};
}

std::string label_of(const model::Outline& part, std::size_t characters) {
  return shortened(part.name, characters) + (part.is_repeated ? " †" : "") + (part.is_critical ? " *" : "");
}

Pen pen_for(const model::Outline& part) { return part.is_critical ? Pen{alarm, "none", 2.4} : Pen(); }

Canvas box_of(const model::Outline& part, std::size_t characters, double least_width) {
  constexpr std::size_t most_lines = 4;
  constexpr double pitch = 15;
  std::vector<std::pair<std::string, std::string_view>> lines{{label_of(part, characters), ink}};
  std::vector<std::string> description = wrapped(part.description, 22);
  if (description.size() > most_lines) {
    description.resize(most_lines);
    description.back() += " …";
  }
  if (part.is_box()) description.push_back(part.note);
  for (const std::string& line : description) lines.emplace_back(line, faint);
  lines.emplace_back(part.chance, palette[0]);
  std::erase_if(lines, [](const auto& line) { return line.first.empty(); });
  Canvas made;
  made.size = {std::max(44.0, least_width), 11 + pitch * static_cast<double>(lines.size())};
  for (const auto& line : lines) made.size.x = std::max(made.size.x, width_of(line.first) + 14);
  Pen pen = part.is_repeated && !part.is_critical ? Pen{palette[1]} : pen_for(part);
  pen.fill = !part.is_box()      ? "white"
             : part.is_repeated  ? "#FDF0E6"
             : part.note.empty() ? "#EAF3F9"
                                 : "#F1F1F1";
  made.box({0, 0}, made.size, pen, 2);
  double y = 13 - pitch;
  for (const auto& [text, colour] : lines)
    made.text(
        {made.size.x / 2, y += pitch}, text, Anchor::middle, colour,
        part.description.empty() ? (colour == ink ? part.name : "") : part.name + ": " + part.description);
  return made;
}

Svg to_svg(const model::Picture& picture, const std::string& name, const Budget& budget) {
  constexpr double margin = 10;
  Canvas page;
  const std::string title = shortened(picture.title, 100);
  if (!title.empty()) {
    page.heading({margin, margin + 6}, title);
    page.size = {margin + 1.2 * width_of(title), 22};
  }
  const auto draw_any = [&]<class Content>(const Content& content) {
    if constexpr (std::is_same_v<Content, model::Sketch>) {
      return draw(content, budget);
    } else {
      return draw(content);
    }
  };
  page.add(std::visit(draw_any, picture.content), {margin, page.size.y + margin});
  for (const std::string& note : picture.notes) {
    page.size.y += 4;
    for (const std::string& line : wrapped(note, 110)) {
      page.text({margin, page.size.y + 10}, line, Anchor::start, faint);
      page.size = {std::max(page.size.x, margin + width_of(line)), page.size.y + 16};
    }
  }
  std::string text = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}" role="img" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="12" stroke-linejoin="round">)"
      "\n<title>{2}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{3}</svg>\n",
      page.size.x + margin, page.size.y + margin, escaped(picture.title.empty() ? name : picture.title),
      page.elements());
  return {std::move(text), page.size.x + margin, page.size.y + margin};
}

}  // namespace rel::drawing
