// Results as JSON. Written piece by piece, since a table can be far larger than a document tree should be.
#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "runtime/formats/printer.h"

namespace rel::formats {
namespace {

using Kind = Datum::Kind;

class JsonPrinter final : public Printer {
 public:
  using Printer::Printer;

  void print(const Result& result) override {
    buffer_ += std::exchange(has_printed_, true) ? ",\n  " : "[\n  ";
    buffer_ += fmt::format(R"({{"query": {}, "line": {}, )", quote(result.query), result.line);
    add_members(result.value);
    if (result.picture && !result.picture->file.empty())
      buffer_ += R"(, "file": )" + quote(result.picture->file);
    if (!result.sides.empty()) {
      add_array(R"(, "sides": [)", result.sides.size(), "]", [&](std::size_t i) {
        buffer_ += fmt::format(R"({{"query": {}, )", quote(result.sides[i].first));
        add_members(result.sides[i].second);
        buffer_ += '}';
      });
    }
    buffer_ += fmt::format(R"(, "method": {}}})", quote(result.method));
    flush(true);
  }

  void finish() override {
    buffer_ += has_printed_ ? "]" : "[]";
    flush(true);
  }

 private:
  static std::string quote(const std::string& text) {
    return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  }

  template <class AddItem>
  void add_array(std::string_view open, std::size_t size, std::string_view close, AddItem add_item) {
    buffer_ += open;
    for (std::size_t i = 0; i < size; ++i) {
      if (i > 0) buffer_ += ", ";
      add_item(i);
      flush();
    }
    buffer_ += close;
  }

  void add_number(double value, bool is_truth = false) {
    if (is_truth) {
      buffer_ += value != 0 ? "true" : "false";
    } else if (std::isinf(value)) {
      buffer_ += value > 0 ? R"("inf")" : R"("-inf")";
    } else {
      fmt::format_to(std::back_inserter(buffer_), "{}", value + 0.0);
    }
  }

  void add_element(const Datum& list, std::size_t i) {
    if (list.kind == Kind::numbers) {
      add_number(list.numbers[i], list.is_truth);
    } else {
      add_value(list.items[i]);
    }
  }

  void add_value(const Datum& datum) {
    switch (datum.kind) {
      case Kind::number: add_number(datum.numbers[0], datum.is_truth); break;
      case Kind::text: buffer_ += quote(datum.text); break;
      case Kind::numbers:
      case Kind::list:
        add_array("[", datum.size(), "]", [&](std::size_t i) { add_element(datum, i); });
        break;
      case Kind::table:
      case Kind::record: add_object(datum);
    }
  }

  void add_object(const Datum& datum) {
    buffer_ += '{';
    add_members(datum);
    buffer_ += '}';
  }

  void add_members(const Datum& datum) {
    if (datum.kind == Kind::table) {
      add_array(R"("columns": [)", datum.items.size(), "]", [&](std::size_t i) {
        buffer_ += fmt::format(R"({{"name": {}, "unit": {}}})", quote(datum.names[i]),
                               quote(datum.items[i].unit.name));
      });
      add_array(R"(, "rows": [)", datum.size(), "]", [&](std::size_t row) {
        add_array("[", datum.items.size(), "]",
                  [&](std::size_t column) { add_element(datum.items[column], row); });
      });
    } else if (datum.kind == Kind::record) {
      add_array(R"("fields": {)", datum.items.size(), "}", [&](std::size_t i) {
        buffer_ += quote(datum.names[i]) + ": ";
        add_object(datum.items[i]);
      });
    } else {
      buffer_ += R"("value": )";
      add_value(datum);
      buffer_ += R"(, "unit": )" + quote(datum.unit.name);
      if (datum.error) buffer_ += fmt::format(R"(, "error_estimate": {:.2g})", *datum.error);
    }
  }

  bool has_printed_ = false;
};

}  // namespace

std::unique_ptr<Printer> make_json_printer(Write write) {
  return std::make_unique<JsonPrinter>(std::move(write));
}

}  // namespace rel::formats
