#include "compiler/sema/builtins/life/column_hint.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/tables.h"
#include "compiler/syntax/unparse.h"

namespace rel::sema {
namespace {

class ColumnGuesser {
 public:
  ColumnGuesser(ValueContext& context, const Operand& table)
      : context_(context), table_(table), columns_(*table.value.as<Table>()->columns) {}

  std::string hint() {
    std::optional<std::size_t> status =
        take({"failed", "status", "censor", "cens", "event", "state", "delta", "suspen"}, false);
    const std::optional<std::size_t> since = take({"since"}, true);
    const std::optional<std::size_t> count =
        take({"count", "qty", "quantity", "freq", "weight", "number of", "number in"}, true);
    const std::optional<std::size_t> heat = take({"temp", "celsius", "degrees"}, true);
    std::optional<std::size_t> time = take({"time", "hour", "hrs", "cycle", "day", "week", "month", "year",
                                            "minute", "mile", "kilomet", "km", "dist", "life", "age", "dur"},
                                           true);
    for (std::size_t column = 0; !status && column < columns_.names.size(); ++column) {
      if (!taken_.contains(column) && levels_of(column).size() == 2) taken_.insert(*(status = column));
    }
    for (std::size_t column = columns_.names.size(); !time && column-- > 0;) {
      if (!taken_.contains(column) && is_list_of_numbers(columns_.values[column])) time = column;
    }
    std::string names = fmt::format("this table has {}", fmt::join(columns_.names, ", "));
    if (!time) return "life data need a column of times; " + names;
    if (heat && is_bare(*heat)) names += ". ZERO is 273.15 K for degrees Celsius, or 0 K for kelvins";
    taken_.insert(*time);
    for (std::size_t column = 0; column < columns_.names.size(); ++column) {
      if (count || taken_.contains(column) || !is_list_of_numbers(columns_.values[column]) ||
          is_row_number(column))
        continue;
      names += fmt::format(". If {} counts units, add count = {}", columns_.names[column], written(column));
    }
    std::string rest;
    if (count) rest += ", count = " + written(*count);
    if (since) rest += ", since = " + written(*since) + unit_for(*time);
    // Only the user knows the scale of a bare temperature.
    if (heat) rest += ", temperature = " + written(*heat) + (is_bare(*heat) ? " * 1 K + ZERO" : "");
    const auto call = [&](const std::string& failed) {
      return fmt::format("table(time = {}{}, failed = {}{})", written(*time), unit_for(*time), failed, rest);
    };
    if (!status) return fmt::format("{}. If all units failed, pass {}", names, call("true"));
    if (folded(columns_.names[*status]) == "failed")
      return fmt::format("{}. Pass {}", names, call(written(*status)));
    std::string text = names;
    for (const std::string& level : levels_of(*status)) {
      text += fmt::format(". If {} in {} marks a failure, pass {}", level, columns_.names[*status],
                          call(fmt::format("{} == {}", written(*status), level)));
    }
    return text != names ? text
                         : fmt::format("{}. Pass {}, with the value that marks a failure for X", names,
                                       call(written(*status) + " == X"));
  }

 private:
  // The column whose name holds the earliest of these stems.
  std::optional<std::size_t> take(std::initializer_list<std::string_view> stems, bool is_numeric) {
    for (const std::string_view stem : stems) {
      for (std::size_t column = 0; column < columns_.names.size(); ++column) {
        if (taken_.contains(column) || folded(columns_.names[column]).find(stem) == std::string::npos)
          continue;
        if (is_numeric ? !is_list_of_numbers(columns_.values[column])
                       : levels_of(column).empty() && stem != "status")
          continue;
        taken_.insert(column);
        return column;
      }
    }
    return {};
  }

  [[nodiscard]] std::string written(std::size_t column) const {
    return fmt::format("{}.{}", one_line(table_.span), syntax::quoted_name(columns_.names[column]));
  }

  [[nodiscard]] Number first_of(std::size_t column) const {
    return std::get<Number>(element_of(context_, columns_.values[column], 0));
  }
  [[nodiscard]] bool is_bare(std::size_t column) const {
    return first_of(column).dimension == DimensionId::none;
  }

  [[nodiscard]] bool is_row_number(std::size_t column) const {
    const std::vector<double> values =
        force_list(context_, {columns_.values[column], table_.span}, "the data of fit");
    return std::ranges::adjacent_find(values, [](double a, double b) { return b != a + 1; }) == values.end();
  }

  [[nodiscard]] std::string unit_for(std::size_t column) const {
    constexpr auto units =
        std::to_array<std::pair<std::string_view, std::string_view>>({{"hour", "h"},
                                                                      {"hrs", "h"},
                                                                      {"minute", "min"},
                                                                      {"day", "day"},
                                                                      {"week", "wk"},
                                                                      {"year", "yr"},
                                                                      {"km", "km"},
                                                                      {"kilometer", "km"},
                                                                      {"kilometre", "km"}});
    const std::string name = folded(columns_.names[column]);
    for (const auto& [stem, unit] : units) {
      // A header such as "1000 hours" or "kilohours" has a factor of its own.
      if (is_bare(column) && (name == stem || name == std::string(stem) + "s"))
        return fmt::format(" * 1 {}", unit);
    }
    return {};
  }

  // As they are written in Rel. There are none if they are too many for a status.
  [[nodiscard]] std::vector<std::string> levels_of(std::size_t column) const {
    constexpr std::size_t most_levels = 4;
    const Value& cells = columns_.values[column];
    if (!cells.is_list()) return {};
    std::set<std::string, std::greater<>> levels;
    if (is_list_of_numbers(cells)) {
      if (!is_bare(column)) return {};
      const bool are_truths = first_of(column).reading == Reading::truth;
      for (const double value : force_list(context_, {cells, table_.span}, "the data of fit")) {
        if (std::abs(value) > 9 || value != std::floor(value)) return {};
        levels.insert(are_truths ? fmt::format("{}", value != 0) : fmt::format("{}", value));
      }
    } else {
      for (const Value& cell : *cells.as<List>()->elements) {
        if (cell.is<Text>()) levels.insert(fmt::format("\"{}\"", cell.as<Text>()->value));
      }
    }
    if (levels.size() > most_levels) return {};
    return {levels.begin(), levels.end()};
  }

  ValueContext& context_;
  const Operand& table_;
  const Fields& columns_;
  std::set<std::size_t> taken_;
};

}  // namespace

std::string life_table_hint(ValueContext& context, const Operand& table) {
  const std::string unit = unknown_unit_hint(*table.value.as<Table>()->columns, "time");
  return unit.empty() ? ColumnGuesser(context, table).hint() : unit;
}

}  // namespace rel::sema
