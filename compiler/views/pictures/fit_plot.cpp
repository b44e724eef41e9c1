// A fit and its data on probability paper.

#include <algorithm>
#include <cmath>

#include "compiler/model/empirical.h"
#include "compiler/sema/builtins/life/fit.h"
#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/views/pictures/plotting.h"

namespace rel::sema {
namespace {

using Scale = model::Axis::Scale;
using Rows = std::vector<model::LifeTest::Row>;

// By stress. The data of a law_at, or from very many temperatures, are moved to one.
std::map<double, Rows> groups_of(PlotCall& plot, const Fit& fit) {
  constexpr std::size_t most_groups = 7;
  std::map<double, Rows> groups;
  for (const model::LifeTest::Row& row : fit.data->test.rows) groups[row.stress].push_back(row);
  if (!fit.temperature && groups.size() <= most_groups) return groups;
  const double stress =
      fit.temperature
          ? inverse_thermal_energy(force(plot.call.context, *fit.temperature, plot.call.span, "a plot"))
          : fit.fitted.stress;
  Rows moved = fit.data->test.rows;
  for (model::LifeTest::Row& row : moved) {
    const double factor = std::exp(fit.fitted.slope.value * (stress - row.stress));
    row = {row.low * factor, row.high * factor, row.count, stress};
  }
  plot.notes.emplace_back("The data are moved to this temperature by the fitted activation energy.");
  return {{stress, std::move(moved)}};
}

}  // namespace

Plotted plot_fit(PlotCall& plot, const Fit& fit) {
  plot.refuse({PlotCall::x, PlotCall::y, PlotCall::log_x, PlotCall::log_y, PlotCall::from, PlotCall::to},
              "a fit");
  Context& context = plot.call.context;
  const model::LifeTest& test = fit.data->test;
  constexpr std::array papers{Scale::weibull,  Scale::weibull, Scale::normal,
                              Scale::logistic, Scale::weibull, Scale::normal};
  const bool is_normal = test.family == model::LifeTest::Family::normal;
  model::Chart chart{
      {"time", is_normal ? Scale::linear : Scale::logarithmic}, {"F", papers.at(index_of(test.family))}, {}};
  std::array<std::vector<double>, 4> cells;
  for (const auto& [stress, rows] : groups_of(plot, fit)) {
    const double kelvins = inverse_thermal_energy(1) / stress;
    const std::string name = test.has_stress ? format_number(kelvins - 273.15, 4) + " °C" : "data";
    const Law law = law_of(context, fit, stress);
    const auto fitted = [&](model::Measure kind, const std::vector<double>& given) {
      const Term x = context.term(make_series(context, {}, given).as<Series>()->element);
      const NodeId node = kind == model::Measure::draw ? measure(context, kind, law, {x, 1 - x})
                                                       : measure(context, kind, law, {x});
      return plot.values({Series{{node}, given.size()}, plot.call.span});
    };
    model::Curve data{name, {}, {}, chart.curves.size() / 2, false, true};
    for (const auto& [time, failed] : model::plotting_positions(rows)) {
      data.x.push_back(time);
      data.y.push_back(failed);
    }
    // The line reaches a little beyond the data.
    const double low = std::log(data.y.empty() ? 0.01 : std::min(0.01, data.y.front() / 2));
    const double high = -std::log(data.y.empty() ? 0.01 : std::min(0.01, (1 - data.y.back()) / 2));
    model::Curve line{test.has_stress ? name + ", fit" : "fit", {}, {}, data.style};
    for (int step = 0; step <= 40; ++step)
      line.y.push_back(1 / (1 + std::exp(-(low + (high - low) * step / 40))));
    line.x = fitted(model::Measure::draw, line.y);
    const std::vector<double> expected =
        data.x.empty() ? std::vector<double>() : fitted(model::Measure::unreliability, data.x);
    for (std::size_t i = 0; i < data.x.size(); ++i) {
      const std::array row{data.x[i], data.y[i], expected[i], kelvins};
      for (std::size_t column = 0; column < row.size(); ++column) cells[column].push_back(row[column]);
    }
    if (data.x.empty() && test.has_stress) data.name += ", no failures";
    chart.curves.insert(chart.curves.end(), {std::move(data), std::move(line)});
  }
  plot.finish(chart, fit.data->time, {});
  const std::size_t rows = cells[0].size();
  Fields table{{"time", "observed", "fitted"},
               {make_series(context, fit.data->time, std::move(cells[0])),
                make_series(context, {}, std::move(cells[1])),
                make_series(context, {}, std::move(cells[2]), model::uses_likelihood)}};
  if (test.has_stress) {
    table.names.emplace_back("temperature");
    table.values.push_back(
        make_series(context, {{}, DimensionId::temperature, Reading::celsius}, std::move(cells[3])));
  }
  return {std::vector{std::move(chart)}, *make_table(std::move(table), rows).as<Table>()};
}

}  // namespace rel::sema
