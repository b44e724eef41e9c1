#include "runtime/formats/html.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/drawing/canvas.h"
#include "runtime/drawing/drawing.h"
#include "runtime/formats/paths.h"

namespace rel::formats {
namespace {

using drawing::escaped;
using Kind = Datum::Kind;

constexpr std::string_view style_sheet = R"css(
body { font: 14px/1.45 Helvetica, Arial, sans-serif; color: #222; background: white; max-width: 860px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { margin-bottom: 0 }
h2 { border-bottom: 2px solid #0072B2; margin-top: 1.8em }
h2, h2 + p, h3, .caption { break-after: avoid }
a { color: #0072B2 }
nav ol { columns: 2; margin: 0 }
.banner { font-size: 17px; font-weight: bold; padding: 8px 12px; border-left: 6px solid #888; background: #F1F1F1 }
.banner.good { border-color: #009E73; background: #E8F6F1 }
.banner.bad { border-color: #B3001B; background: #FBE9EB }
small { display: block; max-width: 36em; color: #666; font-size: 12px; font-weight: normal }
table { border-collapse: collapse; margin: 0.6em 0; font-size: 13px }
th, td { border-bottom: 1px solid #ddd; padding: 3px 14px 3px 0; text-align: left; vertical-align: top; overflow-wrap: break-word }
td.long { overflow-wrap: anywhere }
th { border-bottom-color: #888 }
.number { text-align: right; font-variant-numeric: tabular-nums }
td.number, .word { white-space: nowrap }
.singles { width: 100%; table-layout: fixed }
.singles th:first-child { width: 42% }
.singles th:nth-child(2) { width: 28% }
code { font: 12px monospace }
.note, .method, .query { color: #666 }
.caption { margin: 1.3em 0 0.2em }
.fails { color: #B3001B; font-weight: bold; white-space: nowrap }
figure { margin: 0 }
figure, tr { break-inside: avoid }
svg { max-width: 100%; height: auto }
.scrolls { overflow-x: auto }
.scrolls svg { max-width: none }
@page { margin: 14mm }
@page wide { size: landscape }
@media print {
  body { margin: 0; max-width: none; padding: 0 }
  svg { max-height: 225mm }
  .wide { page: wide }
  .wide svg { max-height: 165mm }
  .screen { display: none }
    nav, .short, .singles { break-inside: avoid }
  .large section:first-child, .large section:has(figure) { break-before: page }
}
)css";

std::string accuracy_of(const Result& result, const Datum& value) {
  if (result.method == "exact") return "exact";
  const bool has_error = value.error && *value.error > 0 && std::isnormal(value.numbers[0]);
  return result.method +
         (has_error ? ", relative error " + sema::format_number(std::abs(*value.error / value.numbers[0]), 1)
                    : "");
}

// Only such a cell may break inside a word.
bool has_long_word(std::string_view text) {
  std::size_t length = 0;
  return std::ranges::any_of(text,
                             [&](char letter) { return (length = letter == ' ' ? 0 : length + 1) > 28; });
}

// As HTML, in which no line breaks at the sign of an exponent, or inside an option.
std::string as_prose(const std::string& text) {
  std::string html;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find(' ', start), text.size());
    const std::string word = escaped(text.substr(start, end - start));
    const bool stays_whole =
        word.size() < 24 && (word.starts_with("--") || word.find("e-") != std::string::npos);
    html += (start == 0 ? "" : " ") + (stays_whole ? "<span class=word>" + word + "</span>" : word);
  }
  return html;
}

std::string lines_of_cell(const std::string& text,
                          const std::function<std::string(const std::string&)>& to_html = escaped) {
  std::string html;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::string line = to_html(text.substr(start, end - start));
    html += start == 0 ? line : "<small>" + line + "</small>";
  }
  return html;
}

std::string name_of(const std::string& label, const std::string& query) {
  const std::string code = escaped(drawing::shortened(query, 400));
  return label.empty() ? "<code>" + code + "</code>"
                       : fmt::format("<b>{}</b> <code class=query>{}</code>", escaped(label), code);
}

}  // namespace

void HtmlPage::close_singles() {
  if (std::exchange(is_in_singles_, false)) body_ += "</tbody></table>\n";
}

void HtmlPage::heading(int level, const std::string& text) {
  close_singles();
  if (level == 2) body_ += sections_.empty() ? "<section>" : "</section>\n<section>";
  if (level == 2) sections_.push_back(text);
  body_ += fmt::format("<h{0}{1}>{2}</h{0}>\n", level,
                       level == 2 ? fmt::format(" id=s{}", sections_.size()) : "", escaped(text));
}

void HtmlPage::open_front() {
  close_singles();
  details_ = std::exchange(body_, {});
}

void HtmlPage::banner(const std::string& text, std::optional<bool> is_good) {
  body_ += fmt::format("<p class=\"banner{}\">{}</p>\n",
                       !is_good   ? ""
                       : *is_good ? " good"
                                  : " bad",
                       escaped(text));
}

void HtmlPage::paragraph(const std::string& text) {
  close_singles();
  if (!text.empty()) body_ += "<p>" + as_prose(text) + "</p>\n";
}

std::string HtmlPage::description_of(const std::string& name) const {
  const auto found = descriptions_.find(name);
  return found != descriptions_.end() ? found->second : "";
}

void HtmlPage::note(const std::string& text) {
  close_singles();
  body_ += "<p class=note>" + as_prose(text) + "</p>\n";
}

void HtmlPage::table(const Rows& rows, const std::vector<bool>& are_numeric) {
  close_singles();
  rows_written_ += rows.size();
  const bool is_short =
      rows.size() <= 12 && std::ranges::all_of(rows, [](const std::vector<std::string>& row) {
        return std::ranges::count(row[0], '\n') < 2;
      });
  for (const std::vector<std::string>& row : rows) {
    const bool is_head = &row == rows.data();
    body_ += !is_head ? "<tr>" : is_short ? "<table class=short><thead><tr>" : "<table><thead><tr>";
    for (std::size_t column = 0; column < row.size(); ++column) {
      const bool is_numeric = column < are_numeric.size() && are_numeric[column];
      const std::string about = is_head || is_numeric ? "" : description_of(row[column]);
      body_ += fmt::format("<{0}{1}>{2}</{0}>", is_head ? "th" : "td",
                           is_numeric                                 ? " class=number"
                           : row[column] == not_met                   ? " class=fails"
                           : has_long_word(row[column] + ' ' + about) ? " class=long"
                                                                      : "",
                           lines_of_cell(about.empty() ? row[column] : row[column] + '\n' + about));
    }
    body_ += is_head ? "</tr></thead><tbody>\n" : "</tr>\n";
  }
  body_ += "</tbody></table>\n";
}

void HtmlPage::single(const std::string& label, const std::string& query, const std::string& value,
                      const std::string& method) {
  if (!std::exchange(is_in_singles_, true))
    body_ +=
        "<table "
        "class=singles><thead><tr><th>Question</th><th>Result</th><th>Method</th></tr></thead><tbody>\n";
  body_ += fmt::format("<tr><td>{}</td><td>{}</td><td class=method>{}</td></tr>\n", name_of(label, query),
                       lines_of_cell(value, as_prose), as_prose(method));
}

// On paper, a wide picture lies on its side, and a very large event tree gives way to the table of its paths.
void HtmlPage::figure(const Result& result, const std::string& caption) {
  const auto [svg, width, height] = drawing::to_svg(*result.picture, result.query, budget_);
  const auto* tree = std::get_if<model::EventTree>(&result.picture->content);
  const bool is_wide = width > 1050 && height < 1000;
  if (tree == nullptr || (is_wide ? width < 1450 : width <= 1050 && height < 1300)) {
    body_ += fmt::format("<figure{}>{}{}</figure>\n", is_wide ? " class=wide" : "", caption, svg);
    return;
  }
  body_ += fmt::format("{}<div class=\"screen{}\">{}</div>\n", caption, width > 1300 ? " scrolls" : "", svg);
  note(
      "The tree's paths, each with the chances of its branches. Certain branches are left out, and so are "
      "those after an impossible one.");
  table(paths_of(*tree), {false, false, true, true});
}

// A field shares its row with its bounds.
void HtmlPage::record(const Result& result, const std::string& label) {
  const Datum& value = result.value;
  for (std::size_t i = 0; i < value.items.size(); ++i) {
    const bool is_whole = i == 0 && is_estimate(value);
    const bool has_bounds =
        is_whole || (i + 2 < value.items.size() && value.names[i + 1] == value.names[i] + "_low" &&
                     value.names[i + 2] == value.names[i] + "_high");
    const std::string bounds =
        has_bounds ? fmt::format("\n{} to {}", to_text(value.items[i + 1]), to_text(value.items[i + 2])) : "";
    single(i == 0 ? label : "",
           is_whole ? result.query : drawing::shortened(result.query, 80) + "." + value.names[i],
           with_aside(value.items[i]) + bounds, accuracy_of(result, value.items[i]));
    if (has_bounds) i += 2;
  }
}

void HtmlPage::result_table(const Datum& value, std::size_t longest) {
  // A very long table has a gap after this many rows.
  const std::size_t unbroken = value.size() > most_rows ? rows_at_each_end : value.size();
  Rows rows;
  std::vector<bool> are_numeric;
  for (std::size_t column = 0; column < value.items.size(); ++column) {
    std::vector<std::string> cells = cells_of(value, column);
    rows.resize(longest < most_rows ? 1 + std::min(longest, unbroken) : cells.size());
    const std::vector<Datum>& items = value.items[column].items;
    for (std::size_t row = 0; row < std::min(unbroken, items.size()); ++row) {
      for (const Datum& member : items[row].items) {
        if (const std::string about = description_of(member.text); !about.empty())
          cells[row + 1] += fmt::format("\n{}: {}", member.text, about);
      }
    }
    for (std::size_t row = 0; row < rows.size(); ++row) rows[row].push_back(std::move(cells[row]));
    are_numeric.push_back(value.items[column].kind == Kind::numbers);
  }
  table(rows, are_numeric);
  if (value.size() >= rows.size())
    note(fmt::format("There are {} rows in all. The query gives them with --csv.", value.size()));
}

void HtmlPage::result(const Result& result, const std::string& label, std::size_t longest_table) {
  const Datum& value = result.value;
  const auto caption = [&] {
    close_singles();
    return fmt::format(
        "<p class=caption>{}{}</p>\n", name_of(label, result.query),
        value.kind == Kind::text ? "" : " <span class=method>(" + escaped(result.method) + ")</span>");
  };
  if (result.picture) {
    figure(result, caption());
  } else if (value.kind == Kind::table && value.size() == 0) {
    single(label, result.query, "none", result.method);
  } else if (value.kind == Kind::table) {
    const std::string above = caption();
    body_ += above;
    result_table(value, longest_table);
  } else if (value.kind == Kind::record) {
    record(result, label);
  } else if (result.is_remark()) {
    paragraph(value.text);
  } else {
    single(label, result.query, with_aside(value), accuracy_of(result, value));
  }
}

std::string HtmlPage::finish(const std::string& subtitle) {
  close_singles();
  constexpr std::size_t many_sections = 6;
  constexpr std::size_t many_rows = 200;
  const bool is_large = sections_.size() >= many_sections || rows_written_ >= many_rows;
  std::string links;
  for (std::size_t i = 0; i < sections_.size(); ++i)
    links += fmt::format("<li><a href=\"#s{}\">{}</a></li>", i + 1, escaped(sections_[i]));
  if (is_large) body_ += "<nav><h3>Contents</h3><ol>" + links + "</ol></nav>\n";
  return fmt::format(R"(<!DOCTYPE html>
<html lang=en>
<head>
<meta charset=utf-8>
<meta http-equiv=Content-Security-Policy content="default-src 'none'; style-src 'unsafe-inline'">
<meta name=viewport content="width=device-width">
<title>{0}</title>
<style>{1}</style>
</head>
<body{3}>
<h1>{0}</h1>
<p class=note>{2}</p>
{4}<main>
{5}</section></main>
</body>
</html>
)",
                     escaped(title_), style_sheet, escaped(subtitle), is_large ? " class=large" : "", body_,
                     details_);
}

}  // namespace rel::formats
