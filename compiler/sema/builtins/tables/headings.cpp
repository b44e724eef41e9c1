#include "compiler/sema/builtins/tables/headings.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/syntax/csv_layout.h"

namespace rel::sema {
namespace {

using syntax::CsvRow;

// A header in capitals takes its unit along. These have no twin in another case, as mW has in MW.
std::string in_usual_case(const std::string& unit) {
  for (const char* usual : {"h", "min", "wk", "yr", "hours", "days", "years", "FIT", "fpmh", "1/h", "km",
                            "FIT/km", "degC", "°C", "eV"}) {
    if (folded(unit) == folded(usual)) return usual;
  }
  return unit;
}

bool is_in_brackets(std::string_view cell) {
  return (cell.starts_with('[') && cell.ends_with(']')) || (cell.starts_with('(') && cell.ends_with(')'));
}

class HeaderReader {
 public:
  HeaderReader(ValueContext& context, const Frame* frame) : context_(context), frame_(frame) {}

  // In round brackets, what is no unit belongs to the name.
  [[nodiscard]] Heading heading_of(const CsvRow& header, std::size_t column) const {
    Heading plain{column, std::string(header.cell(column))};
    const bool is_square = plain.name.ends_with(']');
    const std::size_t open = plain.name.rfind(is_square ? '[' : '(');
    if (open == std::string::npos || (!is_square && !plain.name.ends_with(')'))) return plain;
    Heading heading{column, plain.name.substr(0, open)};
    heading.name.erase(heading.name.find_last_not_of(' ') + 1);
    set_unit(heading, header, plain.name.substr(open + 1, plain.name.size() - open - 2));
    return heading.problem && !is_square ? plain : heading;
  }

  // It has a unit above some numbers, and nothing that could be data.
  [[nodiscard]] bool has_units(const CsvRow& row, std::span<const CsvRow> below) const {
    if (std::ranges::any_of(row.cells, syntax::looks_like_number)) return false;
    bool has_unit = row.cells[0].empty() && std::ranges::all_of(row.cells, says_nothing);
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      const std::string& cell = row.cells[column];
      if (says_nothing(cell)) continue;
      if (syntax::holds_numbers(below, column)) {
        Heading trial{column, {}};
        set_unit(trial, row, cell);
        has_unit |= is_in_brackets(cell) || !trial.problem;
      } else if (!is_in_brackets(cell) && cell.find('/') == std::string::npos && folded(cell) != "text") {
        return false;
      }
    }
    return has_unit;
  }

  void add_unit(Heading& heading, const CsvRow& row, std::span<const CsvRow> below) const {
    const std::string cell(row.cell(heading.column));
    const std::string written = is_in_brackets(cell) ? cell.substr(1, cell.size() - 2) : cell;
    if (says_nothing(written) || (!syntax::holds_numbers(below, heading.column) && folded(written) != "text"))
      return;
    const std::optional<Unit> above = heading.unit;
    set_unit(heading, row, written);
    if (above && !heading.problem &&
        (above->dimension != heading.unit->dimension || above->factor != heading.unit->factor ||
         above->zero != heading.unit->zero))
      heading.problem = {place_of_cell(row, heading) + "this unit differs from the one in the header"};
  }

 private:
  static bool says_nothing(std::string_view cell) {
    constexpr std::array words{"", "-", "–", "#", "unit", "units", "unit:", "units:", "0/1", "1/0"};
    return std::ranges::count(words, folded(cell)) > 0;
  }

  [[nodiscard]] Unit unit_of(const std::string& written) const {
    try {
      return parse_unit(context_, frame_, written);
    } catch (const syntax::Failure&) {
      return parse_unit(context_, frame_, in_usual_case(written));
    }
  }

  void set_unit(Heading& heading, const CsvRow& row, const std::string& written) const {
    heading.is_text = folded(written) == "text";
    try {
      if (!heading.is_text) heading.unit = written.empty() || written == "-" ? Unit() : unit_of(written);
    } catch (const syntax::Failure& failure) {
      heading.problem = {place_of_cell(row, heading) + failure.diagnostic.message, failure.diagnostic.hint};
    }
  }

  ValueContext& context_;
  const Frame* frame_;
};

void make_names_differ(std::vector<Heading>& headings) {
  std::map<std::string, std::size_t> counts;
  for (const Heading& heading : headings) ++counts[folded(heading.name)];
  std::map<std::string, std::size_t> taken;
  for (Heading& heading : headings) {
    const std::string stem = heading.name;
    if (counts[folded(stem)] == 1) continue;
    while (counts.contains(folded(heading.name)))
      heading.name = fmt::format("{} {}", stem, ++taken[folded(stem)]);
  }
}

}  // namespace

std::string place_of_cell(const CsvRow& row, const Heading& heading) {
  return fmt::format("row {}, column {}{}: ", row.number, heading.column + 1,
                     heading.name.empty() ? "" : " (" + heading.name + ")");
}

std::vector<Heading> take_headings(ValueContext& context, const Frame* frame, std::span<const CsvRow>& rows) {
  const HeaderReader reader(context, frame);
  const CsvRow& header = rows[0];
  const CsvRow* units = rows.size() > 2 && reader.has_units(rows[1], rows.subspan(2)) ? &rows[1] : nullptr;
  rows = rows.subspan(units != nullptr ? 2 : 1);
  std::vector<Heading> headings;
  for (std::size_t column = 0; column < header.width; ++column) {
    Heading heading = reader.heading_of(header, column);
    if (heading.name.empty()) {
      if (std::ranges::all_of(rows, [&](const CsvRow& row) { return row.cell(column).empty(); })) continue;
      heading.name = fmt::format("column {}", column + 1);
    }
    if (units != nullptr) reader.add_unit(heading, *units, rows);
    headings.push_back(std::move(heading));
  }
  make_names_differ(headings);
  return headings;
}

}  // namespace rel::sema
