#include "compiler/syntax/csv.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/syntax/csv_layout.h"
#include "compiler/syntax/diagnostic.h"
#include "compiler/syntax/encoding.h"

namespace rel::syntax {
namespace {

std::string trimmed(std::string_view cell) {
  for (std::size_t size = SIZE_MAX; cell.size() != size;) {
    size = cell.size();
    for (const std::string_view blank : {" ", "\t", "\u00A0", "\u202F"}) {
      if (cell.starts_with(blank)) cell.remove_prefix(blank.size());
      if (cell.ends_with(blank)) cell.remove_suffix(blank.size());
    }
  }
  return std::string(cell);
}

// `rest` follows a quote. Some exports do not double the quote that stands for inches: "0.1" pitch, 2 pins".
bool is_inside_cell(std::string_view rest, char delimiter) {
  const auto ends_cell = [&](std::size_t at) {
    at = rest.find_first_not_of(' ', at);
    return at == std::string_view::npos || rest[at] == delimiter || rest[at] == '\r' || rest[at] == '\n';
  };
  if (ends_cell(0)) return false;
  const std::size_t next = rest.find_first_of("\"\r\n");
  return next != std::string_view::npos && rest[next] == '"' && rest[next - 1] != delimiter &&
         ends_cell(next + 1);
}

// Takes the part of a cell that is in quotes, if there is one.
std::string take_quoted(std::string_view& text, char delimiter, std::size_t row) {
  const std::size_t start = text.find_first_not_of(' ');
  std::string cell;
  if (start == std::string_view::npos || text[start] != '"') return cell;
  for (text.remove_prefix(start + 1);;) {
    const std::size_t end = text.find('"');
    if (end == std::string_view::npos) fail({}, fmt::format("row {}: a quote is never closed", row));
    cell += text.substr(0, end);
    text.remove_prefix(end + 1);
    if (text.starts_with('"')) {
      text.remove_prefix(1);
    } else if (!is_inside_cell(text, delimiter)) {
      return cell;
    }
    cell += '"';
  }
}

std::vector<CsvRow> split(std::string_view text, char delimiter, std::size_t first_row, std::size_t most_rows,
                          const Budget& budget = {}) {
  const std::string stops{delimiter, '\r', '\n'};
  std::vector<CsvRow> rows;
  for (std::size_t number = first_row; !text.empty() && rows.size() < most_rows; ++number) {
    budget.check_interrupt();
    CsvRow row{number, {}};
    for (bool goes_on = true; goes_on;) {
      const std::string quoted = take_quoted(text, delimiter, number);
      const std::size_t end = std::min(text.find_first_of(stops), text.size());
      row.cells.push_back(trimmed(quoted + std::string(text.substr(0, end))));
      row.is_quoted &= text.substr(0, end).find_first_not_of(' ') == std::string_view::npos;
      text.remove_prefix(end);
      goes_on = text.starts_with(delimiter);
      text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, text.size()));
    }
    row.width = row.cells.size();
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    if (!row.cells.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

// The one that splits the header into the most cells, preferring one that also fits the rows below.
char find_delimiter(std::string_view text) {
  std::tuple<bool, std::size_t, char> best{false, 1, ','};
  for (const char delimiter : {'\t', ';', ','}) {
    std::vector<CsvRow> rows;
    try {
      rows = split(text, delimiter, 1, 70);
    } catch (const Failure&) {
      continue;
    }
    drop_preamble(rows);
    if (rows.empty() || rows[0].cells.size() < 2) continue;
    const bool fits = std::ranges::all_of(std::span(rows).first(std::min<std::size_t>(rows.size(), 30)),
                                          [&](const CsvRow& row) { return row.width == rows[0].width; });
    best = std::max(best, {fits, rows[0].cells.size(), delimiter});
  }
  return std::get<2>(best);
}

}  // namespace

bool looks_like_number(std::string_view written) {
  const std::string plain = plain_signs(written);
  const std::string_view cell = plain;
  const std::size_t start = cell.find_first_not_of("+-.,");
  const bool is_date = std::ranges::count(cell, '.') == 2 && cell.size() - cell.rfind('.') != 4;
  return !is_date && start <= 2 && cell[start] >= '0' && cell[start] <= '9' &&
         cell.find_first_not_of("0123456789+-.,eE") == std::string_view::npos &&
         cell.substr(start, cell.find_first_of("eE") - start).find_first_of("+-") == std::string_view::npos;
}

CsvSize measure_csv(std::string_view text) {
  CsvSize size;
  bool at_start = true;
  for (const char letter : text) {
    const bool ends_line = letter == '\n' || letter == '\r';
    size.lines += at_start && !ends_line ? 1 : 0;
    size.cells += letter == ',' || letter == ';' || letter == '\t' ? 1 : 0;
    at_start = ends_line;
  }
  size.cells += size.lines;
  return size;
}

Csv parse_csv(std::string_view text, const Budget& budget) {
  // Excel's line `sep=;` names the delimiter.
  const bool is_named = text.starts_with("sep=") && text.size() > 5 && (text[5] == '\r' || text[5] == '\n');
  Csv csv{is_named ? text[4] : find_delimiter(text), {}};
  csv.rows = split(text.substr(is_named ? 5 : 0), csv.delimiter, 1, SIZE_MAX, budget);
  drop_preamble(csv.rows);
  if (csv.rows.empty()) fail({}, "row 1: the file is empty");
  drop_footer(csv);
  CsvRow& header = csv.rows[0];
  if (std::ranges::all_of(header.cells, looks_like_number))
    fail({}, fmt::format("row {}: the first row must name the columns", header.number),
         "add a header such as: time [h],failed");
  // A comma too many in one row must not pass for a cell in a column without a name.
  const bool is_even =
      std::ranges::all_of(csv.rows, [&](const CsvRow& row) { return row.width == header.width; });
  for (const CsvRow& row : csv.rows) {
    if (row.is_quoted) header.width = std::max(header.width, row.cells.size());
    if (row.cells.size() <= header.cells.size() || is_even || row.is_quoted) continue;
    fail({},
         fmt::format("row {}, column {}: this row has {} cells, but the header has {}", row.number,
                     header.cells.size() + 1, row.cells.size(), header.cells.size()),
         csv.delimiter == ',' ? "a comma in a number such as 1,500 splits it; write 1500 or 1.5" : "");
  }
  return csv;
}

}  // namespace rel::syntax
