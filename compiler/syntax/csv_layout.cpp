#include "compiler/syntax/csv_layout.h"

#include <algorithm>
#include <array>

namespace rel::syntax {
namespace {

constexpr std::size_t longest_preamble = 60;
constexpr std::size_t longest_footer = 60;

std::size_t filled_cells(const CsvRow& row) {
  return row.cells.size() - static_cast<std::size_t>(std::ranges::count(row.cells, ""));
}

const std::string& first_filled(const CsvRow& row) {
  return *std::ranges::find_if(row.cells, [](const std::string& cell) { return !cell.empty(); });
}

bool is_data(const CsvRow& row) { return std::ranges::any_of(row.cells, looks_like_number); }

bool names_a_unit(const CsvRow& row) {
  return std::ranges::any_of(row.cells, [](const std::string& cell) {
    return cell.find(" [") != std::string::npos && cell.ends_with(']');
  });
}

// Such as `Date:,2026-03-01`, or a comment.
bool has_key(const CsvRow& row) {
  const auto keys = static_cast<std::size_t>(
      std::ranges::count_if(row.cells, [](const std::string& cell) { return cell.ends_with(':'); }));
  return (keys > 0 && (keys < filled_cells(row) || keys == 1)) ||
         (row.cells[0].starts_with('#') && row.cells[0].size() > 1 && filled_cells(row) == 1);
}

std::vector<std::string> words_of(std::string_view cell) {
  std::vector<std::string> words(1);
  for (const char letter : cell) {
    const bool is_upper = letter >= 'A' && letter <= 'Z';
    if (is_upper || (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9') || letter == '_') {
      words.back() += is_upper ? static_cast<char>(letter - 'A' + 'a') : letter;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

bool names_total(std::string_view cell) {
  constexpr std::array totals{"total", "totals", "subtotal",    "sum",
                              "summe", "gesamt", "gesamtsumme", "zwischensumme"};
  return std::ranges::any_of(words_of(cell),
                             [&](const std::string& word) { return std::ranges::count(totals, word) > 0; });
}

// Whether rows of a key and a value above `header` are no part of its table.
bool is_header_below_pairs(std::span<const CsvRow> above, const CsvRow& header, const CsvRow& next) {
  if (is_data(header) || filled_cells(header) < 2 || has_key(header)) return false;
  const bool is_set_apart = header.number > above.back().number + 1 && is_data(next) &&
                            (names_a_unit(header) || looks_like_number(next.cells[0]));
  return std::ranges::all_of(above, [&](const CsvRow& row) {
    if (has_key(row) || filled_cells(row) == 1) return true;
    const bool is_narrower = row.cells.size() < header.cells.size() && next.width >= header.cells.size();
    return !(names_a_unit(row) && row.cells.size() == 2) && !looks_like_number(row.cells[0]) &&
           (is_narrower || is_set_apart);
  });
}

void drop_pairs(std::vector<CsvRow>& rows) {
  std::size_t header = 0;
  bool has_pair = false;
  for (std::size_t at = 1; at + 1 < std::min(rows.size(), longest_preamble); ++at) {
    if (filled_cells(rows[at - 1]) > 2 && !has_key(rows[at - 1])) break;
    has_pair |= filled_cells(rows[at - 1]) > 1 || is_data(rows[at - 1]);
    if (has_pair && is_header_below_pairs(std::span(rows).first(at), rows[at], rows[at + 1])) header = at;
  }
  rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(header));
}

// The row above the first numbers is the header if it alone has units, or is the widest. Failing that, a
// title is rows of one cell, or comments, above a row of several names.
void drop_title(std::vector<CsvRow>& rows) {
  const auto data = std::ranges::find_if(rows, is_data);
  auto header = std::find_if(rows.begin(), data, [](const CsvRow& row) {
    return row.cells.size() > 1 && (row.cells[0] == "#" || !row.cells[0].starts_with('#'));
  });
  if (data != rows.end() && data != rows.begin()) {
    const auto last = data - 1;
    const auto is_narrower = [&](const CsvRow& row) { return row.cells.size() < last->cells.size(); };
    const bool has_only_units =
        last != rows.begin() && std::ranges::all_of(last->cells, [](const std::string& cell) {
          return cell.empty() || cell.starts_with('[') || cell.starts_with('(');
        });
    if (!has_only_units && (std::all_of(rows.begin(), last, is_narrower) ||
                            (names_a_unit(*last) && std::none_of(rows.begin(), last, names_a_unit))))
      header = last;
  }
  if (header != data) rows.erase(rows.begin(), header);
}

// Judges the rows after an empty row by the table above it.
class Footer {
 public:
  Footer(const CsvRow& header, std::span<const CsvRow> body)
      : header_(header), has_names_(std::ranges::any_of(body, [](const CsvRow& row) {
          return !row.cells[0].empty() && !looks_like_number(row.cells[0]);
        })) {
    for (std::size_t column = 0; column < header.cells.size(); ++column) {
      if (holds_numbers(body, column)) numeric_.push_back(column);
    }
  }

  [[nodiscard]] bool is_note(const CsvRow& row) const {
    const std::string& first = first_filled(row);
    const std::vector<std::string> words = words_of(first);
    const bool is_sentence = filled_cells(row) == 1 &&
                             (first.find(": ") != std::string::npos || words.size() > 4) && !numeric_.empty();
    const bool is_sum = names_total(first) && (words.size() == 1 || (words.size() <= 3 && words[0] != "sum"));
    const bool is_bare_sum = row.cells[0].empty() && has_names_ && looks_like_number(first) &&
                             std::ranges::all_of(row.cells, [](const std::string& cell) {
                               return cell.empty() || looks_like_number(cell);
                             });
    return has_key(row) || is_sum || is_sentence || is_bare_sum;
  }

  [[nodiscard]] bool has_no_numbers(const CsvRow& row) const {
    return !numeric_.empty() && std::ranges::none_of(numeric_, [&](std::size_t column) {
      return looks_like_number(row.cell(column));
    });
  }

  [[nodiscard]] bool is_sparse(const CsvRow& row) const {
    return has_no_numbers(row) && (filled_cells(row) == 1 || 2 * filled_cells(row) <= header_.cells.size());
  }

 private:
  const CsvRow& header_;
  bool has_names_;  // in the first column
  std::vector<std::size_t> numeric_;
};

}  // namespace

bool holds_numbers(std::span<const CsvRow> rows, std::size_t column) {
  std::size_t numbers = 0;
  std::size_t filled = 0;
  for (const CsvRow& row : rows) {
    numbers += looks_like_number(row.cell(column)) ? 1 : 0;
    filled += row.cell(column).empty() ? 0 : 1;
  }
  return numbers > 0 && 2 * numbers >= filled;
}

void drop_preamble(std::vector<CsvRow>& rows) {
  drop_pairs(rows);
  drop_title(rows);
}

void drop_footer(Csv& csv) {
  std::vector<CsvRow>& rows = csv.rows;
  const auto follows_gap = [&](std::size_t at) { return rows[at].number > rows[at - 1].number + 1; };
  // A second table may have a title, which is set apart from the first.
  for (std::size_t at = 2; at < rows.size(); ++at) {
    if (rows[at].cells != rows[0].cells) continue;
    const std::size_t start = at > 2 && filled_cells(rows[at - 1]) == 1 && follows_gap(at - 1) ? at - 1 : at;
    if (!follows_gap(start)) continue;
    csv.passed_over = rows[start].number;
    rows.resize(start);
  }
  std::optional<Footer> footer;
  for (std::size_t at = std::max(rows.size(), longest_footer + 2) - longest_footer; at < rows.size(); ++at) {
    // Altium puts a bare sum right below the table, and notes below that.
    if (!follows_gap(at) && (!rows[at].cells[0].empty() || at + 1 == rows.size())) continue;
    footer.emplace(rows[0], std::span(rows).first(at).subspan(1).last(std::min(at - 1, longest_footer)));
    const std::span rest = std::span(rows).subspan(at);
    const bool is_plain = footer->is_note(rest[0]) && std::ranges::all_of(rest, [&](const CsvRow& row) {
                            return footer->is_note(row) || footer->has_no_numbers(row);
                          });
    if (!follows_gap(at) && !is_plain) continue;
    if (!is_plain && !std::ranges::all_of(rest, [&](const CsvRow& row) {
          return footer->is_note(row) || footer->is_sparse(row);
        }))
      continue;
    if (!is_plain || !follows_gap(at)) csv.passed_over = rest[0].number;
    rows.resize(at);
  }
}

const CsvRow* find_total(const std::vector<CsvRow>& rows) {
  if (rows.size() < 3) return nullptr;
  const std::span body = std::span(rows).subspan(1);
  for (const CsvRow& row : body.first(body.size() - 1).subspan(1)) {
    const std::string& label = first_filled(row);
    if (label.size() < 16 && !looks_like_number(label) && names_total(label) && words_of(label).size() == 1)
      return &row;
  }
  const CsvRow& last = body.back();
  for (std::size_t column = 0; column < last.cells.size(); ++column) {
    const auto has_word = [&](const CsvRow& row) { return names_total(row.cell(column)); };
    if (has_word(last) && std::ranges::none_of(body.first(body.size() - 1), has_word)) return &last;
  }
  const auto unlabelled = std::ranges::find_if(body, [](const CsvRow& row) { return row.cells[0].empty(); });
  const bool is_since = std::ranges::count(words_of(rows[0].cells[0]), "since") > 0;
  return unlabelled == body.end() - 1 && !is_since ? &last : nullptr;
}

}  // namespace rel::syntax
