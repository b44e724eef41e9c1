#include "runtime/formats/html.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/drawing/canvas.h"
#include "runtime/drawing/drawing.h"

namespace rel::formats {
namespace {

using drawing::escaped;
using Kind = Datum::Kind;

constexpr std::string_view style_sheet = R"css(
body { font: 14px/1.45 Helvetica, Arial, sans-serif; color: #222; background: white; max-width: 860px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { margin-bottom: 0 }
h2 { border-bottom: 2px solid #0072B2; margin-top: 1.8em }
h2, h3, .caption { break-after: avoid }
nav a { margin-right: 1.2em; color: #0072B2; display: inline-block }
table { border-collapse: collapse; margin: 0.6em 0; font-size: 13px }
th, td { border-bottom: 1px solid #ddd; padding: 3px 14px 3px 0; text-align: left; vertical-align: top }
th { border-bottom-color: #888; overflow-wrap: break-word }
.number { text-align: right; font-variant-numeric: tabular-nums }
td.number { white-space: nowrap }
.singles { width: 100%; table-layout: fixed }
.singles th:first-child { width: 42% }
.singles th:nth-child(2) { width: 28% }
code { font: 12px monospace }
.note, .method, .query { color: #666 }
.caption { margin: 1.3em 0 0.2em }
.fails { color: #B34700; font-weight: bold }
figure { margin: 0 }
figure, tr { break-inside: avoid }
svg { max-width: 100%; height: auto }
@media print { body { margin: 0; max-width: none } nav { display: none } }
)css";

std::string accuracy_of(const Result& result, const Datum& value) {
  if (result.method == "exact") return "exact";
  const bool has_error = value.error && *value.error > 0 && std::isnormal(value.numbers[0]);
  return result.method +
         (has_error ? ", relative error " + sema::format_number(std::abs(*value.error / value.numbers[0]), 1)
                    : "");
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
  if (level == 2) sections_.push_back(text);
  body_ += fmt::format("<h{0}{1}>{2}</h{0}>\n", level,
                       level == 2 ? fmt::format(" id=s{}", sections_.size()) : "", escaped(text));
}

void HtmlPage::note(const std::string& text) {
  close_singles();
  body_ += "<p class=note>" + escaped(text) + "</p>\n";
}

void HtmlPage::table(const Rows& rows, const std::vector<bool>& are_numeric) {
  close_singles();
  for (const std::vector<std::string>& row : rows) {
    const bool is_head = &row == rows.data();
    body_ += is_head ? "<table><thead><tr>" : "<tr>";
    for (std::size_t column = 0; column < row.size(); ++column)
      body_ += fmt::format("<{0}{1}>{2}</{0}>", is_head ? "th" : "td",
                           column < are_numeric.size() && are_numeric[column] ? " class=number" : "",
                           escaped(row[column]));
    body_ += is_head ? "</tr></thead><tbody>\n" : "</tr>\n";
  }
  body_ += "</tbody></table>\n";
}

void HtmlPage::single(const std::string& label, const std::string& query, const std::string& value,
                      const std::string& method, std::string_view style) {
  if (!std::exchange(is_in_singles_, true))
    body_ +=
        "<table "
        "class=singles><thead><tr><th>Question</th><th>Result</th><th>Method</th></tr></thead><tbody>\n";
  body_ += fmt::format("<tr><td>{}</td><td{}>{}</td><td class=method>{}</td></tr>\n", name_of(label, query),
                       style, escaped(value), escaped(method));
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
    const std::string above = caption();
    body_ += "<figure>" + above + drawing::to_svg(*result.picture, result.query, budget_) + "</figure>\n";
  } else if (result.is_assertion) {
    std::string verdict = value.numbers[0] != 0 ? "holds" : "FAILS";
    for (const auto& [text, side] : result.sides)
      verdict += text == to_text(side) ? "" : fmt::format("; {} is {}", text, to_text(side));
    single(label, result.query, verdict, result.method, value.numbers[0] != 0 ? "" : " class=fails");
  } else if (value.kind == Kind::table && value.size() == 0) {
    single(label, result.query, "none", result.method);
  } else if (value.kind == Kind::table) {
    const std::string above = caption();
    body_ += above;
    Rows rows;
    std::vector<bool> are_numeric;
    for (std::size_t column = 0; column < value.items.size(); ++column) {
      std::vector<std::string> cells = cells_of(value, column);
      rows.resize(std::min({cells.size(), 1 + longest_table,
                            longest_table < most_rows && value.size() > most_rows ? 11 : SIZE_MAX}));
      for (std::size_t row = 0; row < rows.size(); ++row) rows[row].push_back(std::move(cells[row]));
      are_numeric.push_back(value.items[column].kind == Kind::numbers);
    }
    table(rows, are_numeric);
    if (value.size() >= rows.size())
      note(fmt::format("There are {} rows in all. The query gives them with --csv.", value.size()));
  } else if (value.kind == Kind::record) {
    for (std::size_t i = 0; i < value.items.size(); ++i)
      single(label, drawing::shortened(result.query, 80) + "." + value.names[i], with_aside(value.items[i]),
             accuracy_of(result, value.items[i]));
  } else if (result.is_remark()) {
    close_singles();
    body_ += "<p>" + escaped(value.text) + "</p>\n";
  } else {
    single(label, result.query, with_aside(value), accuracy_of(result, value));
  }
}

std::string HtmlPage::finish(const std::string& subtitle) {
  close_singles();
  std::string links;
  for (std::size_t i = 0; i < sections_.size(); ++i)
    links += fmt::format("<a href=\"#s{}\">{}</a>", i + 1, escaped(sections_[i]));
  return fmt::format(R"(<!DOCTYPE html>
<html lang=en>
<head>
<meta charset=utf-8>
<meta http-equiv=Content-Security-Policy content="default-src 'none'; style-src 'unsafe-inline'">
<meta name=viewport content="width=device-width">
<title>{0}</title>
<style>{1}</style>
</head>
<body>
<h1>{0}</h1>
<p>{2}</p>
<nav>{3}</nav>
{4}</body>
</html>
)",
                     escaped(title_), style_sheet, escaped(subtitle), links, body_);
}

}  // namespace rel::formats
