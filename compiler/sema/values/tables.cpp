#include "compiler/sema/values/tables.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/syntax/unparse.h"

namespace rel::sema {
namespace {

constexpr std::size_t most_keys_listed = 16;

// It is flawed only if one of these cells is.
Value column_of(ValueContext& context, std::vector<Value> cells, Span where) {
  const auto has_problem = [](const Value& cell) {
    return cell.is<Flawed>() && cell.as<Flawed>()->parts->problem;
  };
  const auto first = std::ranges::find_if(cells, has_problem);
  if (first == cells.end()) {
    for (Value& cell : cells) cell = Value(used(cell, where));
    return make_list(context, std::move(cells), where);
  }
  Flawed::Parts parts{first->as<Flawed>()->parts->problem, {}};
  std::vector<Value> written;
  written.reserve(cells.size());
  for (const Value& cell : cells) {
    // Rows of two files can meet here, and only the flawed one's texts were kept.
    written.push_back(cell.is<Flawed>() ? cell.as<Flawed>()->parts->written : used(*first, where));
  }
  parts.written = list_of(std::move(written));
  parts.cell = [cells = std::move(cells)](std::size_t row) { return cells[row]; };
  return Flawed{std::make_shared<const Flawed::Parts>(std::move(parts))};
}

Number first_number(const Value& list) {
  return list.is<Series>() ? list.as<Series>()->element : *list.as<List>()->elements->front().as<Number>();
}

// Numbers are compared as their shortest texts, so that 100 also finds a part number in a column of names.
std::shared_ptr<const std::vector<Value>> keys_of(ValueContext& context, const Operand& list) {
  if (!is_list_of_numbers(list.value)) return list.value.as<List>()->elements;
  const auto* series = list.value.as<Series>();
  const bool is_kept = series != nullptr && !context.graph.has(series->element.node, model::has_tag);
  if (is_kept && context.key_texts.contains({series->element.node, series->size}))
    return context.key_texts.at({series->element.node, series->size});
  std::vector<Value> texts;
  for (const double key : force_list(context, list, "the key of a row"))
    texts.emplace_back(Text{fmt::format("{}", key + 0.0)});
  auto made = std::make_shared<const std::vector<Value>>(std::move(texts));
  if (is_kept) context.key_texts[{series->element.node, series->size}] = made;
  return made;
}

[[noreturn]] void fail_key(const Table& table, const std::multimap<std::string_view, std::size_t>& rows,
                           const std::string& wanted, Span where) {
  if (rows.contains(wanted))
    fail(where, fmt::format("{} rows start with \"{}\"", rows.count(wanted), wanted),
         "choose one by its number, or filter the rows");
  std::vector<std::string_view> known;
  known.reserve(rows.size());
  for (const auto& [name, row] : rows) known.push_back(name);
  std::string hint = syntax::suggest(wanted, known);
  if ((hint.empty() || wanted.size() < 4) && !known.empty() && known.size() <= most_keys_listed)
    hint = fmt::format("the column {} has {}", table.columns->names[0], fmt::join(known, ", "));
  fail(where,
       where.source != nullptr && where.source->is_library()
           ? fmt::format("there is no {} \"{}\"", table.columns->names[0], wanted)
           : fmt::format("no row starts with \"{}\"", wanted),
       hint);
}

}  // namespace

const Value& used(const Value& column, Span where) {
  const Flawed::Parts* flawed = column.is<Flawed>() ? column.as<Flawed>()->parts.get() : nullptr;
  if (flawed != nullptr && flawed->problem) fail(where, flawed->problem->message, flawed->problem->hint);
  return flawed != nullptr ? flawed->sound : column;
}

std::string unknown_unit_hint(const Fields& fields, std::string_view name) {
  for (const std::string& own : fields.names) {
    const std::size_t open = own.rfind('(');
    if (open == std::string::npos || open == 0 || !own.ends_with(')') ||
        folded(own.substr(0, own.find_last_not_of(' ', open - 1) + 1)) != folded(name))
      continue;
    const std::string word = own.substr(open + 1, own.size() - open - 2);
    return fmt::format("{0} is no known unit, so the column is called {1}. To make it one, write: unit {0}",
                       word, syntax::quoted_name(own));
  }
  return {};
}

const Value& field_named(const Operand& owner, const syntax::Name& name) {
  const auto* table = owner.value.as<Table>();
  if (table != nullptr && table->unsorted) std::rethrow_exception(table->unsorted);
  const Fields& fields = table != nullptr ? *table->columns : *owner.value.as<Record>()->fields;
  if (const Value* found = find_field(fields, name.text)) return used(*found, name.span);
  if (fields.ignores_case && find_field(fields, fmt::format("{} 1", name.text)) != nullptr &&
      find_field(fields, fmt::format("{} 2", name.text)) != nullptr) {
    fail(name.span,
         fmt::format("the header row of {} has several columns {}", excerpt(owner.span), name.text),
         fmt::format("they are called `{0} 1`, `{0} 2` and so on", name.text));
  }
  std::string hint = unknown_unit_hint(fields, name.text);
  if (hint.empty()) hint = syntax::suggest(name.text, {fields.names.begin(), fields.names.end()});
  fail(name.span,
       fmt::format("{} has no {} {}", excerpt(owner.span), table != nullptr ? "column" : "field", name.text),
       hint.empty() ? fmt::format("it has {}", fmt::join(fields.names, ", ")) : hint);
}

Value row_of(ValueContext& context, const Table& table, std::size_t position) {
  Fields row{table.columns->names, {}, table.columns->ignores_case};
  for (const Value& column : table.columns->values)
    row.values.push_back(element_of(context, column, position));
  return make_record(std::move(row));
}

Value elements_at(ValueContext& context, const Value& list, const std::vector<std::size_t>& positions) {
  if (const auto* series = list.as<Series>(); series != nullptr && !positions.empty()) {
    const NodeId places =
        context.graph.gather({positions.begin(), positions.end()}, context.graph.position());
    return Series{element_at(context, *series, context.term(places)), positions.size()};
  }
  std::vector<Value> cells;
  cells.reserve(positions.size());
  for (const std::size_t position : positions) cells.push_back(element_of(context, list, position));
  return list.is<Flawed>() ? column_of(context, std::move(cells), {}) : list_of(std::move(cells));
}

Value rows_at(ValueContext& context, const Table& table, const std::vector<std::size_t>& positions) {
  Fields columns{table.columns->names, {}, table.columns->ignores_case};
  for (const Value& column : table.columns->values)
    columns.values.push_back(elements_at(context, column, positions));
  return make_table(std::move(columns), positions.size());
}

Value make_table_of_rows(ValueContext& context, const std::vector<Operand>& rows) {
  const Fields& first = *rows[0].value.as<Record>()->fields;
  Fields columns{first.names, {}, first.ignores_case};
  for (const Operand& row : rows) {
    if (row.value.as<Record>()->fields->names != columns.names)
      fail(row.span, "the rows of a table need the same columns");
  }
  for (std::size_t column = 0; column < columns.names.size(); ++column) {
    std::vector<Operand> cells;
    cells.reserve(rows.size());
    for (const Operand& row : rows)
      cells.push_back({row.value.as<Record>()->fields->values[column], row.span});
    if (std::ranges::none_of(cells, [](const Operand& cell) { return cell.value.is<Flawed>(); })) {
      columns.values.push_back(make_list(context, std::move(cells)));
      continue;
    }
    std::vector<Value> values;
    values.reserve(cells.size());
    for (Operand& cell : cells) values.push_back(std::move(cell.value));
    columns.values.push_back(column_of(context, std::move(values), rows[0].span));
  }
  return make_table(std::move(columns), rows.size());
}

std::vector<double> force_list(ValueContext& context, const Operand& list, std::string_view purpose) {
  if (const auto* series = list.value.as<Series>())
    return force_columns(context, {series->element.node}, series->size, list.span, purpose)[0];
  model::Nodes nodes;
  for (const Value& cell : *list.value.as<List>()->elements) nodes.push_back(cell.as<Number>()->node);
  return force_all(context, nodes, list.span, purpose);
}

std::vector<std::size_t> find_rows(ValueContext& context, const Table& table, const Operand& keys) {
  const Operand column{used(table.columns->values[0], keys.span), keys.span};
  Operand wanted = keys;
  if (!keys.value.is_list()) wanted.value = list_of(std::vector<Value>(1, keys.value));
  if (size_of(context, {}, wanted) > 0 && is_list_of_numbers(wanted.value)) {
    const Number key = first_number(wanted.value);
    note_shaping(context, key, "the key of a row");
    const bool are_numbers = table.rows > 0 && is_list_of_numbers(column.value);
    expect_quantity(context, "a key", {key, keys.span},
                    are_numbers ? first_number(column.value).dimension : DimensionId::none, true);
  }
  const auto [entry, is_new] = context.rows_by_key.try_emplace(keys_of(context, column));
  auto& rows = entry->second;
  for (std::size_t row = 0; is_new && row < table.rows; ++row) {
    if (const auto* text = (*entry->first)[row].as<Text>()) rows.emplace(text->value, row);
  }
  std::vector<std::size_t> positions;
  const std::shared_ptr<const std::vector<Value>> texts = keys_of(context, wanted);
  for (const Value& key : *texts) {
    const Operand given{key, keys.span};
    const std::string& text = expect<Text>(context, "a key", "a text or a number", given).value;
    if (rows.count(text) != 1) fail_key(table, rows, text, keys.span);
    positions.push_back(rows.find(text)->second);
  }
  return positions;
}

void check_row_number(ValueContext& context, const Operand& table, const Operand& index) {
  const Value& labels = table.value.as<Table>()->columns->values[0];
  if (!is_list_of_numbers(labels) || table.value.as<Table>()->rows == 0) return;
  const bool are_several = is_list_of_numbers(index.value) && size_of(context, {}, index) > 0;
  if (!(are_several ? first_number(index.value).is_from_file
                    : index.value.is<Number>() && index.value.as<Number>()->is_from_file))
    return;
  try {
    const std::shared_ptr<const std::vector<Value>> keys = keys_of(context, {labels, table.span});
    const auto [entry, is_new] = context.counts_rows.try_emplace(keys, true);
    for (std::size_t row = 0; is_new && row < keys->size(); ++row)
      entry->second &= (*keys)[row].as<Text>()->value == std::to_string(row + 1);
    if (entry->second) return;
  } catch (const NeedsValue&) {
    return;  // numbers that vary are no labels
  }
  context.diagnostics.warn(
      index.span,
      fmt::format("this counts the rows of {}, whatever their first cells say", excerpt(table.span)),
      fmt::format("for the row that starts with this number, write lookup({}, {})", excerpt(table.span),
                  excerpt(index.span)));
}

}  // namespace rel::sema
