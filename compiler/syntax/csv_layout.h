// Where the table lies among the rows of an export: below its title and preamble, and above its footer.
#pragma once

#include "compiler/syntax/csv.h"

namespace rel::syntax {

void drop_preamble(std::vector<CsvRow>& rows);
// After that. Sets Csv::passed_over if the footer may hold data.
void drop_footer(Csv& csv);

// The first row below the header that looks like a sum of others, or null.
const CsvRow* find_total(const std::vector<CsvRow>& rows);

// Whether a column has a number in at least half of its filled cells.
bool holds_numbers(std::span<const CsvRow> rows, std::size_t column);

}  // namespace rel::syntax
