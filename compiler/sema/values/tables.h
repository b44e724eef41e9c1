// The columns and rows of tables, and the fields of records.
#pragma once

#include "compiler/sema/values/context.h"

namespace rel::sema {

// A use of a column or cell. If the file had a problem there, this is where it becomes an error.
const Value& used(const Value& column, Span where);
// Of a table or record. It counts as a use.
const Value& field_named(const Operand& owner, const syntax::Name& name);
// For a missing column whose header has a word in round brackets after the name. Else it is empty.
std::string unknown_unit_hint(const Fields& fields, std::string_view name);

Value row_of(ValueContext& context, const Table& table, std::size_t position);
Value rows_at(ValueContext& context, const Table& table, const std::vector<std::size_t>& positions);
// Of a list, or a column.
Value elements_at(ValueContext& context, const Value& list, const std::vector<std::size_t>& positions);
Value make_table_of_rows(ValueContext& context, const std::vector<Operand>& rows);

// The values of a list of numbers that decide the shape of a result.
std::vector<double> force_list(ValueContext& context, const Operand& list, std::string_view purpose);

// The positions of the rows whose first cells are the keys: one text or number, or a list of them.
std::vector<std::size_t> find_rows(ValueContext& context, const Table& table, const Operand& keys);
// Warns if an index that came from a file was probably meant as such a key.
void check_row_number(ValueContext& context, const Operand& table, const Operand& index);

}  // namespace rel::sema
