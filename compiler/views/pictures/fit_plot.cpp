// A fit, its confidence band and its data on probability paper.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/model/empirical.h"
#include "compiler/sema/builtins/life/fit.h"
#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/units.h"
#include "compiler/views/pictures/plotting.h"

namespace rel::sema {
namespace {

using model::Family;
using model::LifeRow;
using model::Measure;
using Scale = model::Axis::Scale;
using Level = std::vector<double>;  // a value for each stress

class FitPlot {
 public:
  FitPlot(PlotCall& plot, const Fit& fit)
      : plot_(plot),
        context_(plot.call.context),
        fit_(fit),
        data_(fit.fitted->data),
        cells_(3 + data_.stresses.size()) {
    const auto is = [&](Family family) {
      return is_family(context_.graph, fit.fitted->form.law.node, family);
    };
    chart_ = {{"time", is(Family::normal) ? Scale::linear : Scale::logarithmic},
              {"F", is(Family::normal) || is(Family::lognormal) ? Scale::normal
                    : is(Family::loglogistic)                   ? Scale::logistic
                                                                : Scale::weibull},
              {}};
  }

  Plotted make() {
    for (const auto& [level, rows] : groups()) add_group(level, rows);
    if (!bands_.empty())
      plot_.notes.push_back(fmt::format("The band holds F at each time with {} % confidence.",
                                        format_number(100 * std::erf(fit_.score / std::sqrt(2)), 6)));
    chart_.curves.insert(chart_.curves.end(), bands_.begin(), bands_.end());
    plot_.finish(chart_, data_.time, {});
    const std::size_t rows = cells_[0].size();
    Fields table{{"time", "observed", "fitted"},
                 {make_series(context_, data_.time, std::move(cells_[0])),
                  make_series(context_, {}, std::move(cells_[1])),
                  make_series(context_, {}, std::move(cells_[2]), model::uses_likelihood)}};
    for (std::size_t i = 0; i < data_.stresses.size(); ++i) {
      table.names.push_back(data_.stresses[i].name);
      table.values.push_back(make_series(context_, kind_of(i), std::move(cells_[3 + i])));
    }
    return {std::vector{std::move(chart_)}, *make_table(std::move(table), rows).as<Table>()};
  }

 private:
  [[nodiscard]] Number kind_of(std::size_t stress) const {
    return data_.stresses[stress].name == "temperature"
               ? Number{{}, DimensionId::temperature, Reading::celsius}
               : data_.stresses[stress].column.kind;
  }

  Term series_of(std::vector<double> values) {
    return context_.term(make_series(context_, {}, std::move(values)).as<Series>()->element);
  }
  std::vector<double> values_of(NodeId formula, std::size_t size) {
    return size == 0 ? std::vector<double>() : plot_.values({Series{{formula}, size}, plot_.call.span});
  }
  std::vector<double> chances_at(const Law& law, const std::vector<double>& times) {
    return values_of(measure(context_, Measure::unreliability, law, {series_of(times)}), times.size());
  }

  // Each time goes to that which has the same chance at the other level.
  std::vector<LifeRow> moved_to(const Level& level) {
    std::vector<Term> own;
    own.reserve(data_.stresses.size());
    for (const LifeData::Stress& stress : data_.stresses) own.push_back(series_of(stress.column.values));
    const Law from = law_of(context_, fit_, own);
    const Law to = law_of(context_, fit_, {level.begin(), level.end()});
    std::vector<LifeRow> rows = data_.rows;
    for (const auto end : {&LifeRow::low, &LifeRow::high, &LifeRow::entry}) {
      std::vector<double> times(rows.size());
      std::ranges::transform(rows, times.begin(),
                             [&](const LifeRow& row) { return std::isinf(row.*end) ? 0 : row.*end; });
      if (std::ranges::count(times, 0) == std::ssize(times)) continue;
      const model::Survival chances = model::from_cumulative_hazard(at_most(
          at_least(context_.term(measure(context_, Measure::cumulative_hazard, from, {series_of(times)})),
                   1e-300),
          600));
      const std::vector<double> moved =
          values_of(measure(context_, Measure::draw, to, {chances.failed, chances.works}), rows.size());
      for (std::size_t row = 0; row < rows.size(); ++row) {
        if (times[row] != 0) rows[row].*end = moved[row];
      }
    }
    return rows;
  }

  // The data of a law_at, or from very many levels, are moved to one.
  std::map<Level, std::vector<LifeRow>> groups() {
    constexpr std::size_t most_groups = 7;
    std::map<Level, std::vector<LifeRow>> found;
    Level level(data_.stresses.size());
    for (std::size_t row = 0; row < data_.rows.size(); ++row) {
      std::ranges::transform(data_.stresses, level.begin(),
                             [&](const LifeData::Stress& own) { return own.column.values[row]; });
      found[level].push_back(data_.rows[row]);
    }
    if (!fit_.stresses && found.size() <= most_groups) return found;
    level = std::next(found.begin(), std::ssize(found) / 2)->first;
    for (std::size_t i = 0; fit_.stresses && i < level.size(); ++i)
      level[i] = force(context_, (*fit_.stresses)[i], plot_.call.span, "a plot");
    plot_.notes.emplace_back("The data are moved to this level of stress by the fitted model.");
    return {{level, moved_to(level)}};
  }

  // The line reaches a little beyond the data. A law that never fails for certain ends with them.
  std::vector<double> times_of_line(const Law& law, const model::Curve& data) {
    constexpr int steps = 48;
    const std::vector chances{data.y.empty() ? 0.01 : std::min(0.01, data.y.front() / 2),
                              data.y.empty() ? 0.99 : std::max(0.99, (1 + data.y.back()) / 2)};
    const Term chance = series_of(chances);
    std::vector<double> ends = values_of(measure(context_, Measure::draw, law, {chance, 1 - chance}), 2);
    const bool is_linear = chart_.x.scale == Scale::linear;
    const double latest = std::ranges::max(data_.rows, {}, &LifeRow::low).low;
    if (std::isinf(ends[1])) ends[1] = 3 * (data.x.empty() ? latest : data.x.back());
    if (std::isinf(ends[0]) || (ends[0] <= 0 && !is_linear))
      ends[0] = (data.x.empty() ? ends[1] : data.x.front()) / 10;
    std::vector<double> times;
    for (int step = 0; step <= steps; ++step) {
      const double share = static_cast<double>(step) / steps;
      times.push_back(is_linear ? std::lerp(ends[0], ends[1], share)
                                : ends[0] * std::pow(ends[1] / ends[0], share));
    }
    return times;
  }

  // It is cut off at the chances that the line spans.
  void add_band(const Level& level, const model::Curve& line) {
    Law law = fit_.fitted->form.law;
    law.node = formula_at(context_, *fit_.fitted, law.node, {level.begin(), level.end()});
    model::Curve band{{}, {}, {}, line.style, true, false, true};
    const auto chance = [&](double hazard) {
      return std::clamp(-std::expm1(-hazard), line.y.front(), std::max(line.y.back(), 0.99));
    };
    for (std::size_t i = 0; i < line.x.size(); i += 3) {
      const auto found =
          bounds_of(context_, fit_, measure(context_, Measure::cumulative_hazard, law, {line.x[i]}));
      if (!found) continue;
      const auto middle = std::ssize(band.x) / 2;
      band.x.insert(band.x.begin() + middle, 2, line.x[i]);
      band.y.insert(band.y.begin() + middle, {chance(found->first), chance(found->second)});
    }
    if (!band.x.empty()) bands_.push_back(std::move(band));
  }

  void add_group(const Level& level, const std::vector<LifeRow>& rows) {
    std::string name;
    for (std::size_t i = 0; i < level.size(); ++i) {
      const Number kind = kind_of(i);
      name += name.empty() ? "" : ", ";
      name += kind.reading == Reading::celsius
                  ? format_number(level[i] - 273.15, 4) + " °C"
                  : (kind.dimension == DimensionId::none ? data_.stresses[i].name + " " : "") +
                        display_of(context_, kind).format(level[i], 4);
    }
    const Law law = law_of(context_, fit_, {level.begin(), level.end()});
    model::Curve data{level.empty() ? "data" : name, {}, {}, chart_.curves.size() / 2, false, true};
    for (const auto& [time, failed] : model::plotting_positions(rows)) {
      data.x.push_back(time);
      data.y.push_back(failed);
    }
    model::Curve line{level.empty() ? "fit" : name + ", fit", times_of_line(law, data), {}, data.style};
    line.y = chances_at(law, line.x);
    add_band(level, line);
    const std::vector<double> expected = chances_at(law, data.x);
    for (std::size_t i = 0; i < data.x.size(); ++i) {
      std::vector row{data.x[i], data.y[i], expected[i]};
      row.insert(row.end(), level.begin(), level.end());
      for (std::size_t column = 0; column < row.size(); ++column) cells_[column].push_back(row[column]);
    }
    if (data.x.empty() && !level.empty()) data.name += ", no failures";
    chart_.curves.insert(chart_.curves.end(), {std::move(data), std::move(line)});
  }

  PlotCall& plot_;
  Context& context_;
  const Fit& fit_;
  const LifeData& data_;
  model::Chart chart_;
  std::vector<model::Curve> bands_;
  std::vector<std::vector<double>> cells_;
};

}  // namespace

Plotted plot_fit(PlotCall& plot, const Fit& fit) {
  plot.refuse({PlotCall::x, PlotCall::y, PlotCall::log_x, PlotCall::log_y, PlotCall::from, PlotCall::to},
              "a fit");
  return FitPlot(plot, fit).make();
}

}  // namespace rel::sema
