#include "compiler/views/pictures/plotting.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/units.h"

namespace rel::sema {
namespace {

using model::Curve;
using Scale = model::Axis::Scale;
using Coordinate = std::vector<double> Curve::*;

std::vector<double> finite_values(const model::Chart& chart, Coordinate coordinate) {
  std::vector<double> all;
  for (const Curve& curve : chart.curves)
    std::ranges::copy_if(curve.*coordinate, std::back_inserter(all),
                         [](double value) { return std::isfinite(value); });
  return all;
}

// If half of them would crowd into the first hundredth of a linear axis.
bool needs_logarithm(std::vector<double> values) {
  std::ranges::sort(values);
  return values.size() > 1 && values[0] > 0 && values[(values.size() - 1) / 2] < 0.0101 * values.back() &&
         values[0] > 1e-30 * values.back();
}

bool lies_on(Scale scale, double value) {
  return std::isfinite(value) &&
         (scale == Scale::linear || (value > 0 && (scale == Scale::logarithmic || value < 1)));
}

}  // namespace

Unit unit_to_draw(Context& context, const Number& kind, double size) {
  constexpr double year = 8760;
  const Display display = display_of(context, kind);
  const bool in_years = kind.dimension == DimensionId::time && display.choices.size() > 1 && size >= year;
  return in_years ? find_unit(context, context.library, {"yr", {}}) : display.unit_for(size);
}

std::string with_unit(const std::string& label, const Unit& unit) {
  return unit.name.empty() ? label : fmt::format("{}{}[{}]", label, label.empty() ? "" : " ", unit.name);
}

std::optional<bool> PlotCall::flag(Option option) const {
  if (!call.has(option)) return {};
  return force(call.context, expect_truth(call.context, call.subject(option), call[option]),
               call[option].span, "a plot") != 0;
}

void PlotCall::refuse(std::initializer_list<Option> options, std::string_view kind) const {
  for (const Option option : options) {
    if (!call.has(option)) continue;
    if (option == further_subjects)
      fail(call[option].span, fmt::format("{} is plotted on its own", kind),
           "for several curves, give a sweep several columns");
    fail(call[option].span,
         fmt::format("a plot of {} takes no {}", kind, call.function.parameters[option].name));
  }
}

std::vector<double> PlotCall::values(const Operand& list, bool keep_nan) const {
  Context& context = call.context;
  if (const auto* series = list.value.as<Series>()) {
    if (keep_nan &&
        context.graph.free_variables(series->element.node) == model::Nodes{context.graph.position()})
      return context.oracle.columns({series->element.node}, series->size, true)[0];
    return force_columns(context, {series->element.node}, series->size, list.span, "a plot")[0];
  }
  model::Nodes nodes;
  for (const Operand& element : elements_of(context, "plot", list))
    nodes.push_back(expect_number(context, "plot", element).node);
  return force_all(context, nodes, list.span, "a plot");
}

void PlotCall::finish(model::Chart& chart, const Number& x_kind, const Number& y_kind) {
  constexpr std::size_t most_curves = 24;
  if (chart.curves.size() > most_curves)
    fail(
        call.span,
        fmt::format("a plot can tell {} curves apart, but this one has {}", most_curves, chart.curves.size()),
        "sweep over fewer values");
  const auto settle = [&](model::Axis& axis, Coordinate coordinate, const Number& kind, Option option) {
    double size = 0;
    for (const double value : finite_values(chart, coordinate)) size = std::max(size, std::abs(value));
    const Unit unit = unit_to_draw(call.context, kind, size);
    axis.label = with_unit(axis.label, unit);
    for (Curve& curve : chart.curves) {
      for (double& value : curve.*coordinate) value = unit.from_internal(value);
    }
    if (axis.scale == Scale::linear &&
        flag(option).value_or(needs_logarithm(finite_values(chart, coordinate))))
      axis.scale = Scale::logarithmic;
  };
  settle(chart.x, &Curve::x, x_kind, log_x);
  settle(chart.y, &Curve::y, y_kind, log_y);
  std::size_t dropped = 0;
  std::size_t shown = 0;
  for (Curve& curve : chart.curves) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      if (lies_on(chart.x.scale, curve.x[i]) && lies_on(chart.y.scale, curve.y[i])) {
        curve.x[kept] = curve.x[i];
        curve.y[kept++] = curve.y[i];
      }
    }
    dropped += curve.x.size() - kept;
    shown += kept;
    curve.x.resize(kept);
    curve.y.resize(kept);
  }
  if (shown == 0)
    fail(call.span, "this plot has no point to show",
         "a value must be finite, and on a logarithmic axis above 0");
  if (dropped > 0)
    notes.push_back(fmt::format("Not shown: {} point{} with no finite place on these axes.", dropped,
                                dropped == 1 ? "" : "s"));
}

}  // namespace rel::sema
