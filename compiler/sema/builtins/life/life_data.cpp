#include "compiler/sema/builtins/life/life_data.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "compiler/sema/builtins/life/column_hint.h"
#include "compiler/sema/builtins/tables/failure_words.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/tables.h"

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

Table as_test_table(const Invocation& call, std::size_t position, std::string_view wanted) {
  const Operand& given = call[position];
  if (call.name() == "fit" && is_list_of_numbers(given.value))
    return std::get<Table>(make_table({{"time"}, {given.value}}, size_of(call.context, "fit", given)));
  return expect<Table>(call.context, call.name(), fmt::format("a table with the columns {}", wanted), given);
}

bool names_units(const std::string& header) {
  const std::set<std::string> words{"id",       "unit",   "serial", "sn",   "s/n",
                                    "specimen", "sample", "system", "asset"};
  const std::string name = folded(header);
  return words.contains(name) || name.starts_with("serial") || name.ends_with(" id") ||
         name.ends_with("_id") || name.ends_with(".id") || header.ends_with("ID") || header.ends_with("Id");
}

}  // namespace

double inverse_thermal_energy(double kelvins) { return 1 / (1.380649e-23 * kelvins); }

TestTable::TestTable(const Invocation& call, std::size_t position, std::string_view wanted)
    : call_(call),
      span_(call[position].span),
      table_(as_test_table(call, position, wanted)),
      wanted_(wanted) {
  if (table_.rows == 0) fail(span_, "this table has no rows");
}

const Value& TestTable::cells(std::string_view name) const {
  if (const Value* found = find_field(*table_.columns, name)) return used(*found, span_);
  if (has(fmt::format("{} 2", name))) field_named(operand(), {name, span_});
  std::string hint = unknown_unit_hint(*table_.columns, name);
  if (hint.empty())
    hint = fmt::format("{} needs {}; this table has {}", call_.name(), wanted_,
                       fmt::join(table_.columns->names, ", "));
  fail(span_, fmt::format("{} has no column {}", excerpt(span_), name), hint);
}

bool TestTable::has(std::string_view name) const { return find_field(*table_.columns, name) != nullptr; }

std::vector<std::string> TestTable::texts(std::size_t column) const {
  const Value& given = table_.columns->values[column];
  const Value& cells = given.is<Flawed>() ? given.as<Flawed>()->parts->written : given;
  std::vector<std::string> found;
  if (is_list_of_numbers(cells)) {
    for (const double value : force_list(call_.context, {cells, span_}, "the labels of data"))
      found.push_back(fmt::format("{}", value));
  } else {
    for (const Value& cell : *cells.as<List>()->elements)
      found.push_back(cell.is<Text>() ? cell.as<Text>()->value : "");
  }
  return found;
}

// `No` may as well head a count, so its numbers must be those of the rows.
bool TestTable::is_label(std::size_t column) const {
  const std::set<std::string> counters{"#", "no", "no.", "nr", "nr."};
  const std::set<std::string> labels{"column 1", "i", "index", "item", "part", "row", "rownames", "obs"};
  const std::string name = folded(table_.columns->names[column]);
  if (names_units(table_.columns->names[column])) return true;
  if (!counters.contains(name) && !labels.contains(name)) return false;
  const std::vector<std::string> cells = texts(column);
  const std::set<std::string> different(cells.begin(), cells.end());
  if (different.size() < cells.size()) return false;
  const std::size_t first = different.contains("0") ? 0 : 1;
  for (std::size_t row = 0; counters.contains(name) && row < cells.size(); ++row) {
    if (!different.contains(std::to_string(first + row))) return false;
  }
  return true;
}

std::vector<std::size_t> TestTable::others(const std::vector<std::string_view>& read) const {
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < table_.columns->names.size(); ++column) {
    if (std::ranges::count(read, folded(table_.columns->names[column])) == 0 && !is_label(column))
      found.push_back(column);
  }
  return found;
}

// A count or a stress under another name would change the answer.
void TestTable::warn_of_others(const std::vector<std::string_view>& read) const {
  for (const std::size_t column : others(read)) {
    const Value& cells = table_.columns->values[column];
    if (!is_list_of_numbers(cells) && !cells.is<Flawed>()) continue;
    call_.context.diagnostics.warn(
        span_, fmt::format("{} does not read the column {}", call_.name(), table_.columns->names[column]),
        fmt::format("it reads {}; to choose the columns, pass table(time = ..., ...)",
                    fmt::join(read, ", ")));
  }
}

void TestTable::warn_of_repeated_units() const {
  for (std::size_t column = 0; column < table_.columns->names.size(); ++column) {
    if (!names_units(table_.columns->names[column])) continue;
    std::set<std::string> seen;
    for (const std::string& unit : texts(column)) {
      if (unit.empty() || seen.insert(unit).second) continue;
      call_.context.diagnostics.warn(
          span_,
          fmt::format("the {} {} has several rows, but fit takes each row for the life of another unit",
                      table_.columns->names[column], unit),
          "repeated failures of repaired units are no sample of one law; keep the first of each, or fit the "
          "times between them if a repair makes a unit new");
      break;
    }
  }
}

std::vector<double> TestTable::failures() const {
  const Value& column = cells("failed");
  if (is_list_of_numbers(column)) return numbers("failed", DimensionId::none).values;
  std::vector<std::string> words = texts(static_cast<std::size_t>(&column - table_.columns->values.data()));
  std::ranges::transform(words, words.begin(), folded);
  std::vector<double> flags;
  for (const std::optional<bool> flag : failure_flags(words)) {
    if (!flag) {
      fail_row(flags.size(), fmt::format("\"{}\" does not say whether the unit failed", words[flags.size()]),
               "compare the column with the word for a failure, as in table(time = t.time, failed = t.failed "
               "== \"broke\")");
    }
    flags.push_back(*flag ? 1 : 0);
  }
  return flags;
}

TestTable::Column TestTable::numbers(std::string_view name) const {
  Context& context = call_.context;
  const Value& column = cells(name);
  if (!is_list_of_numbers(column)) fail(span_, fmt::format("the column {} must hold numbers", name));
  const std::string purpose = fmt::format("the data of {}", call_.name());
  if (const auto* series = column.as<Series>()) {
    note_shaping(context, series->element, purpose);
    return {force_list(context, {column, span_}, purpose), series->element};
  }
  const std::vector<Value>& elements = *column.as<List>()->elements;
  for (const Value& cell : elements) note_shaping(context, *cell.as<Number>(), purpose);
  return {force_list(context, {column, span_}, purpose), *elements.front().as<Number>()};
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
  const std::vector<std::string_view> read{"time", "failed", "count", "since", "temperature"};
  // Without `failed`, all units have failed, unless another column may say otherwise.
  const bool lacks_failed = !table.has("failed") && !table.others(read).empty();
  if ((!table.has("time") && !table.has("time 2")) || lacks_failed) {
    fail(call[position].span,
         fmt::format("{} has no column {}", excerpt(call[position].span),
                     table.has("time") ? "failed" : "time"),
         life_table_hint(call.context, table.operand()));
  }
  table.warn_of_others(read);
  table.warn_of_repeated_units();
  auto [times, kind] = table.numbers("time");
  const auto optional = [&](std::string_view name, DimensionId dimension, bool is_needed = false) {
    return is_needed || table.has(name) || table.has(fmt::format("{} 2", name))
               ? table.numbers(name, dimension).values
               : std::vector<double>();
  };
  const Columns columns{std::move(times),
                        table.has("failed") ? table.failures() : std::vector<double>(table.rows(), 1),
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
