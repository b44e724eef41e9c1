// read("parts.csv"): gives the cells of each column their kind and value.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/builtins/tables/failure_words.h"
#include "compiler/sema/builtins/tables/headings.h"
#include "compiler/sema/load/library.h"
#include "compiler/sema/load/loader.h"
#include "compiler/sema/values/arithmetic.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/syntax/csv_layout.h"
#include "compiler/syntax/encoding.h"

namespace rel::sema {
namespace {

using syntax::CsvRow;
using syntax::looks_like_number;

// Such as 1,500, where the sign may as well separate thousands.
bool may_be_thousands(std::string_view cell, char sign) {
  const std::size_t start = cell.find_first_of("0123456789");
  const std::size_t at = cell.find(sign);
  return at != std::string_view::npos && at > start && at - start <= 3 && cell[start] != '0' &&
         cell.size() == at + 4 && cell.find_first_of("eE") == std::string_view::npos;
}

// Those that cells show beyond doubt.
struct DecimalSigns {
  bool comma = false;
  bool point = false;

  void add(std::string_view cell) {
    comma |= cell.find(',') != std::string::npos && !may_be_thousands(cell, ',');
    point |= cell.find('.') != std::string::npos && !may_be_thousands(cell, '.');
  }
};

class TableReader {
 public:
  TableReader(const Invocation& call, const syntax::Csv& csv, std::string path)
      : context_(call.context),
        path_(std::move(path)),
        is_library_(call.span.source->is_library()),
        delimiter_(csv.delimiter),
        rows_(csv.rows),
        headings_(
            take_headings(context_, call.written[0] ? call.written[0]->scope.frame : context_.model, rows_)) {
    for (const Heading& heading : headings_) {
      DecimalSigns& own = signs_[heading.column];
      for (const CsvRow& row : heading.is_text ? rows_.first(0) : rows_) {
        if (looks_like_number(row.cell(heading.column))) own.add(row.cell(heading.column));
      }
      // A column without a unit may hold versions such as 1.2, so it speaks only for the sign that suits the
      // delimiter.
      common_signs_.comma |= own.comma && (heading.unit || delimiter_ != ',');
      common_signs_.point |= own.point && (heading.unit || delimiter_ != ';');
    }
  }

  Value read() {
    Fields columns;
    for (const Heading& heading : headings_) {
      problems_.clear();
      Value cells = heading.problem ? Value() : read_column(heading);
      columns.names.push_back(heading.name);
      columns.values.push_back(heading.problem || !problems_.empty() ? flawed(heading, std::move(cells))
                                                                     : std::move(cells));
    }
    columns.ignores_case = true;
    return make_table(std::move(columns), rows_.size());
  }

 private:
  // Returns what stands in for the cell's value.
  double reject(const Heading& heading, const CsvRow& row, const std::string& problem,
                std::string hint = {}) {
    problems_.try_emplace(
        static_cast<std::size_t>(&row - rows_.data()),
        Flawed::Problem{fmt::format("{}, {}{}", path_, place_of_cell(row, heading), problem),
                        std::move(hint)});
    return 0;
  }

  [[nodiscard]] Value texts_of(const Heading& heading) const {
    std::vector<Value> texts;
    texts.reserve(rows_.size());
    for (const CsvRow& row : rows_) texts.emplace_back(Text{std::string(row.cell(heading.column))});
    return list_of(std::move(texts));
  }

  Value flawed(const Heading& heading, Value cells) {
    std::optional<Flawed::Problem> of_all = heading.problem;
    if (of_all) of_all->message = fmt::format("{}, {}", path_, of_all->message);
    Flawed::Parts whole{of_all ? *of_all : problems_.begin()->second, texts_of(heading)};
    whole.cell = [&context = context_, of_all, cells = std::move(cells), written = whole.written,
                  problems = std::move(problems_)](std::size_t row) -> Value {
      Flawed::Parts cell{problems.contains(row) ? problems.at(row) : of_all,
                         element_of(context, written, row)};
      if (!cell.problem) cell.sound = element_of(context, cells, row);
      return Flawed{std::make_shared<const Flawed::Parts>(std::move(cell))};
    };
    return Flawed{std::make_shared<const Flawed::Parts>(std::move(whole))};
  }

  long double number_of(const Heading& heading, const CsvRow& row) {
    const std::string_view cell = row.cell(heading.column);
    std::string digits = syntax::plain_signs(cell);
    if (digits.empty())
      return reject(heading, row,
                    is_library_ ? "there is no figure for " + row.cells[0]
                                : "this cell is empty, but the column holds numbers");
    if (digits.starts_with('+')) digits.erase(0, 1);
    const bool has_comma = digits.find(',') != std::string::npos;
    const DecimalSigns own = signs_[heading.column];
    const DecimalSigns signs = own.comma || own.point ? own : common_signs_;
    const bool is_doubtful =
        has_comma ? signs.point || !signs.comma
                  : may_be_thousands(digits, '.') && (signs.comma || (!signs.point && delimiter_ == ';'));
    if (is_doubtful && looks_like_number(digits)) {
      return reject(heading, row,
                    fmt::format("{} is ambiguous: its {} may be a decimal sign or separate thousands", cell,
                                has_comma ? "comma" : "point"),
                    "use one decimal sign throughout the file, and no separator for thousands");
    }
    std::ranges::replace(digits, ',', '.');
    long double value = 0;
    const auto [end, problem] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (problem == std::errc() && end == digits.data() + digits.size() && !std::isnan(value)) return value;
    return reject(
        heading, row, fmt::format("\"{}\" is not a number", cell),
        heading.unit ? "" : fmt::format("if the column holds names, head it {} [text]", heading.name));
  }

  Value read_numbers(const Heading& heading) {
    const Unit unit = heading.unit.value_or(Unit());
    // In the data of a life test, an empty `since` says that the failure came at exactly `time`.
    const auto time = std::ranges::find_if(headings_, [&](const Heading& other) {
      return folded(heading.name) == "since" && folded(other.name) == "time";
    });
    std::vector<double> numbers;
    std::vector<double> complements;
    bool has_complements = false;
    for (const CsvRow& row : rows_) {
      if (time != headings_.end() && row.cell(heading.column).empty()) {
        numbers.push_back(time->unit.value_or(Unit()).to_internal(number_of(*time, row)));
        complements.push_back(1 - numbers.back());
        continue;
      }
      const long double value = number_of(heading, row);
      numbers.push_back(unit.to_internal(value));
      if (std::isinf(numbers.back()) != std::isinf(value) ||
          (unit.zero == 0 && numbers.back() == 0 && value != 0))
        reject(heading, row, "this is outside the range of numbers");
      if (unit.zero != 0 && numbers.back() < 0) reject(heading, row, "this is below absolute zero");
      if (unit.dimension != DimensionId::none) continue;
      const std::optional<double> rest = decimal_complement(value * unit.factor);
      has_complements |= rest.has_value();
      complements.push_back(rest.value_or(1 - numbers.back()));
    }
    Series series =
        *make_series(context_, {{}, unit.dimension, unit.zero != 0 ? Reading::celsius : Reading::plain},
                     std::move(numbers))
             .as<Series>();
    series.element.is_from_file = true;
    if (has_complements)
      series.element.complement = context_.graph.gather(std::move(complements), context_.graph.position());
    return series;
  }

  // The first column often holds part numbers, and codes such as 0402 are no numbers either. Such a column is
  // numeric only if all its cells are.
  [[nodiscard]] bool is_numeric(const Heading& heading) const {
    if (heading.unit) return true;
    if (!syntax::holds_numbers(rows_, heading.column)) return false;
    bool has_word = false;
    bool has_code = false;
    for (const CsvRow& row : rows_) {
      const std::string_view cell = row.cell(heading.column);
      has_word |= !cell.empty() && !looks_like_number(cell);
      has_code |=
          cell.size() > 2 && cell[0] == '0' && cell.find_first_not_of("0123456789") == std::string_view::npos;
    }
    return !has_word || (!has_code && &heading != headings_.data());
  }

  Value read_column(const Heading& heading) {
    if (heading.is_text) return texts_of(heading);
    if (is_numeric(heading)) return read_numbers(heading);
    std::vector<std::string> words;
    words.reserve(rows_.size());
    for (const CsvRow& row : rows_) words.push_back(folded(row.cell(heading.column)));
    const std::vector<std::optional<bool>> truths =
        folded(heading.name) == "failed" ? failure_flags(words) : truth_flags(words);
    const auto known =
        std::ranges::count_if(truths, [](std::optional<bool> truth) { return truth.has_value(); });
    if (2 * known <= std::ssize(words) - std::ranges::count(words, "")) return texts_of(heading);
    std::vector<double> flags;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      flags.push_back(truths[i].value_or(false) ? 1 : 0);
      if (truths[i]) continue;
      reject(heading, rows_[i],
             fmt::format("\"{}\" is neither true nor false", rows_[i].cell(heading.column)),
             fmt::format("if the column holds words, head it {} [text]", heading.name));
    }
    return make_series(context_, {{}, DimensionId::none, Reading::truth}, std::move(flags));
  }

  Context& context_;
  std::string path_;
  bool is_library_;
  char delimiter_;
  std::span<const CsvRow> rows_;
  std::vector<Heading> headings_;
  std::map<std::size_t, DecimalSigns> signs_;
  DecimalSigns common_signs_;
  std::map<std::size_t, Flawed::Problem> problems_;  // of the column in hand, by row
};

std::string text_of_file(const Invocation& call, const std::string& path) {
  if (!call.span.source->is_library()) return read_text(call.context.read_file, path, call[0].span);
  return std::string(
      std::ranges::find(library_tables(), std::filesystem::path(path).stem().string(), &LibraryModule::name)
          ->text);
}

Value read(const Invocation& call) {
  Context& context = call.context;
  const std::string path =
      path_beside(call.span, expect<Text>(context, "read", "a path in quotes", call[0]).value);
  const std::pair key(call.span.source->is_library(), path);
  if (const auto known = context.tables.find(key); known != context.tables.end()) return known->second;
  const std::string text = text_of_file(call, path);
  // Checked before the cells are made, which take a hundred times the room of the shortest lines.
  const syntax::CsvSize size = syntax::measure_csv(text);
  check_list_size(static_cast<double>(size.lines) - 1, call.span);
  check_room_for_elements(context, size.cells);
  syntax::Csv csv;
  try {
    csv = syntax::parse_csv(text, context.graph.budget());
  } catch (const syntax::Failure& failure) {
    fail(call[0].span, fmt::format("{}, {}", path, failure.diagnostic.message), failure.diagnostic.hint);
  }
  if (const CsvRow* total = syntax::find_total(csv.rows)) {
    context.diagnostics.warn(
        call[0].span,
        fmt::format("{}, row {}: this looks like a total, but is read as one more row", path, total->number),
        "it counts twice in a sum; filter it out, or put an empty row above a last one");
  }
  if (csv.passed_over) {
    context.diagnostics.warn(
        call[0].span,
        fmt::format("{}, row {}: the table seems to end above this row, so the rest is not read", path,
                    *csv.passed_over),
        "if it belongs to the table, fill in its cells, and remove any empty row above it");
  }
  return context.tables[key] = TableReader(call, csv, path).read();
}

}  // namespace

void add_read(std::vector<Builtin>& table) {
  table.push_back(
      {"read", {{"path"}}, "The table in a CSV file. A header such as `length [km]` gives a unit.", read});
}

}  // namespace rel::sema
