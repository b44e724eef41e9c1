#include "runtime/formats/wording.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace rel::formats {
namespace {

using Kind = Datum::Kind;
using sema::format_number;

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

constexpr double year = 8760;

bool is_long_time(const Datum& datum) {
  return datum.kind == Kind::number && datum.unit.name == "h" && datum.display.choices.size() > 1 &&
         std::isfinite(datum.numbers[0]) && std::abs(datum.numbers[0]) >= year;
}

// A second reading of a single number.
std::string aside(const Datum& datum) {
  if (datum.kind != Kind::number) return {};
  if (const std::optional<double> rest = distance_from_one(datum, 0); rest && *rest >= 1e-10)
    return fmt::format(" (1 - {})", format_number(*rest));
  return is_long_time(datum) ? fmt::format(" ({} yr)", format_number(datum.numbers[0] / year, 4)) : "";
}

}  // namespace

std::string to_text(const Datum& datum) {
  if (datum.kind == Kind::text) return datum.text;
  const bool is_numeric = datum.kind == Kind::number || datum.kind == Kind::numbers;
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

std::string with_aside(const Datum& datum) { return to_text(datum) + aside(datum); }

bool is_estimate(const Datum& datum) {
  return datum.kind == Kind::record && datum.names.size() >= 3 && datum.names[0] == "estimate" &&
         datum.names[1] == "low" && datum.names[2] == "high";
}

std::string briefly(Datum datum) {
  if (is_estimate(datum))
    return fmt::format("{}\n{} to {}", briefly(datum.items[0]), briefly(datum.items[1]),
                       briefly(datum.items[2]));
  datum.digits = 4;
  return is_long_time(datum) ? format_number(datum.numbers[0] / year, 4) + " yr" : to_text(datum);
}

std::vector<std::string> cells_of(const Datum& table, std::size_t index) {
  const Datum& column = table.items[index];
  const bool is_numeric = column.kind == Kind::numbers;
  const sema::Unit unit = is_numeric ? friendly_unit(column) : sema::Unit();
  std::vector<std::string> cells{table.names[index] + (unit.name.empty() ? "" : " [" + unit.name + "]")};
  for (const std::size_t row : shown_positions(table.size()))
    cells.push_back(row == table.size() ? "..."
                    : is_numeric        ? number_text(column, row, unit)
                                        : to_text(column.items[row]));
  return cells;
}

}  // namespace rel::formats
