// A table as curves, or as bars if its rows have names.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/tables.h"
#include "compiler/sema/values/units.h"
#include "compiler/views/pictures/plotting.h"

namespace rel::sema {
namespace {

// From 1 at time 0.
model::Curve in_steps(const model::Curve& curve) {
  model::Curve steps{curve.name, {0}, {1}, curve.style};
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    steps.x.insert(steps.x.end(), 2, curve.x[i]);
    steps.y.insert(steps.y.end(), {steps.y.back(), curve.y[i]});
  }
  return steps;
}

class TablePlot {
 public:
  explicit TablePlot(PlotCall& plot)
      : plot_(plot),
        context_(plot.call.context),
        span_(plot.call[0].span),
        table_(*plot.call[0].value.as<Table>()),
        columns_(*table_.columns) {
    if (table_.unsorted) std::rethrow_exception(table_.unsorted);
    if (table_.rows == 0) fail(span_, "this table has no rows to plot");
    for (const Value& column : columns_.values) {
      if (!plot.call.has(PlotCall::x) || !plot.call.has(PlotCall::y)) used(column, span_);
    }
  }

  model::Picture::Content make() {
    const std::size_t x = choose_x();
    const std::vector<std::size_t> ys = choose_ys(x);
    if (!is_numeric(x)) return bars(x, ys);
    const std::vector<double> xs = values(x);
    const auto groups = groups_of(x);
    // Columns of one dimension share a chart.
    std::vector<model::Chart> charts;
    std::vector<std::size_t> leaders;
    for (const std::size_t y : ys) {
      const auto is_alike = [&](std::size_t other) {
        return kind_of(other).dimension == kind_of(y).dimension;
      };
      const auto place = static_cast<std::size_t>(std::ranges::find_if(leaders, is_alike) - leaders.begin());
      const bool is_alone = std::ranges::count_if(ys, is_alike) == 1;
      if (place == charts.size()) {
        leaders.push_back(y);
        charts.push_back({{columns_.names[x]}, {is_alone ? columns_.names[y] : ""}, {}});
      }
      const std::vector<double> all = values(y);
      for (auto [name, rows] : groups) {
        std::ranges::stable_sort(rows, {}, [&](std::size_t row) { return xs[row]; });
        model::Curve curve{is_alone ? name : columns_.names[y] + (name.empty() ? "" : ", " + name),
                           {},
                           {},
                           charts[place].curves.size(),
                           true,
                           rows.size() <= 20};
        for (const std::size_t row : rows) {
          curve.x.push_back(xs[row]);
          curve.y.push_back(all[row]);
        }
        if (columns_.is_stepped && x == 0) {
          curve = in_steps(curve);
        } else if (std::ranges::adjacent_find(curve.x) != curve.x.end()) {
          // Several values at one x are no curve.
          std::tie(curve.has_line, curve.has_marks) = std::pair(false, true);
        }
        charts[place].curves.push_back(std::move(curve));
      }
    }
    for (std::size_t i = 0; i < charts.size(); ++i) plot_.finish(charts[i], kind_of(x), kind_of(leaders[i]));
    return charts;
  }

 private:
  [[nodiscard]] bool is_numeric(std::size_t column) const {
    return is_list_of_numbers(columns_.values[column]);
  }
  [[nodiscard]] Number kind_of(std::size_t column) const {
    return std::get<Number>(element_of(context_, columns_.values[column], 0));
  }
  [[nodiscard]] std::vector<double> values(std::size_t column) const {
    return plot_.values({columns_.values[column], span_});
  }

  [[nodiscard]] std::size_t named(const Operand& name) const {
    const std::string& wanted = expect<Text>(context_, "plot", "the name of a column, in quotes", name).value;
    return static_cast<std::size_t>(&field_named(plot_.call[0], {wanted, name.span}) -
                                    columns_.values.data());
  }

  [[nodiscard]] std::string text_of(const Value& cell) const {
    if (const auto* text = cell.as<Text>()) return text->value;
    if (const auto* number = cell.as<Number>())
      return display_of(context_, *number).format(force(context_, *number, span_, "a plot"), 4);
    std::string joined;
    for (const Operand& part : elements_of(context_, "plot", {cell, span_}))
      joined += (joined.empty() ? "" : ", ") + text_of(part.value);
    return joined;
  }

  [[nodiscard]] std::string cell(std::size_t column, std::size_t row) const {
    return text_of(element_of(context_, columns_.values[column], row));
  }

  // Of a sweep, the variable with the most values.
  [[nodiscard]] std::size_t choose_x() const {
    if (plot_.call.has(PlotCall::x)) return named(plot_.call[PlotCall::x]);
    std::pair<std::size_t, std::size_t> best{0, 0};
    for (std::size_t column = 0; column < columns_.axes; ++column) {
      if (!is_numeric(column)) continue;
      std::vector<double> all = values(column);
      std::ranges::sort(all);
      best = std::max(best,
                      {static_cast<std::size_t>(std::unique(all.begin(), all.end()) - all.begin()), column});
    }
    return best.second;
  }

  [[nodiscard]] std::vector<std::size_t> choose_ys(std::size_t x) const {
    std::vector<std::size_t> ys;
    if (plot_.call.has(PlotCall::y)) {
      const Operand& given = plot_.call[PlotCall::y];
      for (const Operand& name :
           given.value.is_list() ? elements_of(context_, "plot", given) : std::vector{given}) {
        if (!is_numeric(ys.emplace_back(named(name)))) fail(name.span, "this column does not hold numbers");
      }
    }
    for (std::size_t column = columns_.axes; !plot_.call.has(PlotCall::y) && column < columns_.names.size();
         ++column) {
      if (column != x && is_numeric(column)) ys.push_back(column);
    }
    if (ys.empty()) fail(span_, "this table has no column of numbers to plot");
    return ys;
  }

  // The rows for each setting of a sweep's other variables.
  [[nodiscard]] std::vector<std::pair<std::string, std::vector<std::size_t>>> groups_of(std::size_t x) const {
    std::vector<std::size_t> others;
    std::vector<std::vector<double>> numbers;
    for (std::size_t column = 0; x < columns_.axes && column < columns_.axes; ++column) {
      if (column == x) continue;
      others.push_back(column);
      numbers.push_back(is_numeric(column) ? values(column) : std::vector<double>());
    }
    std::vector<std::pair<std::string, std::vector<std::size_t>>> groups;
    std::map<std::string, std::size_t> places;
    for (std::size_t row = 0; row < table_.rows; ++row) {
      std::string key;
      for (std::size_t i = 0; i < others.size(); ++i)
        key += numbers[i].empty() ? cell(others[i], row) + '\n' : fmt::format("{}\n", numbers[i][row]);
      const auto [entry, is_new] = places.try_emplace(key, groups.size());
      if (is_new) groups.emplace_back().first = setting(others, row);
      groups[entry->second].second.push_back(row);
    }
    return groups;
  }

  [[nodiscard]] std::string setting(const std::vector<std::size_t>& variables, std::size_t row) const {
    std::string name;
    for (const std::size_t column : variables)
      name += (name.empty() ? "" : ", ") + (is_numeric(column) ? columns_.names[column] + " = " : "") +
              cell(column, row);
    return name;
  }

  model::Bars bars(std::size_t x, const std::vector<std::size_t>& ys) {
    constexpr std::size_t most_bars = 20;
    plot_.refuse({PlotCall::log_x, PlotCall::log_y}, "bars");
    // Rel's own tables are ranked by one of these.
    const auto ranking = std::ranges::find_if(ys, [&](std::size_t y) {
      return columns_.names[y] == "criticality" || (columns_.names[y] == "probability" && y == ys.back());
    });
    if (ys.size() > 1 && (ranking == ys.end() || plot_.call.has(PlotCall::y)))
      fail(plot_.call.span, "bars show one column, but here are several",
           fmt::format("add y = \"{}\"", columns_.names[ys[0]]));
    const std::size_t y = ys.size() > 1 ? *ranking : ys[0];
    const std::vector<double> all = values(y);
    std::vector<std::size_t> rows(all.size());
    std::iota(rows.begin(), rows.end(), 0);
    if (std::erase_if(rows, [&](std::size_t row) { return std::isinf(all[row]); }) > 0)
      plot_.notes.emplace_back("Infinite values are not shown.");
    if (rows.empty()) fail(span_, "this plot has no finite value to show");
    if (rows.size() > most_bars) {
      std::ranges::stable_sort(rows, std::greater(), [&](std::size_t row) { return std::abs(all[row]); });
      plot_.notes.push_back(fmt::format("The {} largest of {}.", most_bars, rows.size()));
      rows.resize(most_bars);
    }
    std::vector<std::size_t> naming(x < columns_.axes ? columns_.axes : 1);
    std::iota(naming.begin(), naming.end(), x < columns_.axes ? 0 : x);
    if (columns_.axes == 0 && x == 0 && columns_.names[1] == "mode") naming.push_back(1);
    const Unit unit = unit_to_draw(context_, kind_of(y), std::abs(all[rows[0]]));
    model::Bars made{with_unit(columns_.names[y], unit), {}};
    for (const std::size_t row : rows)
      made.bars.emplace_back(setting(naming, row), unit.from_internal(all[row]));
    return made;
  }

  PlotCall& plot_;
  Context& context_;
  Span span_;
  const Table& table_;
  const Fields& columns_;
};

}  // namespace

Plotted plot_table(PlotCall& plot) {
  plot.refuse({PlotCall::measure, PlotCall::from, PlotCall::to, PlotCall::further_subjects}, "a table");
  return {TablePlot(plot).make(), *plot.call[0].value.as<Table>()};
}

}  // namespace rel::sema
