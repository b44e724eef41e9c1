// Results for a terminal.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/syntax/encoding.h"
#include "runtime/drawing/drawing.h"
#include "runtime/formats/printer.h"

namespace rel::formats {
namespace {

using Kind = Datum::Kind;

// What is as good as exact, or named in the query itself, goes without saying.
std::string method_note(const Result& result) {
  const bool is_plain = result.method == "exact" || result.method.starts_with("quadrature") ||
                        result.method.starts_with("root") || result.method.starts_with("Latin");
  return is_plain || result.method.empty() ? "" : "  [" + result.method + "]";
}

class TextPrinter final : public Printer {
 public:
  using Printer::Printer;

  void print(const Result& result) override {
    const Datum& value = result.value;
    if (std::exchange(after_block_, result.picture
                                        ? result.picture->file.empty()
                                        : value.kind == Kind::table || value.kind == Kind::record) ||
        (after_block_ && has_printed_))
      buffer_ += '\n';
    has_printed_ = true;
    if (result.picture) {
      const std::string& file = result.picture->file;
      buffer_ += result.query + (file.empty() ? method_note(result) + '\n' + drawing::to_text(*result.picture)
                                              : ": wrote " + file + '\n');
    } else if (result.is_assertion) {
      buffer_ += result.query + (value.numbers[0] != 0 ? ": holds\n" : ": FAILS\n");
      for (const auto& [text, side] : result.sides) add_named("  " + text, side);
    } else if (value.kind == Kind::table) {
      buffer_ += result.query + method_note(result) + '\n';
      add_table(value);
    } else if (value.kind == Kind::record) {
      buffer_ += result.query + method_note(result) + '\n';
      for (std::size_t i = 0; i < value.items.size(); ++i) add_named("  " + value.names[i], value.items[i]);
    } else if (result.is_remark()) {
      buffer_ += value.text + '\n';
    } else {
      add_named(result.query, value, method_note(result));
    }
    flush(true);
  }

  [[nodiscard]] bool shows_complements() const override { return true; }

 private:
  void add_named(const std::string& name, const Datum& value, const std::string& note = {}) {
    buffer_ += fmt::format("{} = {}{}\n", name, with_aside(value), note);
  }

  void add_table(const Datum& table) {
    std::vector<std::string> lines;
    for (std::size_t index = 0; index < table.items.size(); ++index) {
      const bool is_numeric = table.items[index].kind == Kind::numbers;
      const std::vector<std::string> cells = cells_of(table, index);
      lines.resize(cells.size());
      const std::size_t width =
          syntax::count_characters(std::ranges::max(cells, {}, syntax::count_characters));
      for (std::size_t line = 0; line < lines.size(); ++line) {
        const std::string padding(width - syntax::count_characters(cells[line]), ' ');
        lines[line] += "  " + (is_numeric ? padding + cells[line] : cells[line] + padding);
      }
    }
    for (const std::string& line : lines) buffer_ += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
    if (table.size() > most_rows)
      buffer_ += fmt::format("  ({} rows; --csv or --json prints them all)\n", table.size());
  }

  bool has_printed_ = false;
  bool after_block_ = false;
};

}  // namespace

std::unique_ptr<Printer> make_text_printer(Write write) {
  return std::make_unique<TextPrinter>(std::move(write));
}

}  // namespace rel::formats
