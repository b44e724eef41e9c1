// table, lookup and sort.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/tables.h"

namespace rel::sema {
namespace {

Value table_of_columns(const Invocation& call) {
  Context& context = call.context;
  const Operand* leader = nullptr;
  for (std::size_t i = 0; i < call.names.size(); ++i) {
    if (!is_result(call[i].value) || call[i].value.is<Table, Record>())
      fail_needs(context, "a column", "numbers or texts", call[i]);
    if (!call[i].value.is_list()) continue;
    if (leader != nullptr && size_of(context, {}, call[i]) != size_of(context, {}, *leader)) {
      fail(call[i].span, fmt::format("the columns of a table have one length, but {} has {} and {} has {}",
                                     excerpt(leader->span), size_of(context, {}, *leader),
                                     excerpt(call[i].span), size_of(context, {}, call[i])));
    }
    leader = &call[i];
  }
  const std::size_t rows = leader != nullptr ? size_of(context, {}, *leader) : 1;
  Fields columns{call.names, {}};
  for (std::size_t i = 0; i < call.names.size(); ++i) {
    const Value& given = call[i].value;
    if (given.is_list()) {
      columns.values.push_back(given);
    } else if (given.is<Number>() && context.graph.is_closed(given.as<Number>()->node)) {
      columns.values.emplace_back(Series{*given.as<Number>(), rows});
    } else {
      check_room_for_elements(context, rows);
      columns.values.push_back(list_of(std::vector<Value>(rows, given)));
    }
  }
  return make_table(std::move(columns), rows);
}

Value lookup(const Invocation& call) {
  const Table& table = expect<Table>(call.context, "lookup", "a table", call[0]);
  const std::vector<std::size_t> rows = find_rows(call.context, table, call[1]);
  return call[1].value.is_list() ? rows_at(call.context, table, rows) : row_of(call.context, table, rows[0]);
}

template <class Key>
std::vector<std::size_t> order_of(const std::vector<Key>& keys, bool is_descending) {
  std::vector<std::size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](std::size_t a, std::size_t b) {
    return keys[a] == keys[b] ? a < b : (keys[a] < keys[b]) != is_descending;
  });
  return order;
}

std::vector<std::size_t> order_of_list(Context& context, const Operand& list, bool is_descending) {
  if (is_list_of_numbers(list.value))
    return order_of(force_list(context, list, "the order of a sort"), is_descending);
  std::vector<std::string_view> texts;
  for (const Value& element : *expect<List>(context, "sort", "a list or a table", list).elements) {
    if (!element.is<Text>()) fail_needs(context, "sort", "numbers or texts", {element, list.span});
    texts.push_back(element.as<Text>()->value);
  }
  return order_of(texts, is_descending);
}

Value sort(const Invocation& call) {
  Context& context = call.context;
  const bool is_descending = call.has(2) && force(context, expect_truth(context, "descending", call[2]),
                                                  call[2].span, "the order of a sort") != 0;
  const auto* table = call[0].value.as<Table>();
  if (table == nullptr) {
    if (call.has(1))
      fail(call[1].span, "a list has no columns to sort by", "for the largest first, add descending = true");
    return elements_at(context, call[0].value, order_of_list(context, call[0], is_descending));
  }
  const std::string& name = expect<Text>(context, "sort", "the name of a column, in quotes", call[1]).value;
  return rows_at(
      context, *table,
      order_of_list(context, {field_named(call[0], {name, call[1].span}), call[1].span}, is_descending));
}

// Lets a function of the library take lists, element by element.
Value for_each_element(const Invocation& call) {
  return broadcast(call.context, call.spread(1), [&](const std::vector<Operand>& elements) {
    std::vector<Argument> arguments;
    arguments.reserve(elements.size());
    for (const Operand& element : elements) arguments.push_back({element});
    return call_function(call.context, call[0], arguments, call.span);
  });
}

}  // namespace

void add_table_functions(std::vector<Builtin>& table) {
  table.insert(table.end(),
               {
                   {"table",
                    {{"name", Parameter::any_names}},
                    "A table of the named columns. A single value is repeated.",
                    table_of_columns},
                   {"lookup",
                    {{"table"}, {"key"}},
                    "The row whose first cell is the key; for a list of keys, a table.",
                    lookup},
                   {"sort",
                    {{"list"}, {"column", Parameter::optional}, {"descending", Parameter::optional}},
                    "A list in rising order, or a table by the column in quotes. Equals keep their order.",
                    sort},
                   {"_each", {{"function"}, {"arguments", Parameter::rest}}, "", for_each_element},
               });
}

}  // namespace rel::sema
