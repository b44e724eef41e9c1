// read("parts.csv"): gives each column of a CSV file its name, kind and unit.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "compiler/sema/builtins/builtin.h"
#include "compiler/sema/load/loader.h"
#include "compiler/sema/values/arithmetic.h"
#include "compiler/sema/values/checks.h"
#include "compiler/sema/values/lists.h"
#include "compiler/sema/values/units.h"
#include "compiler/syntax/csv.h"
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

// A header in capitals takes its unit along. These have no twin in another case, as mW has in MW.
std::string in_usual_case(const std::string& unit) {
  for (const char* usual : {"h", "min", "wk", "yr", "hours", "days", "years", "FIT", "fpmh", "1/h", "km",
                            "FIT/km", "degC", "°C", "eV"}) {
    if (folded(unit) == folded(usual)) return usual;
  }
  return unit;
}

class TableReader {
 public:
  TableReader(const Invocation& call, const std::string& text)
      : context_(call.context),
        frame_(call.written[0] ? call.written[0]->scope.frame : call.context.model),
        csv_(syntax::parse_csv(text, call.context.graph.budget())),
        rows_(std::span(csv_.rows).subspan(1)) {
    for (column_ = 0; column_ < header().cells.size(); ++column_) {
      read_heading();
      DecimalSigns& own = signs_.emplace_back();
      for (const CsvRow& row : is_text_ ? rows_.first(0) : rows_) {
        if (looks_like_number(cell(row))) own.add(cell(row));
      }
      // A column without a unit may hold versions such as 1.2, so it speaks only for the sign that suits the
      // delimiter.
      common_signs_.comma |= own.comma && (unit_ || csv_.delimiter != ',');
      common_signs_.point |= own.point && (unit_ || csv_.delimiter != ';');
    }
  }

  Value read() {
    Fields columns;
    std::set<std::string> names;
    for (column_ = 0; column_ < header().cells.size(); ++column_) {
      read_heading();
      if (name_.empty() && std::ranges::all_of(rows_, [&](const CsvRow& row) { return cell(row).empty(); }))
        continue;
      if (name_.empty()) fail_cell(header(), "this column has no name");
      if (!names.insert(folded(name_)).second) fail_cell(header(), "two columns have this name");
      columns.names.push_back(name_);
      columns.values.push_back(read_column(columns.values.empty()));
    }
    columns.ignores_case = true;
    return make_table(std::move(columns), rows_.size());
  }

  [[nodiscard]] const CsvRow* total_row() const {
    const std::set<std::string> words{"total", "total:", "totals", "grand total",
                                      "sum",   "sum:",   "summe",  "gesamt"};
    if (rows_.size() < 2) return nullptr;
    const auto lacks_label = [](const CsvRow& row) { return row.cells[0].empty(); };
    const bool is_total = words.contains(folded(rows_.back().cells[0])) ||
                          std::ranges::find_if(rows_, lacks_label) == rows_.end() - 1;
    return is_total ? &rows_.back() : nullptr;
  }

 private:
  [[nodiscard]] const CsvRow& header() const { return csv_.rows[0]; }
  [[nodiscard]] std::string_view cell(const CsvRow& row) const {
    return column_ < row.cells.size() ? row.cells[column_] : std::string_view();
  }

  [[noreturn]] void fail_cell(const CsvRow& row, const std::string& problem, std::string hint = {}) const {
    fail({},
         fmt::format("row {}, column {}{}: {}", row.number, column_ + 1,
                     name_.empty() ? "" : " (" + name_ + ")", problem),
         std::move(hint));
  }

  [[nodiscard]] Unit unit_of(const std::string& written) const {
    try {
      return parse_unit(context_, frame_, written);
    } catch (const syntax::Failure&) {
      return parse_unit(context_, frame_, in_usual_case(written));
    }
  }

  // In round brackets, what is no unit belongs to the name.
  void read_heading() {
    name_ = cell(header());
    unit_.reset();
    is_text_ = false;
    const bool is_square = name_.ends_with(']');
    const std::size_t open = name_.rfind(is_square ? '[' : '(');
    if (open == std::string::npos || (!is_square && !name_.ends_with(')'))) return;
    const std::string written = name_.substr(open + 1, name_.size() - open - 2);
    is_text_ = folded(written) == "text";
    try {
      if (!is_text_) unit_ = written.empty() || written == "-" ? Unit() : unit_of(written);
    } catch (const syntax::Failure& failure) {
      if (is_square) fail_cell(header(), failure.diagnostic.message, failure.diagnostic.hint);
      return;
    }
    name_.erase(open);
    name_.erase(name_.find_last_not_of(' ') + 1);
  }

  [[nodiscard]] std::optional<double> truth_of(const CsvRow& row) const {
    const std::string word = folded(cell(row));
    const bool is_status = folded(name_) == "failed";
    if (word == "true" || word == "yes" || (is_status && word == "f")) return 1;
    if (word == "false" || word == "no" || (is_status && word == "s")) return 0;
    return {};
  }

  [[nodiscard]] long double number_of(const CsvRow& row) const {
    std::string digits = syntax::plain_signs(cell(row));
    if (digits.empty()) fail_cell(row, "this cell is empty, but the column holds numbers");

    if (digits.starts_with('+')) digits.erase(0, 1);
    const bool has_comma = digits.find(',') != std::string::npos;
    const DecimalSigns own = signs_[column_];
    const DecimalSigns signs = own.comma || own.point ? own : common_signs_;
    const bool is_doubtful =
        has_comma ? signs.point || !signs.comma
                  : may_be_thousands(digits, '.') && (signs.comma || (!signs.point && csv_.delimiter == ';'));
    if (is_doubtful && looks_like_number(digits)) {
      fail_cell(row,
                fmt::format("{} is ambiguous: its {} may be a decimal sign or separate thousands", cell(row),
                            has_comma ? "comma" : "point"),
                "use one decimal sign throughout the file, and no separator for thousands");
    }
    std::ranges::replace(digits, ',', '.');
    long double value = 0;
    const auto [end, problem] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (problem != std::errc() || end != digits.data() + digits.size() || std::isnan(value)) {
      fail_cell(row, fmt::format("\"{}\" is not a number", cell(row)),
                unit_ ? "" : fmt::format("if the column holds names, head it {} [text]", name_));
    }
    return value;
  }

  // In the data of a life test, an empty `since` says that the failure came at exactly `time`.
  std::optional<double> exact_time(const CsvRow& row, std::size_t index) {
    if (!cell(row).empty() || folded(name_) != "since") return {};
    if (times_.empty()) {
      const std::tuple here{column_, name_, unit_};
      for (column_ = 0; column_ < header().cells.size() && times_.empty(); ++column_) {
        read_heading();
        for (const CsvRow& other : folded(name_) == "time" ? rows_ : rows_.first(0))
          times_.push_back(unit_.value_or(Unit()).to_internal(number_of(other)));
      }
      std::tie(column_, name_, unit_) = here;
    }
    return times_.empty() ? std::nullopt : std::optional(times_[index]);
  }

  Value read_numbers() {
    const Unit unit = unit_.value_or(Unit());
    std::vector<double> numbers;
    std::vector<double> complements;
    bool has_complements = false;
    for (const CsvRow& row : rows_) {
      if (const std::optional<double> time = exact_time(row, numbers.size())) {
        numbers.push_back(*time);
        complements.push_back(1 - *time);
        continue;
      }
      const long double value = number_of(row);
      numbers.push_back(unit.to_internal(value));
      if (std::isinf(numbers.back()) != std::isinf(value) ||
          (unit.zero == 0 && numbers.back() == 0 && value != 0))
        fail_cell(row, "this is outside the range of numbers");
      if (unit.zero != 0 && numbers.back() < 0) fail_cell(row, "this is below absolute zero");
      if (unit.dimension != DimensionId::none) continue;
      const std::optional<double> rest = decimal_complement(value * unit.factor);
      has_complements |= rest.has_value();
      complements.push_back(rest.value_or(1 - numbers.back()));
    }
    Series series =
        *make_series(context_, {{}, unit.dimension, unit.zero != 0 ? Reading::celsius : Reading::plain},
                     std::move(numbers))
             .as<Series>();
    if (has_complements)
      series.element.complement = context_.graph.gather(std::move(complements), context_.graph.position());
    return series;
  }

  // The first column often holds part numbers, so it is numeric only if all its cells are.
  Value read_column(bool is_first) {
    const auto count = [&](auto test) {
      return static_cast<std::size_t>(std::ranges::count_if(rows_, test));
    };
    const std::size_t numbers = count([&](const CsvRow& row) { return looks_like_number(cell(row)); });
    const std::size_t filled = count([&](const CsvRow& row) { return !cell(row).empty(); });
    if (!is_text_ && (unit_ || (numbers > 0 && (is_first ? 1 : 2) * numbers >= filled)))
      return read_numbers();
    const std::size_t truths = count([&](const CsvRow& row) { return truth_of(row).has_value(); });
    std::vector<double> flags;
    std::vector<Value> texts;
    for (const CsvRow& row : rows_) {
      if (is_text_ || 2 * truths <= filled) {
        texts.emplace_back(Text{std::string(cell(row))});
      } else if (const std::optional<double> truth = truth_of(row)) {
        flags.push_back(*truth);
      } else {
        fail_cell(row, fmt::format("\"{}\" is neither true nor false", cell(row)),
                  fmt::format("if the column holds words, head it {} [text]", name_));
      }
    }
    return flags.empty() ? list_of(std::move(texts))
                         : make_series(context_, {{}, DimensionId::none, Reading::truth}, std::move(flags));
  }

  Context& context_;
  const Frame* frame_;
  syntax::Csv csv_;
  std::span<const CsvRow> rows_;
  std::vector<DecimalSigns> signs_;
  DecimalSigns common_signs_;
  std::vector<double> times_;
  // Of the column in hand.
  std::size_t column_ = 0;
  std::string name_;
  std::optional<Unit> unit_;
  bool is_text_ = false;
};

Value read(const Invocation& call) {
  Context& context = call.context;
  const std::string path =
      path_beside(call.span, expect<Text>(context, "read", "a path in quotes", call[0]).value);
  if (const auto known = context.tables.find(path); known != context.tables.end()) return known->second;
  const std::string text = read_text(context.read_file, path, call[0].span);
  // Checked before the cells are made, which take a hundred times the room of the shortest lines.
  const syntax::CsvSize size = syntax::measure_csv(text);
  check_list_size(static_cast<double>(size.lines) - 1, call.span);
  check_room_for_elements(context, size.cells);
  try {
    TableReader reader(call, text);
    if (const CsvRow* total = reader.total_row())
      context.diagnostics.warn(call[0].span,
                               fmt::format("{}, row {}: this looks like a total, but is read as one more row",
                                           path, total->number),
                               "remove it from the file, or it counts twice in a sum");
    return context.tables[path] = reader.read();
  } catch (const syntax::Failure& failure) {
    fail(call[0].span, fmt::format("{}, {}", path, failure.diagnostic.message), failure.diagnostic.hint);
  }
}

}  // namespace

void add_read(std::vector<Builtin>& table) {
  table.push_back(
      {"read", {{"path"}}, "The table in a CSV file. A header such as `length [km]` gives a unit.", read});
}

}  // namespace rel::sema
