// Results for people: friendly units, seven digits, and a chance near 1 by its distance from 1.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/syntax/encoding.h"
#include "runtime/formats/printer.h"

namespace rel::formats {
namespace {

using Kind = Datum::Kind;
using sema::format_number;

constexpr std::size_t most_rows = 1000;
constexpr std::size_t rows_at_each_end = 10;

// The positions to show; `size` itself stands for the gap in a long list.
std::vector<std::size_t> shown_positions(std::size_t size) {
  std::vector<std::size_t> positions;
  for (std::size_t i = 0; i < size; ++i) {
    if (size > most_rows && i == rows_at_each_end) {
      positions.push_back(size);
      i = size - rows_at_each_end;
    }
    positions.push_back(i);
  }
  return positions;
}

// One unit serves a whole list: that of its middling magnitude.
const sema::Unit& friendly_unit(const Datum& datum) {
  std::vector<double> sizes;
  for (const std::size_t i : shown_positions(datum.numbers.size())) {
    if (i < datum.numbers.size() && std::isnormal(datum.numbers[i]))
      sizes.push_back(std::abs(datum.unit.to_internal(datum.numbers[i])));
  }
  std::ranges::sort(sizes);
  return datum.display.unit_for(sizes.empty() ? 0 : sizes[sizes.size() / 2]);
}

std::optional<double> distance_from_one(const Datum& datum, std::size_t i) {
  if (datum.complements.empty() || !datum.unit.name.empty()) return {};
  const double rest = datum.complements[i];
  return rest > 0 && rest < 1e-3 ? std::optional(rest) : std::nullopt;
}

std::string number_text(const Datum& datum, std::size_t i, const sema::Unit& unit) {
  const double value = datum.numbers[i];
  if (datum.is_truth) return value != 0 ? "true" : "false";
  if (const std::optional<double> rest = distance_from_one(datum, i);
      rest && (datum.digits <= 7 || *rest < 1e-10)) {
    return *rest < 1e-10 ? "1 - " + format_number(*rest, datum.digits)
                         : format_number(value, 4 - static_cast<int>(std::log10(*rest)));
  }
  const double shown =
      unit.name == datum.unit.name ? value : unit.from_internal_neatly(datum.unit.to_internal(value));
  // Only a whole should look like one.
  const double whole = unit.name == "%" ? 100 : 1;
  const bool is_nearly_whole =
      unit.dimension == sema::DimensionId::none && shown < whole && shown > whole * (1 - 1e-4);
  return format_number(
      shown,
      std::max(datum.digits,
               is_nearly_whole ? std::min(16, 4 - static_cast<int>(std::log10(1 - shown / whole))) : 0));
}

std::string with_unit(const std::string& text, const sema::Unit& unit) {
  return unit.name.empty() ? text : text + " " + unit.name;
}

// A second reading of a single number.
std::string aside(const Datum& datum) {
  constexpr double year = 8760;
  if (datum.kind != Kind::number) return {};
  if (const std::optional<double> rest = distance_from_one(datum, 0); rest && *rest >= 1e-10)
    return fmt::format(" (1 - {})", format_number(*rest));
  const bool is_long_time = datum.unit.name == "h" && datum.display.choices.size() > 1 &&
                            std::isfinite(datum.numbers[0]) && datum.numbers[0] >= year;
  return is_long_time ? fmt::format(" ({} yr)", format_number(datum.numbers[0] / year, 4)) : "";
}

// What is as good as exact, or named in the query itself, goes without saying.
std::string method_note(const Result& result) {
  const bool is_plain = result.method == "exact" || result.method.starts_with("quadrature") ||
                        result.method.starts_with("root") || result.method.starts_with("Latin");
  return is_plain || result.method.empty() ? "" : "  [" + result.method + "]";
}

class TextPrinter final : public Printer {
 public:
  using Printer::Printer;

  void print(const Result& result) override {
    const Datum& value = result.value;
    if (std::exchange(after_block_, value.kind >= Kind::table) || (after_block_ && has_printed_))
      buffer_ += '\n';
    has_printed_ = true;
    if (result.is_assertion) {
      buffer_ += result.query + (value.numbers[0] != 0 ? ": holds\n" : ": FAILS\n");
      for (const auto& [text, side] : result.sides) add_named("  " + text, side);
    } else if (value.kind == Kind::table) {
      buffer_ += result.query + method_note(result) + '\n';
      add_table(value);
    } else if (value.kind == Kind::record) {
      buffer_ += result.query + method_note(result) + '\n';
      for (std::size_t i = 0; i < value.items.size(); ++i) add_named("  " + value.names[i], value.items[i]);
    } else if (value.kind == Kind::text && result.query.starts_with('"') && result.query.ends_with('"')) {
      buffer_ += value.text + '\n';
    } else {
      add_named(result.query, value, method_note(result));
    }
    flush(true);
  }

  [[nodiscard]] bool shows_complements() const override { return true; }

 private:
  void add_named(const std::string& name, const Datum& value, const std::string& note = {}) {
    buffer_ += fmt::format("{} = {}{}{}\n", name, to_text(value), aside(value), note);
  }

  void add_table(const Datum& table) {
    const std::vector<std::size_t> rows = shown_positions(table.size());
    std::vector<std::string> lines(rows.size() + 1);
    for (std::size_t index = 0; index < table.items.size(); ++index) {
      const Datum& column = table.items[index];
      const bool is_numeric = column.kind == Kind::numbers;
      const sema::Unit unit = is_numeric ? friendly_unit(column) : sema::Unit();
      std::vector<std::string> cells{table.names[index] + (unit.name.empty() ? "" : " [" + unit.name + "]")};
      for (const std::size_t row : rows) {
        cells.push_back(row == table.size() ? "..."
                        : is_numeric        ? number_text(column, row, unit)
                                            : to_text(column.items[row]));
      }
      const std::size_t width =
          syntax::count_characters(std::ranges::max(cells, {}, syntax::count_characters));
      for (std::size_t line = 0; line < lines.size(); ++line) {
        const std::string padding(width - syntax::count_characters(cells[line]), ' ');
        lines[line] += "  " + (is_numeric ? padding + cells[line] : cells[line] + padding);
      }
    }
    for (const std::string& line : lines) buffer_ += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
    if (table.size() > most_rows)
      buffer_ += fmt::format("  ({} rows; --csv or --json prints them all)\n", table.size());
  }

  bool has_printed_ = false;
  bool after_block_ = false;
};

}  // namespace

std::string to_text(const Datum& datum) {
  if (datum.kind == Kind::text) return datum.text;
  const bool is_numeric = datum.kind <= Kind::numbers;
  const sema::Unit unit = is_numeric ? friendly_unit(datum) : sema::Unit();
  if (datum.kind == Kind::number) return with_unit(number_text(datum, 0, unit), unit);
  const std::size_t size = is_numeric ? datum.numbers.size() : datum.items.size();
  std::string text;
  for (const std::size_t i : shown_positions(size)) {
    text += i == 0 ? "" : ", ";
    if (i < datum.names.size()) text += datum.names[i] + " = ";
    text += i == size    ? fmt::format("... {} more ...", size - 2 * rows_at_each_end)
            : is_numeric ? number_text(datum, i, unit)
                         : to_text(datum.items[i]);
  }
  return datum.names.empty() ? with_unit("[" + text + "]", unit) : "(" + text + ")";
}

std::unique_ptr<Printer> make_text_printer(Write write) {
  return std::make_unique<TextPrinter>(std::move(write));
}

}  // namespace rel::formats
