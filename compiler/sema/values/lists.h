// Lists and tables: making them, taking them apart, and applying a function to each element.
#pragma once

#include "compiler/sema/values/context.h"

namespace rel::sema {

// Of elements that are known to be of one kind.
Value list_of(std::vector<Value> elements);
// Checks that the elements are of one kind. Records with the same fields make a table.
Value make_list(ValueContext& context, std::vector<Operand> elements);
Value make_list(ValueContext& context, std::vector<Value> elements, Span where);
// `kind` gives the dimension, reading and shown unit. `traits` are those of the formulas behind the numbers.
Value make_series(ValueContext& context, Number kind, std::vector<double> numbers, model::Traits traits = 0);
Value make_record(Fields fields);
Value make_table(Fields columns, std::size_t rows);
Value make_range(ValueContext& context, const Operand& first, const Operand& last);
void check_list_size(double size, Span where);
// For elements that cannot be one formula.
void check_room_for_elements(const ValueContext& context, std::size_t size);

bool is_list_of_numbers(const Value& value);
// A Series, or a List of plain constants as one.
std::optional<Series> as_series(ValueContext& context, const Value& list);

// Of a list, or of a table, whose elements are its rows. Positions count from 0.
std::size_t size_of(const ValueContext& context, std::string_view who, const Operand& list);
Value element_of(ValueContext& context, const Value& list, std::size_t position);
std::vector<Operand> elements_of(ValueContext& context, std::string_view who, const Operand& list);
Number element_at(ValueContext& context, const Series& series, Term position);

// `list[index]`
Value index_into(ValueContext& context, const Operand& list, const Operand& index);

using Elementwise = std::function<Value(const std::vector<Operand>&)>;

// Calls `function` with one element of each list among `operands`, and the others as they are.
// Where it can, it calls it once, on formulas for the elements.
Value broadcast(ValueContext& context, const std::vector<Operand>& operands, const Elementwise& function);

}  // namespace rel::sema
