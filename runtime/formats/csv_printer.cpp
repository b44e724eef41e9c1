// Results as CSV. A table or list is a block of its own; single values share the block `query,value,unit`.
#include <fmt/compile.h>

#include <array>
#include <span>

#include "runtime/formats/printer.h"

namespace rel::formats {
namespace {

using Kind = Datum::Kind;

class CsvPrinter final : public Printer {
 public:
  using Printer::Printer;

  void print(const Result& result) override {
    const Datum& value = result.value;
    if (value.kind == Kind::table) {
      add_block(value.names, value.items, result.continues);
    } else if (value.kind == Kind::numbers || value.kind == Kind::list) {
      add_block({result.query}, {&value, 1}, result.continues);
    } else if (value.kind == Kind::record) {
      for (std::size_t i = 0; i < value.items.size(); ++i)
        add_single(result.query + "." + value.names[i], value.items[i]);
    } else {
      add_single(result.query, value);
      for (const auto& [text, side] : result.sides) add_single(text, side);
    }
    flush(true);
  }

  [[nodiscard]] bool takes_pieces() const override { return true; }

 private:
  enum class Block : std::uint8_t { none, singles, table };

  void start(Block block) {
    if (std::exchange(block_, block) != Block::none) buffer_ += '\n';
  }

  // A spreadsheet would run a cell that starts like a formula; the apostrophe keeps it text.
  void add_text(std::string text) {
    const std::size_t first = text.find_first_not_of(' ');
    if (first != std::string::npos &&
        std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos)
      text.insert(0, "'");
    if (text.find_first_of(",;\t\"\r\n") == std::string::npos) {
      buffer_ += text;
      return;
    }
    buffer_ += '"';
    for (const char c : text) buffer_.append(c == '"' ? 2 : 1, c);
    buffer_ += '"';
  }

  void add_number(const Datum& datum, std::size_t i) {
    if (datum.is_truth) {
      buffer_ += datum.numbers[i] != 0 ? "true" : "false";
    } else {
      std::array<char, 32> digits{};
      buffer_.append(digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), datum.numbers[i] + 0.0));
    }
  }

  // A list inside a cell keeps all its digits, with spaces between its elements.
  static std::string flatten(const Datum& datum) {
    std::string text = datum.text;
    for (const double number : datum.numbers) text += fmt::format("{}{}", text.empty() ? "" : " ", number);
    for (const Datum& item : datum.items)
      text +=
          (text.empty() ? "" : " ") +
          (item.kind == Kind::text || item.kind == Kind::number ? flatten(item) : "[" + flatten(item) + "]");
    return text;
  }

  void add_cell(const Datum& datum) {
    if (datum.kind == Kind::number) {
      add_number(datum, 0);
    } else {
      add_text(flatten(datum));
    }
  }

  void add_single(const std::string& name, const Datum& value) {
    if (block_ != Block::singles) {
      start(Block::singles);
      buffer_ += "query,value,unit\n";
    }
    add_text(name);
    buffer_ += ',';
    add_cell(value);
    buffer_ += ',';
    add_text(value.unit.name);
    buffer_ += '\n';
  }

  void add_block(const std::vector<std::string>& names, std::span<const Datum> columns, bool continues) {
    const auto end_cell = [&](std::size_t column) { buffer_ += column + 1 < columns.size() ? ',' : '\n'; };
    if (!continues) start(Block::table);
    for (std::size_t column = 0; column < columns.size() && !continues; ++column) {
      const std::string& unit = columns[column].unit.name;
      add_text(names[column] + (unit.empty() ? "" : " [" + unit + "]"));
      end_cell(column);
    }
    for (std::size_t row = 0; row < columns[0].size(); ++row) {
      for (std::size_t column = 0; column < columns.size(); ++column) {
        if (columns[column].kind == Kind::numbers) {
          add_number(columns[column], row);
        } else {
          add_cell(columns[column].items[row]);
        }
        end_cell(column);
      }
      flush();
    }
  }

  Block block_ = Block::none;
};

}  // namespace

std::unique_ptr<Printer> make_csv_printer(Write write) {
  return std::make_unique<CsvPrinter>(std::move(write));
}

}  // namespace rel::formats
