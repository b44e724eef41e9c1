// The name and unit of each column of a CSV file.
#pragma once

#include "compiler/sema/values/units.h"
#include "compiler/syntax/csv.h"

namespace rel::sema {

struct Heading {
  std::size_t column;  // from 0
  std::string name;    // no other has it
  std::optional<Unit> unit = std::nullopt;
  bool is_text = false;
  std::optional<Flawed::Problem> problem = std::nullopt;  // its message starts with its place
};

// Takes the header from the front of `rows`, and a row of units below it. Empty columns get no heading.
std::vector<Heading> take_headings(ValueContext& context, const Frame* frame,
                                   std::span<const syntax::CsvRow>& rows);

// Such as "row 3, column 2 (rate): ".
std::string place_of_cell(const syntax::CsvRow& row, const Heading& heading);

}  // namespace rel::sema
