// A measure of systems, laws and missions, over the service life or a range that their quantiles give.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "compiler/sema/builtins/measures/points.h"
#include "compiler/sema/builtins/measures/service_life.h"
#include "compiler/sema/eval/calls.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/views/pictures/plotting.h"

namespace rel::sema {
namespace {

using model::infinity;
using model::Measure;

constexpr std::size_t points = 241;

struct Shown {
  std::string name;
  Operand operand;
  Subject subject;
  double end = infinity;  // of a mission
  double cycle = 0;       // if not 0, it is seen only at `offset` into each cycle of this length
  double offset = 0;
};

std::vector<Shown> subjects_of(const Invocation& call) {
  Context& context = call.context;
  std::vector<Shown> found;
  const auto add = [&](std::string name, const Operand& operand) {
    Shown& shown =
        found.emplace_back(Shown{std::move(name), operand, expect_subject(context, "plot", operand)});
    if (const auto* mission = operand.value.as<Mission>(); mission != nullptr && !mission->repeats)
      shown.end = force(context, mission->phases().back().end, operand.span, "a plot");
  };
  for (std::size_t position = 0; position < call.arguments.size();
       position = std::max<std::size_t>(position + 1, PlotCall::further_subjects)) {
    const Operand& given = call[position];
    if (is_list_of_numbers(given.value) || given.value.is<Number>())
      fail_needs(context, "plot", "a sweep, or a system, law or mission", given,
                 "write plot(sweep R(s, t) over t in linspace(0 yr, 20 yr, 100)), or just plot(s)");
    if (!given.value.is_list()) {
      add(one_line(given.span), given);
      continue;
    }
    const auto* written = position < call.written.size() && call.written[position]
                              ? call.written[position]->expr->as<syntax::List>()
                              : nullptr;
    std::size_t index = 0;
    for (const Operand& element : elements_of(context, "plot", given)) {
      add(written != nullptr ? one_line(written->elements[index]->span)
                             : fmt::format("{}[{}]", one_line(given.span), index + 1),
          element);
      ++index;
    }
  }
  return found;
}

// From where it starts to fail to where nearly all that will fail has. Both are NaN if it does not change.
std::pair<double, double> range_of(Context& context, const Shown& shown) {
  if (shown.end < infinity) return {0, shown.end};
  const Law& law = shown.subject.law;
  if (!law.axis) return {NAN, NAN};
  if (!shown.subject.is_coherent)
    fail(shown.operand.span, "a structure that is not coherent has no quantiles to choose a range by",
         "add to = 10 yr");
  const auto value = [&](NodeId node) { return force(context, {node}, shown.operand.span, "a plot"); };
  const auto quantile = [&](double p) {
    return value(context.graph.result(measure(context, Measure::quantile, law, {p, 1 - p}), 0));
  };
  const double first =
      shown.operand.value.is<Mission>()
          ? 0
          : value(measure(context, Measure::unreliability, law,
                          {properties_of(context.graph, law.node).reaches_below_zero ? -1e100 : 0.0}));
  const double last = shown.operand.value.is<Mission>() || is_repaired(context, law)
                          ? 1
                          : value(measure(context, Measure::unreliability, law, {1e100}));
  if (!(last > first * (1 + 1e-3))) return {NAN, NAN};
  const double high = quantile(first + 0.99 * (last - first));
  return {quantile(first + 0.001 * (last - first)), high < infinity ? high : NAN};
}

struct Range {
  double from = infinity;
  double to = -infinity;
  bool is_logarithmic = false;
};

// `to`, or else the service life, unless the plot starts after it or a mission has an end of its own.
std::optional<double> end_asked_for(const Invocation& call, const std::vector<Shown>& all, DimensionId axis,
                                    const std::function<double(PlotCall::Option)>& given) {
  if (call.has(PlotCall::to)) return given(PlotCall::to);
  if (std::ranges::any_of(all, [](const Shown& shown) { return shown.end < infinity; })) return {};
  const std::optional<ServiceLife> life = service_life(call.context, axis);
  if (!life || life->is_default) return {};
  const double end = force(call.context, life->length, call.span, "a plot");
  const double start = call.has(PlotCall::from) ? given(PlotCall::from) : 0;
  return start < end && end < infinity ? std::optional(end) : std::nullopt;
}

Range choose_range(const PlotCall& plot, const std::vector<Shown>& all, DimensionId axis) {
  const Invocation& call = plot.call;
  const auto given = [&](PlotCall::Option option) {
    return force(call.context, expect_quantity(call.context, call.subject(option), call[option], axis, true),
                 call[option].span, "a plot");
  };
  Range range;
  double shortest = infinity;
  const std::optional<double> end = end_asked_for(call, all, axis, given);
  for (std::size_t i = 0; i < all.size() && !end; ++i) {
    const auto [low, high] = range_of(call.context, all[i]);
    if (std::isnan(high)) continue;
    range = {std::min(range.from, low), std::max(range.to, high)};
    shortest = std::min(shortest, high);
  }
  if (end) range = {0, shortest = *end};
  if (range.to == -infinity)
    fail(call[0].span, "this does not change with time, so there is no range to plot it over",
         "sweep a param, and plot that; or add to = 10 yr");
  range.is_logarithmic = plot.flag(PlotCall::log_x).value_or(range.from > 0 && range.to > 100 * shortest);
  if (call.has(PlotCall::from)) {
    range.from = given(PlotCall::from);
  } else if (range.is_logarithmic) {
    range.from = range.from > 0 ? range.from : 1e-4 * range.to;
  } else if (range.from >= 0 && range.from < 0.4 * range.to) {
    range.from = 0;
  }
  if (!(range.from < range.to && range.to - range.from < infinity) ||
      (range.is_logarithmic && range.from <= 0))
    fail(call.span, "`from` must be below `to`, both finite, and on a logarithmic axis above 0");
  return range;
}

std::vector<double> points_of(const Range& range) {
  std::vector<double> all;
  for (std::size_t i = 0; i + 1 < points; ++i) {
    const double share = static_cast<double>(i) / (points - 1);
    all.push_back(range.is_logarithmic ? range.from * std::pow(range.to / range.from, share)
                                       : range.from + share * (range.to - range.from));
  }
  all.push_back(range.to);
  return all;
}

// Just before and just after each proof test, so that each tooth has its tip. If there are too many, a note.
void add_tests(PlotCall& plot, const Shown& shown, const Range& range, std::vector<double>& all) {
  constexpr int most_tests = 200;
  Context& context = plot.call.context;
  const auto value = [&](Term term) {
    return force(context, context.number(term), plot.call.span, "a plot");
  };
  std::set<double> tips;
  for (const auto& test : properties_of(context.graph, shown.subject.law.node).tests) {
    const double first = value(test.first);
    const double interval = value(test.second);
    if (range.to - range.from > most_tests * interval || std::ssize(tips) > 8L * most_tests) {
      plot.notes.push_back(fmt::format(
          "{} is tested too often for these points to follow. Choose a shorter range.", shown.name));
      return;
    }
    const double skipped = std::max(0.0, std::floor((range.from - first) / interval));
    for (int count = 0; count <= most_tests + 1; ++count) {
      for (const double side : {-1e-6, 1e-6}) {
        const double x = first + (skipped + count + side) * interval;
        if (range.from < x && x < std::min(range.to, shown.end)) tips.insert(x);
      }
    }
  }
  for (const double x : all) tips.erase(x);
  all.insert(all.end(), tips.begin(), tips.end());
  std::ranges::sort(all);
}

// Chances that stay small are read on a logarithmic axis. Each curve starts six decades below its end.
void spread_small_chances(model::Chart& chart) {
  if (!std::ranges::all_of(chart.curves, [](const model::Curve& curve) {
        return curve.y.back() > 0 && std::ranges::max(curve.y) < 0.01;
      }))
    return;
  chart.y.scale = model::Axis::Scale::logarithmic;
  for (model::Curve& curve : chart.curves) {
    const auto start = std::ranges::find_if(curve.y, [&](double y) { return y >= 1e-6 * curve.y.back(); });
    curve.x.erase(curve.x.begin(), curve.x.begin() + (start - curve.y.begin()));
    curve.y.erase(curve.y.begin(), start);
  }
}

// What swings faster than the points follow would show a false pattern. So a mission with many cycles gets a
// curve for each phase.
std::vector<Shown> without_aliasing(PlotCall& plot, const std::vector<Shown>& all, const Range& range) {
  const auto value = [&](Number number) {
    return force(plot.call.context, number, plot.call.span, "a plot");
  };
  const auto is_fast = [&](double period) { return range.to - range.from > period * points / 12; };
  std::vector<Shown> curves;
  for (const Shown& shown : all) {
    const auto* mission = shown.operand.value.as<Mission>();
    const double cycle =
        mission != nullptr && mission->repeats ? value(mission->phases().back().end) : infinity;
    double start = 0;
    for (std::size_t phase = 0; is_fast(cycle) && phase < mission->phases().size(); ++phase) {
      const double end = value(mission->phases()[phase].end);
      curves.push_back({fmt::format("{}, in mid {}", shown.name, mission->phases()[phase].name),
                        shown.operand, shown.subject, infinity, cycle, (start + end) / 2});
      start = end;
    }
    if (!is_fast(cycle)) curves.push_back(shown);
  }
  return curves;
}

std::vector<double> points_of(const Shown& shown, const Range& range) {
  std::vector<double> all =
      points_of({range.from, std::min(range.to, std::max(range.from, shown.end)), range.is_logarithmic});
  for (double& x : all) x = shown.cycle > 0 ? shown.cycle * std::floor(x / shown.cycle) + shown.offset : x;
  return all;
}

// Adds points wherever F rises unevenly between two, so that no early or narrow peak falls between them.
void refine(PlotCall& plot, const Shown& shown, const Number& kind, std::vector<double>& all) {
  Context& context = plot.call.context;
  const auto chances = [&](const std::vector<double>& at) {
    const Span span = plot.call.span;
    return plot.values(
        {call_builtin(context, "F", {{shown.operand}, {{make_series(context, kind, at), span}}}, span),
         span});
  };
  std::vector<double> stretches;  // the start, middle and end of each
  for (std::size_t i = 0; i + 1 < all.size(); ++i)
    stretches.insert(stretches.end(), {all[i], std::midpoint(all[i], all[i + 1]), all[i + 1]});
  for (int round = 0; round < 30 && !stretches.empty() && all.size() < 4 * points; ++round) {
    const std::vector<double> x = std::exchange(stretches, {});
    const std::vector<double> y = chances(x);
    for (std::size_t i = 0; i < x.size(); i += 3) {
      const bool is_even =
          std::abs(y[i + 1] - std::midpoint(y[i], y[i + 2])) <= 2e-5 + 0.01 * std::abs(y[i + 2] - y[i]);
      if (!is_even || round > 0) all.push_back(x[i + 1]);
      if (is_even) continue;
      for (const std::size_t half : {i, i + 1})
        stretches.insert(stretches.end(), {x[half], std::midpoint(x[half], x[half + 1]), x[half + 1]});
    }
  }
  std::ranges::sort(all);
}

}  // namespace

Plotted plot_subjects(PlotCall& plot) {
  plot.refuse({PlotCall::x, PlotCall::y}, "a system or law");
  const Invocation& call = plot.call;
  Context& context = call.context;
  std::vector<Shown> all = subjects_of(call);
  Law common = all[0].subject.law;
  for (const Shown& shown : all) {
    if (common.axis && shown.subject.law.axis && common.axis != shown.subject.law.axis)
      fail(shown.operand.span,
           fmt::format("a plot has one axis, but the life of {} is {} and that of {} is not", all[0].name,
                       context.dimensions.describe(*common.axis), shown.name));
    if (!common.axis) common = shown.subject.law;
  }
  const Number x_kind{
      {},
      axis_of(common),
      common.reading,
      call.has(PlotCall::to) ? expect_number(context, "to", call[PlotCall::to]).shown : nullptr};
  const Range range = choose_range(plot, all, x_kind.dimension);
  const bool are_faults = std::ranges::all_of(all, [](const Shown& shown) {
    return shown.operand.value.is<Block>() && shown.operand.value.as<Block>()->sense == Sense::failed;
  });
  const Operand function = call.has(PlotCall::measure)
                               ? call[PlotCall::measure]
                               : Operand{BuiltinFunction{are_faults ? "F" : "R"}, call.span};
  if (!function.value.is_function())
    fail_needs(context, call.subject(PlotCall::measure), "a function of a subject and a time", function,
               "write measure = hazard");
  const std::string name = call.has(PlotCall::measure)
                               ? one_line(function.span)
                               : std::string(function.value.as<BuiltinFunction>()->name);
  if (name != "R" && name != "F") all = without_aliasing(plot, all, range);
  const std::string variable = x_kind.dimension == DimensionId::time     ? "t"
                               : x_kind.dimension == DimensionId::stress ? "stress"
                                                                         : "x";
  model::Chart chart{
      {variable, range.is_logarithmic ? model::Axis::Scale::logarithmic : model::Axis::Scale::linear},
      {all.size() > 1 ? name : fmt::format("{}({}, {})", name, all[0].name, variable)},
      {}};
  Number y_kind;
  std::vector<Value> names;
  std::array<std::vector<double>, 2> cells;
  model::Traits traits = 0;
  for (const Shown& shown : all) {
    model::Curve curve{all.size() > 1 ? shown.name : "", points_of(shown, range), {}, chart.curves.size()};

    if (shown.cycle == 0 && shown.subject.is_coherent && (name == "hazard" || name == "pdf"))
      refine(plot, shown, x_kind, curve.x);
    const std::vector<double> listed = curve.x;
    if (name != "R" && name != "F") add_tests(plot, shown, range, curve.x);
    const Operand found{
        call_function(context, function,
                      {{shown.operand}, {{make_series(context, x_kind, curve.x), call.span}}}, call.span),
        call.span};
    curve.y = plot.values(found, true);
    // A hazard has no value at a pole, or where nothing is left. Any other gap is an error.
    if (std::ranges::any_of(curve.y, [](double y) { return std::isnan(y); }) &&
        ((name != "hazard" && name != "pdf") || std::isnan(curve.y[1])))
      curve.y = plot.values(found);
    y_kind = std::get<Number>(element_of(context, found.value, 0));
    traits |= context.oracle.methods(found.value.is<Series>() ? found.value.as<Series>()->element.node
                                                              : y_kind.node);
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      if (std::isnan(curve.y[i]) || !std::ranges::binary_search(listed, curve.x[i])) continue;
      names.emplace_back(Text{shown.name});
      cells[0].push_back(curve.x[i]);
      cells[1].push_back(curve.y[i]);
    }
    chart.curves.push_back(std::move(curve));
  }
  if (name == "F" && !call.has(PlotCall::log_y)) spread_small_chances(chart);
  plot.finish(chart, x_kind, y_kind);
  const std::size_t rows = names.size();
  const Value data =
      make_table({{"subject", variable, name},
                  {list_of(std::move(names)), make_series(context, x_kind, std::move(cells[0])),
                   make_series(context, y_kind, std::move(cells[1]), traits)}},
                 rows);
  return {std::vector{std::move(chart)}, *data.as<Table>()};
}

}  // namespace rel::sema
