#include "compiler/sema/builtins/life/life_data.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"

namespace rel::sema {
namespace {

using model::infinity;
using model::LifeTest;

struct Columns {
  std::vector<double> time;
  std::vector<double> failed;
  std::vector<double> count;
  std::vector<double> since;
  std::vector<double> temperature;
};

LifeTest::Row row_of(const TestTable& table, const Columns& columns, std::size_t row, bool is_normal) {
  const double time = columns.time[row];
  const double count = columns.count.empty() ? 1 : columns.count[row];
  const double since = columns.since.empty() ? time : columns.since[row];
  const bool has_failed = columns.failed[row] == 1;
  if (!has_failed && columns.failed[row] != 0)
    table.fail_row(row, "`failed` must be 1 or 0, or true or false",
                   "the number of units goes in a column `count`");
  if (count < 0 || count != std::floor(count) || std::isinf(count))
    table.fail_row(row, "`count` must be a whole number of units");
  if (std::isinf(time))
    table.fail_row(row, "`time` must be finite", "for a survivor, give the time at which it was last seen");
  if (since > time)
    table.fail_row(row, "`since` is after `time`", "the unit failed between `since` and `time`");
  if (!is_normal && (since < 0 || (has_failed && time == 0)))
    table.fail_row(row, since < 0 ? "a time cannot be negative" : "this family has no failures at time 0",
                   "for a failure before the first inspection, give its time, and since = 0");
  if (!has_failed && since != time && since != 0)
    table.fail_row(row, "this unit has not failed, so `since` says nothing",
                   "leave it empty, or write 0 or the time");
  if (!columns.temperature.empty() && !(columns.temperature[row] > 0 && columns.temperature[row] < infinity))
    table.fail_row(row, "a temperature must be above absolute zero");
  return {!has_failed              ? time
          : since == 0 && time > 0 ? -infinity
                                   : since,
          has_failed ? time : infinity, count,
          columns.temperature.empty() ? 0 : inverse_thermal_energy(columns.temperature[row])};
}

void check_identifiable(const LifeTest& test, Span where) {
  std::set<double> stresses;
  std::set<double> with_failures;
  double latest_start = -infinity;
  double earliest_end = infinity;
  for (const LifeTest::Row& row : test.rows) {
    if (stresses.size() < 2) stresses.insert(row.stress);
    if (with_failures.size() < 2 && row.high < infinity) with_failures.insert(row.stress);
    latest_start = std::max(latest_start, row.low);
    earliest_end = std::min(earliest_end, row.high);
  }
  if (with_failures.empty())
    fail(where, "these data have no failures, so they cannot identify a law",
         "rate_bound(exposure, failures = 0, confidence = 90 %) gives a bound on a constant rate");
  if (!test.has_stress && stresses.size() > 1)
    fail(where, "these data are from several temperatures, which one law would mix up",
         "add stress = arrhenius, or keep the rows of one temperature");
  if (test.has_stress && with_failures.size() < 2)
    fail(where,
         fmt::format("{} from one temperature, so they cannot identify an activation energy",
                     stresses.size() < 2 ? "these data are" : "the failures are all"),
         "fit that temperature alone, and assume one: accelerated(law, 1 / arrhenius(0.7 eV, use, test))");
  if (latest_start == -infinity)
    fail(where, "all units had failed when they were first seen, so the data cannot identify a law");
  if (test.family != LifeTest::Family::exponential && latest_start <= earliest_end)
    fail(where,
         "all failures may have come at one time, with no unit lasting longer, so the data cannot identify a "
         "spread",
         "fit an exponential law, which has one parameter");
}

}  // namespace

double inverse_thermal_energy(double kelvins) { return 1 / (1.380649e-23 * kelvins); }

TestTable::TestTable(const Invocation& call, std::size_t position, std::string_view wanted)
    : call_(call),
      span_(call[position].span),
      table_(expect<Table>(call.context, call.name(), fmt::format("a table with the columns {}", wanted),
                           call[position])),
      wanted_(wanted) {
  if (table_.rows == 0) fail(span_, "this table has no rows");
}

const Value& TestTable::cells(std::string_view name) const {
  if (const Value* found = find_field(*table_.columns, name)) return *found;
  fail(span_, fmt::format("{} has no column {}", excerpt(span_), name),
       fmt::format("{} needs {}; this table has {}", call_.name(), wanted_,
                   fmt::join(table_.columns->names, ", ")));
}

bool TestTable::has(std::string_view name) const { return find_field(*table_.columns, name) != nullptr; }

// A count or a stress under another name would change the answer.
void TestTable::warn_of_others(const std::vector<std::string_view>& read) const {
  const std::set<std::string> labels{"#",   "i",      "id",     "index", "item",     "no",  "part",
                                     "row", "sample", "serial", "sn",    "specimen", "unit"};
  for (std::size_t column = 0; column < table_.columns->names.size(); ++column) {
    const std::string& own = table_.columns->names[column];
    if (std::ranges::count(read, folded(own)) > 0 || labels.contains(folded(own)) ||
        !is_list_of_numbers(table_.columns->values[column]))
      continue;
    call_.context.diagnostics.warn(
        span_, fmt::format("{} does not read the column {}", call_.name(), own),
        fmt::format("it reads {}; if this is none of them, head it {} [text]", fmt::join(read, ", "), own));
  }
}

TestTable::Column TestTable::numbers(std::string_view name) const {
  Context& context = call_.context;
  const Value& column = cells(name);
  if (!is_list_of_numbers(column)) fail(span_, fmt::format("the column {} must hold numbers", name));
  const std::string purpose = fmt::format("the data of {}", call_.name());
  if (const auto* series = column.as<Series>()) {
    note_shaping(context, series->element, purpose);
    return {force_columns(context, {series->element.node}, series->size, span_, purpose)[0], series->element};
  }
  model::Nodes nodes;
  for (const Value& cell : *column.as<List>()->elements) {
    note_shaping(context, *cell.as<Number>(), purpose);
    nodes.push_back(cell.as<Number>()->node);
  }
  return {force_all(context, nodes, span_, purpose), *column.as<List>()->elements->front().as<Number>()};
}

TestTable::Column TestTable::numbers(std::string_view name, DimensionId dimension) const {
  Column column = numbers(name);
  if (column.kind.dimension == dimension || fits(column.kind, dimension)) return column;
  throw TypeFailure(
      {syntax::Severity::error, span_,
       fmt::format("each {} must be {}, but it is {}", name, call_.context.dimensions.describe(dimension),
                   call_.context.dimensions.describe(column.kind.dimension)),
       "a header gives its unit in brackets, as in temperature [degC]"});
}

void TestTable::fail_row(std::size_t row, const std::string& problem, std::string hint) const {
  fail(span_, fmt::format("in row {} of the data, {}", row + 1, problem), std::move(hint));
}

LifeData read_life_data(const Invocation& call, std::size_t position, LifeTest test) {
  const TestTable table(call, position, "time and failed");
  table.warn_of_others({"time", "failed", "count", "since", "temperature"});
  auto [times, kind] = table.numbers("time");
  const auto optional = [&](std::string_view name, DimensionId dimension, bool is_needed = false) {
    return is_needed || table.has(name) ? table.numbers(name, dimension).values : std::vector<double>();
  };
  const Columns columns{std::move(times), table.numbers("failed", DimensionId::none).values,
                        optional("count", DimensionId::none), optional("since", kind.dimension),
                        optional("temperature", DimensionId::temperature, test.has_stress)};
  const bool is_normal = test.family == LifeTest::Family::normal;
  test.rows.reserve(table.rows());
  for (std::size_t index = 0; index < table.rows(); ++index) {
    const LifeTest::Row row = row_of(table, columns, index, is_normal);
    if (row.count > 0 && (is_normal || row.low > 0 || row.high < infinity)) test.rows.push_back(row);
  }
  check_identifiable(test, call[position].span);
  return {std::move(test), kind};
}

}  // namespace rel::sema
