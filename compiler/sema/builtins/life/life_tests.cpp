// rate_bound, spares and degradation.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/model/special.h"
#include "compiler/sema/builtins/life/life_data.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

using model::Domain;
using model::Special;

Term argument(const Invocation& call, std::size_t position, DimensionId dimension, Domain domain) {
  return call.context.term(require_domain(
      call.context, expect_quantity(call.context, call.subject(position), call[position], dimension), domain,
      call.subject(position), call[position].span));
}

Term count(const Invocation& call, std::size_t position) {
  const Term x = argument(call, position, DimensionId::none, Domain::not_negative);
  const auto accept = [&](Term good, Term bad) { return if_equal(x - round_down(x), 0, good, bad); };
  return call.context.term(guard(call.context, call.context.number(x), accept, call[position].span,
                                 call.subject(position) + " must be a whole number, but it is {}"));
}

// It, and its complement.
std::pair<Term, Term> confidence(const Invocation& call, std::size_t position) {
  Context& context = call.context;
  const Number p = expect_quantity(context, call.subject(position), call[position], DimensionId::none);
  const Term rest = complement_of(context, p);
  const auto accept = [&](Term good, Term bad) {
    return if_less(0, context.term(p), if_less(0, rest, good, bad), bad);
  };
  return {context.term(guard(context, p, accept, call[position].span,
                             "a confidence is above 0 and below 1, but this is {}", "write it as 90 %")),
          rest};
}

Value rate_bound(const Invocation& call) {
  Context& context = call.context;
  const DimensionId axis = expect_number(context, call.subject(0), call[0]).dimension;
  const Term exposure = argument(call, 0, axis, Domain::positive);
  const Term failures = count(call, 1);
  const auto [p, rest] = confidence(call, 2);
  return context.number(model::gamma_quantile_of(failures + 1, p, rest) / exposure,
                        context.dimensions.inverse(axis));
}

Value spares(const Invocation& call) {
  Context& context = call.context;
  const DimensionId axis = expect_number(context, call.subject(2), call[2]).dimension;
  const Term mean = count(call, 0) *
                    argument(call, 1, context.dimensions.inverse(axis), Domain::not_negative) *
                    argument(call, 2, axis, Domain::not_negative);
  const auto [p, rest] = confidence(call, 3);
  const auto accept = [&](Term good, Term bad) { return if_less_equal(mean, 1e9, good, bad); };
  const Number checked = guard(context, context.number(mean), accept, call.span,
                               "spares allows at most 1e9 expected failures, but these are {}");
  return context.number(model::call(Special::poisson_quantile, {context.term(checked), p, rest}));
}

struct Line {
  double start;  // at time 0
  double slope;
  double last_time;
};

Line least_squares(const std::vector<std::size_t>& rows, const std::vector<double>& times,
                   const std::vector<double>& values) {
  // Taken from the first reading, so that equal values give a slope of exactly 0.
  const double first = values[rows[0]];
  double time = 0;
  double value = 0;
  double last = times[rows[0]];
  for (const std::size_t row : rows) {
    time += times[row] / static_cast<double>(rows.size());
    value += (values[row] - first) / static_cast<double>(rows.size());
    last = std::max(last, times[row]);
  }
  double products = 0;
  double squares = 0;
  for (const std::size_t row : rows) {
    products += (times[row] - time) * (values[row] - first - value);
    squares += (times[row] - time) * (times[row] - time);
  }
  return {first + value - products / squares * time, products / squares, last};
}

// The rows of each unit, by its name, in the order of the table.
std::vector<std::pair<std::string, std::vector<std::size_t>>> units_of(const TestTable& table) {
  const Value& cells = table.cells("unit");
  const bool are_names = cells.is<List>() && cells.as<List>()->elements->front().is<Text>();
  const std::vector<double> numbers = are_names ? std::vector<double>() : table.numbers("unit").values;
  std::vector<std::pair<std::string, std::vector<std::size_t>>> units;
  std::unordered_map<std::string, std::size_t> places;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::string name =
        are_names ? (*cells.as<List>()->elements)[row].as<Text>()->value : fmt::format("{}", numbers[row]);
    if (name.empty()) table.fail_row(row, "the unit has no name", "repeat it in each of its rows");
    const auto [entry, is_new] = places.try_emplace(name, units.size());
    if (is_new) units.emplace_back().first = std::move(name);
    units[entry->second].second.push_back(row);
  }
  return units;
}

Value degradation(const Invocation& call) {
  Context& context = call.context;
  const TestTable table(call, 0, "unit, time and value");
  table.warn_of_others({"unit", "time", "value", "temperature"});
  const TestTable::Column time = table.numbers("time");
  const TestTable::Column value = table.numbers("value");
  const bool has_temperature = table.has("temperature");
  const TestTable::Column heat =
      has_temperature ? table.numbers("temperature", DimensionId::temperature) : TestTable::Column();
  const double threshold =
      force_shape(context, expect_quantity(context, call.subject(1), call[1], value.kind.dimension, true),
                  call[1].span, "the data of degradation");
  std::vector<Value> names;
  std::vector<double> lives;
  std::vector<double> failures;
  std::vector<double> temperatures;
  std::optional<bool> starts_above;
  for (const auto& [name, rows] : units_of(table)) {
    const auto varies = [&rows = rows](const std::vector<double>& column) {
      return std::ranges::any_of(rows, [&](std::size_t row) { return column[row] != column[rows[0]]; });
    };
    if (!varies(time.values))
      table.fail_row(rows[0], fmt::format("unit {} has readings at only one time", name), "a line needs two");
    if (has_temperature && varies(heat.values))
      table.fail_row(rows[0], fmt::format("unit {} has several temperatures", name));
    const Line line = least_squares(rows, time.values, value.values);
    if (!std::isfinite(line.start - threshold))
      table.fail_row(rows[0], fmt::format("the readings of unit {} and the threshold must be finite", name));
    if (line.start == threshold || starts_above.value_or(line.start > threshold) != (line.start > threshold))
      table.fail_row(
          rows[0],
          fmt::format(
              "the line of unit {} starts at the threshold, or on the other side of it than the first unit's",
              name),
          "the threshold is a level of `value`, not a change");
    starts_above = line.start > threshold;
    const double life = (threshold - line.start) / line.slope;
    const bool gets_there = life > 0 && std::isfinite(life);
    if (!gets_there)
      context.diagnostics.warn(
          call.span,
          fmt::format(
              "unit {} does not drift towards the threshold, so it counts as surviving its last reading",
              name),
          "the threshold is a level of `value`, not a change");
    names.push_back(element_of(context, table.cells("unit"), rows[0]));
    lives.push_back(gets_there ? life : line.last_time);
    failures.push_back(gets_there ? 1 : 0);
    if (has_temperature) temperatures.push_back(heat.values[rows[0]]);
  }
  const std::size_t size = names.size();
  Fields columns{{"unit", "time", "failed"},
                 {list_of(std::move(names)), make_series(context, time.kind, std::move(lives)),
                  make_series(context, context.truth(0), std::move(failures))}};
  if (has_temperature) {
    columns.names.emplace_back("temperature");
    columns.values.push_back(make_series(context, heat.kind, std::move(temperatures)));
  }
  return make_table(std::move(columns), size);
}

}  // namespace

void add_life_tests(std::vector<Builtin>& table) {
  constexpr unsigned each = Parameter::each;
  table.insert(table.end(),
               {
                   {"rate_bound",
                    {{"exposure", each}, {"failures", each}, {"confidence", each}},
                    "The upper bound on a constant rate, from a test that ended at a set time.",
                    rate_bound},
                   {"spares",
                    {{"units", each}, {"rate", each}, {"period", each}, {"confidence", each}},
                    "The number of spares that lasts the period with this confidence.",
                    spares},
                   {"degradation",
                    {{"table"}, {"threshold"}},
                    "When each unit's line through its readings reaches the threshold, as a table for fit.",
                    degradation},
               });
}

}  // namespace rel::sema
