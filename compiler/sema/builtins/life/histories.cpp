// kaplan_meier and crow_amsaa.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/model/empirical.h"
#include "compiler/sema/builtins/life/families.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

using model::LifeRow;

LifeData exact_data(const TestTable& table) {
  LifeData data = read_life_data(table, {});
  if (std::ranges::any_of(data.rows,
                          [](const LifeRow& row) { return row.low != row.high && std::isfinite(row.high); }))
    fail(table.operand().span,
         fmt::format("{} needs the exact time of each failure, but some are known only from an inspection",
                     table.call().name()),
         "fit takes such data, and its plot shows them");
  return data;
}

// The bounds are Greenwood's, on the logarithm of the cumulative hazard, which keeps them between 0 and 1.
Value kaplan_meier(const Invocation& call) {
  Context& context = call.context;
  const TestTable table = life_table(call, 0, {});
  table.warn_of_repeated_units();
  const LifeData data = exact_data(table);
  check_for_failures(data, call[0].span);
  const double score = score_of(call, 1);
  std::array<std::vector<double>, 4> cells;
  double works = 1;
  double variance = 0;
  for (const auto& [time, failures, at_risk] : model::risk_sets(data.rows)) {
    if (works == 0)
      context.diagnostics.warn(
          call.span,
          "all units under watch had failed before others entered, so R stays 0 and those say nothing",
          "leave out the earliest rows, or fit a law");
    works *= 1 - failures / at_risk;
    variance += failures / (at_risk * (at_risk - failures));
    const double factor = std::exp(score * std::sqrt(variance) / -std::log(works));
    const double if_none_left = cells[3].empty()
                                    ? -std::expm1(std::log(std::erfc(score / std::sqrt(2)) / 2) / at_risk)
                                    : cells[3].back();
    const std::array row{time, works, works > 0 ? std::pow(works, factor) : 0,
                         works > 0 ? std::pow(works, 1 / factor) : if_none_left};
    for (std::size_t column = 0; column < row.size(); ++column) cells.at(column).push_back(row.at(column));
  }
  const std::size_t rows = cells[0].size();
  Fields columns{.names = {"time", "R", "low", "high"}, .values = {}, .is_stepped = true};
  for (std::vector<double>& column : cells)
    columns.values.push_back(
        make_series(context, columns.values.empty() ? data.time : Number(), std::move(column)));
  return make_table(std::move(columns), rows);
}

// A repair leaves a unit as old as it was. So each stretch from one event to the next is a Weibull life with
// a late entry, and several failures at one time are several lives of no length.
Value crow_amsaa(const Invocation& call) {
  const TestTable table = life_table(call, 0, {});
  const std::vector<std::string> units = table.units();
  LifeData data = read_life_data(table, {.keeps_all_rows = true});
  std::map<std::string, std::vector<std::size_t>> histories;
  for (std::size_t row = 0; row < data.rows.size(); ++row) {
    if (!units.empty() && units[row].empty())
      table.fail_row(row, "the unit has no name", "repeat it in each of its rows");
    if (data.rows[row].low != data.rows[row].high && std::isfinite(data.rows[row].high))
      table.fail_row(row, "the time of the failure is not exact, but crow_amsaa needs that");
    histories[units.empty() ? "" : units[row]].push_back(row);
  }
  std::vector<LifeRow> stretches;
  for (auto& [unit, rows] : histories) {
    std::ranges::stable_sort(
        rows, {}, [&](std::size_t row) { return std::pair(data.rows[row].low, data.rows[row].high); });
    double from = data.rows[rows[0]].entry;
    for (const std::size_t row : rows) {
      const LifeRow& own = data.rows[row];
      const bool is_end = std::isinf(own.high);
      if (is_end && (row != rows.back() || own.count != 1))
        table.fail_row(
            row,
            "a row with failed = 0 ends the watch of one unit, but that unit has further rows, or a count",
            "give each unit a name of its own, in a column id");
      if (own.low > from || !is_end)
        stretches.push_back({own.low, own.count > 0 ? own.high : model::infinity, 1, from});
      if (own.count > 1) stretches.push_back({own.low, own.high, own.count - 1, own.low});
      from = own.low;
    }
  }
  data.rows = std::move(stretches);
  LawForm form = form_of_family(call.context, model::Family::weibull, data, call[0].span);
  return make_record(fields_of(call.context, fit_form(call.context, std::move(form), std::move(data),
                                                      score_of(call, 1), call[0].span)));
}

}  // namespace

void add_histories(std::vector<Builtin>& table) {
  const std::vector<Parameter> parameters{{"table"}, {"confidence", Parameter::optional}};
  table.push_back({"kaplan_meier", parameters,
                   "R at each time of failure without any law, as a table time, R, low, high.",
                   kaplan_meier});
  table.push_back(
      {"crow_amsaa", parameters,
       "The power-law trend in the failures of repaired units, from the columns id, time and failed.",
       crow_amsaa});
}

}  // namespace rel::sema
