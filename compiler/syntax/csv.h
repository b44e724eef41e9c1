// CSV as spreadsheets write it: text to rows of cells.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/support/budget.h"

namespace rel::syntax {

struct CsvRow {
  std::size_t number;  // as a spreadsheet counts, from 1
  std::vector<std::string> cells;
  std::size_t width = 0;  // with the empty cells at its end
  bool is_quoted = true;  // each filled cell is, so none can have been split by accident

  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
};

// Cells are trimmed, and rows lose their empty cells at the end. Empty rows, a preamble and a footer are left
// out.
struct Csv {
  char delimiter = ',';
  std::vector<CsvRow> rows;                               // the header first
  std::optional<std::size_t> passed_over = std::nullopt;  // the first row of a footer that may hold data
};

// Upper bounds, found without making any cell.
struct CsvSize {
  std::size_t lines = 0;  // that are not empty
  std::size_t cells = 0;
};

CsvSize measure_csv(std::string_view text);

// Throws a Failure without a place, whose message starts with the row.
Csv parse_csv(std::string_view text, const Budget& budget);

// Whether it is written like a number, with either decimal sign.
bool looks_like_number(std::string_view cell);

}  // namespace rel::syntax
