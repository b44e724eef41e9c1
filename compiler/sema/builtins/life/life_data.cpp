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

struct Columns {
  std::vector<double> time;
  std::vector<double> failed;
  std::vector<double> count;
  std::vector<double> since;
  std::vector<double> entry;
};

model::LifeRow row_of(const TestTable& table, const Columns& columns, std::size_t row, bool is_normal) {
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
  const double entry = columns.entry.empty() ? 0 : columns.entry[row];
  if (entry < 0 || (entry > 0 && entry > (since == 0 ? time : since)))
    table.fail_row(
        row,
        entry < 0                     ? "`entry` cannot be negative"
        : since == time || since == 0 ? "`entry` is after `time`"
                                      : "`entry` is after `since`",
        "`entry` is the age at which the unit came under watch, and `time` counts from when it was new");
  if (!has_failed) return {time, infinity, count, entry};
  return {since != 0 || time <= 0 ? since : entry > 0 ? entry : -infinity, time, count, entry};
}

// Besides the stresses of the law.
std::vector<std::string_view> columns_read(const std::vector<std::string>& stresses) {
  std::vector<std::string_view> read{"time", "failed", "count", "since", "entry"};
  read.insert(read.end(), stresses.begin(), stresses.end());
  return read;
}

Table as_test_table(const Invocation& call, std::size_t position, std::string_view wanted) {
  const Operand& given = call[position];
  if (call.name() != "degradation" && is_list_of_numbers(given.value))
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
    if (std::ranges::count(read, folded(table_.columns->names[column]), folded) == 0 && !is_label(column))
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

std::vector<std::string> TestTable::units() const {
  const auto column = std::ranges::find_if(table_.columns->names, names_units);
  return column == table_.columns->names.end()
             ? std::vector<std::string>()
             : texts(static_cast<std::size_t>(column - table_.columns->names.begin()));
}

void TestTable::warn_of_repeated_units() const {
  for (std::size_t column = 0; column < table_.columns->names.size(); ++column) {
    if (!names_units(table_.columns->names[column])) continue;
    std::set<std::string> seen;
    for (const std::string& unit : texts(column)) {
      if (unit.empty() || seen.insert(unit).second) continue;
      call_.context.diagnostics.warn(
          span_,
          fmt::format("the {} {} has several rows, but {} takes each row for the life of another unit",
                      table_.columns->names[column], unit, call_.name()),
          "repeated failures of repaired units are no sample of one law. crow_amsaa fits their trend; or fit "
          "the "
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

TestTable life_table(const Invocation& call, std::size_t position, const std::vector<std::string>& stresses) {
  TestTable table(call, position, "time and failed");
  const std::vector<std::string_view> read = columns_read(stresses);
  // Without `failed`, all units have failed, unless another column may say otherwise.
  const bool lacks_failed = !table.has("failed") && !table.others(read).empty();
  if ((!table.has("time") && !table.has("time 2")) || lacks_failed) {
    fail(call[position].span,
         fmt::format("{} has no column {}", excerpt(call[position].span),
                     table.has("time") ? "failed" : "time"),
         life_table_hint(call.context, table.operand()));
  }
  table.warn_of_others(read);
  return table;
}

LifeData read_life_data(const TestTable& table, const LifeDemands& demands) {
  auto [times, kind] = table.numbers("time");
  const auto optional = [&](std::string_view name, DimensionId dimension) {
    return table.has(name) || table.has(fmt::format("{} 2", name)) ? table.numbers(name, dimension).values
                                                                   : std::vector<double>();
  };
  const Columns columns{std::move(times),
                        table.has("failed") ? table.failures() : std::vector<double>(table.rows(), 1),
                        optional("count", DimensionId::none), optional("since", kind.dimension),
                        optional("entry", kind.dimension)};
  LifeData data{{}, kind};
  for (const std::string& name : demands.stresses)
    data.stresses.push_back(
        {name, name == "temperature" ? table.numbers(name, DimensionId::temperature) : table.numbers(name)});
  data.rows.reserve(table.rows());
  for (std::size_t index = 0; index < table.rows(); ++index) {
    const model::LifeRow row = row_of(table, columns, index, demands.allows_negative_times);
    for (auto& [name, column] : data.stresses) {
      const double value = column.values[data.rows.size()] = column.values[index];
      if (column.kind.dimension == DimensionId::temperature && name == "temperature" &&
          !(value > 0 && value < infinity))
        table.fail_row(index, "a temperature must be above absolute zero");
    }
    if (demands.keeps_all_rows ||
        (row.count > 0 && (demands.allows_negative_times || row.low > row.entry || row.high < infinity)))
      data.rows.push_back(row);
  }
  for (LifeData::Stress& stress : data.stresses) stress.column.values.resize(data.rows.size());
  return data;
}

}  // namespace rel::sema
