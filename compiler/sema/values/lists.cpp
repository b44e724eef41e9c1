#include "compiler/sema/values/lists.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/sema/values/arithmetic.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/tables.h"
#include "compiler/support/limits.h"
#include "compiler/support/stack.h"

namespace rel::sema {
namespace {

// Shorter lists are computed element by element, which keeps each one's error estimate.
constexpr std::size_t shortest_batch = 5;
// What an element costs that is held as a value of its own.
constexpr std::size_t bytes_per_element = 256;

bool are_same_kind(const Value& a, const Value& b) {
  const auto is_logical = [](const Value& value) {
    return value.is<Block>() || (value.is<Number>() && value.as<Number>()->reading == Reading::truth);
  };
  const auto is_subject = [](const Value& value) { return value.is<Block, Law, Mission, SequenceSum>(); };
  return a.index() == b.index() || (a.is_list() && b.is_list()) || (a.is_function() && b.is_function()) ||
         (is_logical(a) && is_logical(b)) || (is_subject(a) && is_subject(b));
}

// Gives all numbers the dimension, reading and unit that they have in common.
void unify_numbers(ValueContext& context, std::vector<Operand>& elements) {
  Operand kind = elements[0];
  for (const Operand& element : elements) {
    const bool was_open = kind.value.as<Number>()->reading == Reading::zero;
    kind = {common_kind(context, "a list", kind, element), was_open ? element.span : kind.span};
  }
  const Number common = *kind.value.as<Number>();
  for (Operand& element : elements) {
    auto& number = std::get<Number>(element.value);
    number.dimension = common.dimension;
    number.reading = common.reading;
    number.shown = common.shown;
  }
}

// A formula is copied for each index that varies, so lists that are made by indexing each other would double
// at each step. A long formula is therefore replaced by its values, or else its elements are taken one by
// one.
Series for_indexing(ValueContext& context, Series series, const Operand& index) {
  constexpr std::size_t worth_computing = 128;
  constexpr std::size_t most_copied = 2048;
  constexpr std::size_t most_computed = 10'000'000;
  model::Graph& graph = context.graph;
  const NodeId node = series.element.node;
  const std::size_t size = count_nodes(graph, node, graph.position(), most_copied);
  if (size < worth_computing) return series;
  if (!graph.has(node, model::has_tag) && graph.free_variables(node).size() == 1 &&
      series.size <= most_computed && has_exact_formula(context, node)) {
    bool is_sound = true;
    const Number computed = map_nodes(series.element, [&](NodeId part) {
      std::vector<double> values = std::move(context.oracle.columns({part}, series.size, true)[0]);
      is_sound &= std::ranges::none_of(values, [](double x) { return std::isnan(x); });
      return graph.gather(std::move(values), graph.position(), context.oracle.methods(part));
    });
    if (is_sound) return {computed, series.size};
  }
  if (size < most_copied) return series;
  throw NeedsValue(graph.free_variables(index.value.as<Number>()->node),
                   {syntax::Severity::error, index.span, "the index of so long a formula cannot vary here"});
}

Value pick(ValueContext& context, const Operand& list, const Operand& index) {
  if (list.value.is<Record>() && index.value.is<Text>())
    return field_named(list, {index.value.as<Text>()->value, index.span});
  const std::size_t size = size_of(context, "indexing", list);
  if (list.value.is<Table>() && index.value.is<Text>())
    return row_of(context, *list.value.as<Table>(), find_rows(context, *list.value.as<Table>(), index)[0]);
  const std::string range = fmt::format("{} has {} element{}, numbered from 1, so there is no element",
                                        excerpt(list.span), size, size == 1 ? "" : "s");
  const Number number = expect_quantity(context, "an index", index, DimensionId::none);
  const std::optional<Series> series =
      context.graph.is_closed(number.node) ? std::nullopt : as_series(context, list.value);
  if (series) {
    const Term i = context.term(number);
    const auto accept = [&](Term good, Term bad) {
      return if_equal(round_down(at_most(at_least(i, 1), static_cast<double>(size))), i, good, bad);
    };
    const Term checked = context.term(guard(context, number, accept, index.span, range + " {}"));
    return map_nodes(element_at(context, for_indexing(context, *series, index), checked - 1),
                     [&](NodeId node) { return provided(checked, context.term(node)).in(context.graph); });
  }
  const std::int64_t position = force_whole(context, index, "an index");
  if (position < 1 || position > static_cast<std::int64_t>(size))
    fail(index.span, fmt::format("{} {}", range, position));
  return element_of(context, list.value, static_cast<std::size_t>(position - 1));
}

std::optional<Value> broadcast_as_formula(ValueContext& context, std::vector<Operand> operands,
                                          std::size_t size, const Elementwise& function) {
  for (Operand& operand : operands) {
    if (!operand.value.is_list()) continue;
    const std::optional<Series> series = as_series(context, operand.value);
    if (!series) return {};
    operand.value = series->element;
  }
  try {
    const Value element = function(operands);
    if (const auto* number = element.as<Number>()) return Series{*number, size};
  } catch (const NeedsValue& need) {
    if (std::ranges::find(need.variables, context.graph.position()) == need.variables.end()) throw;
  }
  return {};
}

}  // namespace

void check_list_size(double size, Span where) {
  if (size > limits::list_elements)
    syntax::fail_at_limit(where, fmt::format("a list is limited to {} elements, but this one has {}",
                                             limits::list_elements, format_number(size)));
}

Value list_of(std::vector<Value> elements) {
  return List{std::make_shared<const std::vector<Value>>(std::move(elements))};
}

Value make_list(ValueContext& context, std::vector<Operand> elements) {
  for (const Operand& element : elements) {
    if (are_same_kind(elements[0].value, element.value)) continue;
    fail_needs(context, "a list",
               fmt::format("elements of one kind; the first is {}", describe(context, elements[0].value)),
               element);
  }
  if (!elements.empty() && elements[0].value.is<Record>()) return make_table_of_rows(context, elements);
  if (!elements.empty() &&
      std::ranges::all_of(elements, [](const Operand& element) { return element.value.is<Number>(); }))
    unify_numbers(context, elements);
  std::vector<Value> values;
  values.reserve(elements.size());
  for (Operand& element : elements) values.push_back(std::move(element.value));
  return list_of(std::move(values));
}

Value make_list(ValueContext& context, std::vector<Value> elements, Span where) {
  std::vector<Operand> operands;
  operands.reserve(elements.size());
  for (Value& element : elements) operands.push_back({std::move(element), where});
  return make_list(context, std::move(operands));
}

Value make_series(ValueContext& context, Number kind, std::vector<double> numbers, model::Traits traits) {
  const std::size_t size = numbers.size();
  const NodeId node = size == 0 ? context.graph.position()
                                : context.graph.gather(std::move(numbers), context.graph.position(), traits);
  return Series{{node, kind.dimension, kind.reading, kind.shown}, size};
}

Value make_record(Fields fields) { return Record{std::make_shared<const Fields>(std::move(fields))}; }

Value make_table(Fields columns, std::size_t rows) {
  return Table{std::make_shared<const Fields>(std::move(columns)), rows};
}

Value make_range(ValueContext& context, const Operand& first, const Operand& last) {
  for (const Operand* end : {&first, &last}) {
    const auto* number = end->value.as<Number>();
    if (number != nullptr && number->dimension != DimensionId::none)
      fail_needs(context, "a range", "whole numbers", *end, "for quantities, use linspace(from, to, n)");
  }
  const std::int64_t from = force_whole(context, first, "the start of a range");
  const std::int64_t size = force_whole(context, last, "the end of a range") - from + 1;
  if (size < 0)
    fail(first.span.through(last.span), "a range cannot run backwards",
         "for falling values, use linspace(from, to, n)");
  check_list_size(static_cast<double>(size), first.span.through(last.span));
  return Series{context.number(context.term(context.graph.position()) + static_cast<double>(from)),
                static_cast<std::size_t>(size)};
}

bool is_list_of_numbers(const Value& value) {
  const auto* list = value.as<List>();
  return list != nullptr
             ? std::ranges::all_of(*list->elements, [](const Value& element) { return element.is<Number>(); })
             : value.is<Series>();
}

std::optional<Series> as_series(ValueContext& context, const Value& list) {
  if (const auto* series = list.as<Series>()) return *series;
  if (!list.is<List>() || list.as<List>()->elements->empty()) return {};
  const std::vector<Value>& elements = *list.as<List>()->elements;
  std::vector<double> numbers;
  bool has_complements = false;
  for (const Value& element : elements) {
    const auto* number = element.as<Number>();
    const std::optional<double> value =
        number != nullptr ? context.graph.constant_value(number->node) : std::nullopt;
    if (!value) return {};
    numbers.push_back(*value);
    has_complements |= number->complement.has_value();
  }
  const Number kind = *elements[0].as<Number>();
  std::vector<double> complements;
  for (std::size_t i = 0; has_complements && i < elements.size(); ++i) {
    complements.push_back(
        complement_of(context, *elements[i].as<Number>()).constant().value_or(1 - numbers[i]));
  }
  Series series = *make_series(context, kind, std::move(numbers)).as<Series>();
  if (has_complements)
    series.element.complement = context.graph.gather(std::move(complements), context.graph.position());
  return series;
}

std::size_t size_of(const ValueContext& context, std::string_view who, const Operand& list) {
  if (const auto* series = list.value.as<Series>()) return series->size;
  if (const auto* table = list.value.as<Table>()) return table->rows;
  return expect<List>(context, who, "a list", list).elements->size();
}

Number element_at(ValueContext& context, const Series& series, Term position) {
  return map_nodes(series.element, [&](NodeId node) {
    return substitute(context.graph, node, context.graph.position(), position.in(context.graph));
  });
}

Value element_of(ValueContext& context, const Value& list, std::size_t position) {
  if (const auto* series = list.as<Series>())
    return element_at(context, *series, static_cast<double>(position));
  if (const auto* flawed = list.as<Flawed>()) return flawed->parts->cell(position);
  const auto* table = list.as<Table>();
  if (table == nullptr) return list.as<List>()->elements->at(position);
  if (table->unsorted) std::rethrow_exception(table->unsorted);
  return row_of(context, *table, position);
}

void check_room_for_elements(const ValueContext& context, std::size_t size) {
  if (size > context.graph.budget().memory_bytes / bytes_per_element)
    context.graph.budget().exceed_memory(fmt::format("a list of {} separate values", size));
}

std::vector<Operand> elements_of(ValueContext& context, std::string_view who, const Operand& list) {
  const std::size_t size = size_of(context, who, list);
  check_room_for_elements(context, size);
  std::vector<Operand> elements;
  elements.reserve(size);
  for (std::size_t position = 0; position < size; ++position)
    elements.push_back({element_of(context, list.value, position), list.span});
  return elements;
}

Value index_into(ValueContext& context, const Operand& list, const Operand& index) {
  if (list.value.is<Table>()) check_row_number(context, list, index);
  return broadcast(context, {index},
                   [&](const std::vector<Operand>& one) { return pick(context, list, one[0]); });
}

Value broadcast(ValueContext& context, const std::vector<Operand>& operands, const Elementwise& function) {
  const Operand* leader = nullptr;
  std::size_t size = 0;
  bool has_series = false;
  for (const Operand& operand : operands) {
    if (!operand.value.is_list()) continue;
    const std::size_t own = size_of(context, {}, operand);
    if (leader != nullptr && own != size) {
      fail(operand.span,
           fmt::format("lists are combined element by element, but {} has {} and {} has {}",
                       excerpt(leader->span), size, excerpt(operand.span), own),
           "for all combinations, use a sweep");
    }
    leader = &operand;
    size = own;
    has_series |= operand.value.is<Series>();
  }
  if (leader == nullptr) return function(operands);
  if (has_series || size >= shortest_batch) {
    if (std::optional<Value> series = broadcast_as_formula(context, operands, size, function)) return *series;
  }
  check_room_for_elements(context, size);
  std::vector<Value> results;
  std::vector<Operand> row = operands;
  for (std::size_t position = 0; position < size; ++position) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (operands[i].value.is_list()) row[i].value = element_of(context, operands[i].value, position);
    }
    results.push_back(with_stack([&] { return broadcast(context, row, function); }));
  }
  return make_list(context, std::move(results), leader->span);
}

}  // namespace rel::sema
