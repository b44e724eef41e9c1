// Results for a terminal.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/syntax/encoding.h"
#include "runtime/drawing/canvas.h"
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

using drawing::terminal_columns;
using syntax::count_characters;

// If both do not fit a line, the rest takes the next one. The query is shortened if it is too long by itself,
// or if the rest is only a word.
std::string headed(const std::string& query, const std::string& rest) {
  constexpr std::size_t word = 8;
  const std::size_t size = count_characters(rest);
  const std::size_t room = terminal_columns - std::min(size, terminal_columns);
  if (count_characters(query) <= room) return query + rest;
  if (size <= word || (count_characters(query) > terminal_columns && room >= terminal_columns / 2))
    return drawing::shortened(query, room) + rest;
  return drawing::shortened(query, terminal_columns) + (rest.starts_with(' ') ? "\n  " : "") + rest;
}

struct Column {
  std::vector<std::string> cells;  // the first is its heading
  bool is_numeric;
  std::size_t width;
};

std::size_t room_for(const std::vector<Column>& columns) {
  std::size_t room = 0;
  for (const Column& column : columns) room += 2 + column.width;
  return room;
}

// The widest columns give up a character at a time. Headings and texts then wrap, but numbers never do.
void narrow(std::vector<Column>& columns) {
  constexpr std::size_t least = 24;
  std::vector<std::size_t> floors(columns.size(), least);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    columns[i].width = std::min(columns[i].width, terminal_columns);
    for (std::size_t row = 1; row < columns[i].cells.size() && columns[i].is_numeric; ++row)
      floors[i] = std::max(floors[i], columns[i].cells[row].size());
  }
  for (std::size_t room = room_for(columns), level = terminal_columns; level > least; --level) {
    for (std::size_t i = 0; i < columns.size() && room > terminal_columns; ++i) {
      if (columns[i].width != level || level <= floors[i]) continue;
      --columns[i].width;
      --room;
    }
  }
}

std::string lines_of(const std::vector<Column>& columns) {
  std::string text;
  for (std::size_t row = 0; row < columns[0].cells.size(); ++row) {
    std::vector<std::string> lines;
    std::size_t start = 0;
    for (const auto& [cells, is_numeric, width] : columns) {
      const std::vector<std::string> pieces = drawing::wrapped(cells[row], width);
      lines.resize(std::max(lines.size(), pieces.size()));
      for (std::size_t i = 0; i < pieces.size(); ++i) {
        const std::size_t at = start + 2 + (is_numeric ? width - count_characters(pieces[i]) : 0);
        lines[i] += std::string(at - count_characters(lines[i]), ' ') + pieces[i];
      }
      start += 2 + width;
    }
    for (const std::string& line : lines) text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

// Columns that do not fit go on below, beside the first one again.
std::string text_of_table(const Datum& table) {
  std::vector<Column> columns;
  for (std::size_t index = 0; index < table.items.size(); ++index) {
    std::vector<std::string> cells = cells_of(table, index);
    const std::size_t width = count_characters(std::ranges::max(cells, {}, count_characters));
    columns.push_back(
        {std::move(cells), table.items[index].kind == Kind::numbers, std::max<std::size_t>(width, 1)});
  }
  narrow(columns);
  std::string text;
  std::vector<Column> shown;
  for (const Column& column : columns) {
    if (shown.size() > 1 && room_for(shown) + 2 + column.width > terminal_columns) {
      text += lines_of(shown) + '\n';
      shown.resize(1);
    }
    shown.push_back(column);
  }
  return text + lines_of(shown) +
         (table.size() > most_rows
              ? fmt::format("  ({} rows; --csv or --json prints them all)\n", table.size())
              : "");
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
      add(headed(result.query, file.empty() ? method_note(result) : ": wrote " + file));
      if (file.empty()) add(drawing::to_text(*result.picture));
    } else if (result.is_assertion) {
      add(headed(result.query, value.numbers[0] != 0 ? ": holds" : ": FAILS"));
      for (const auto& [text, side] : result.sides) add_named("  " + text, side);
    } else if (value.kind == Kind::table) {
      add(headed(result.query, method_note(result)));
      buffer_ += text_of_table(value);
    } else if (value.kind == Kind::record) {
      add(headed(result.query, method_note(result)));
      for (std::size_t i = 0; i < value.items.size(); ++i) add_named("  " + value.names[i], value.items[i]);
    } else if (result.is_remark()) {
      add(value.text, "");
    } else {
      add_named(result.query, value, method_note(result));
    }
    if (!result.note.empty()) add(result.note, "");
    flush(true);
  }

  [[nodiscard]] bool shows_complements() const override { return true; }

 private:
  // What is too long for a line goes on after the indent.
  void add(std::string_view text, std::string_view indent = "    ") {
    do {
      const std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(text.size(), line.size() + 1));
      const std::size_t room =
          terminal_columns - (count_characters(line) > terminal_columns ? indent.size() : 0);
      std::string_view start;
      for (const std::string& piece : drawing::wrapped(line, room))
        buffer_ += fmt::format("{}{}\n", std::exchange(start, indent), piece);
    } while (!text.empty());
  }

  void add_named(const std::string& name, const Datum& value, const std::string& note = {}) {
    add(headed(name, " = " + with_aside(value) + note));
  }

  bool has_printed_ = false;
  bool after_block_ = false;
};

}  // namespace

std::unique_ptr<Printer> make_text_printer(Write write) {
  return std::make_unique<TextPrinter>(std::move(write));
}

}  // namespace rel::formats
