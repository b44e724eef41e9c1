// Results in the words that people read: friendly units, seven digits, and a chance near 1 by its distance
// from 1.
#pragma once

#include "runtime/formats/result.h"

namespace rel::formats {

// On one line.
std::string to_text(const Datum& datum);
// The same, with a second reading of a single number.
std::string with_aside(const Datum& datum);

// To four digits, and a long time in years. Bounds follow their estimate on a second line.
std::string briefly(Datum datum);
// Whether it is the record of `simulate`, `bounds` or `confidence`.
bool is_estimate(const Datum& datum);

// Past this many, only the rows at the two ends are shown.
constexpr std::size_t most_rows = 1000;
constexpr std::size_t rows_at_each_end = 10;
// The heading of a table's column, and then its cells.
std::vector<std::string> cells_of(const Datum& table, std::size_t index);

}  // namespace rel::formats
