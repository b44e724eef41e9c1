// Computed results as plain data, in the units that they are reported in.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compiler/model/picture.h"
#include "compiler/sema/values/dimension.h"

namespace rel::formats {

struct Result;

struct Datum {
  enum class Kind : std::uint8_t {
    number,
    numbers,  // a list of them
    text,
    list,    // of `items`
    table,   // its items are its columns
    record,  // its items are its fields
  };

  Kind kind = Kind::number;
  std::vector<double> numbers;
  bool is_truth = false;            // the numbers are 1 for true and 0 for false
  std::vector<double> complements;  // 1 - x for each number, or empty
  std::optional<double> error;      // an estimate, for a single number
  sema::Unit unit;
  sema::Display display;  // for people
  int digits = 7;         // for people
  std::string text;
  std::vector<Datum> items;
  std::vector<std::string> names;
  std::shared_ptr<const Result> origin;  // of a whole that a host has asked for; it has no value of its own

  // The length of a list, or the rows of a table.
  [[nodiscard]] std::size_t size() const {
    if (kind == Kind::table) return items[0].size();
    return kind == Kind::numbers ? numbers.size() : items.size();
  }
};

// In an assert.
struct Comparison {
  std::array<std::string, 2> texts;
  std::array<Datum, 2> sides;
  std::string_view sign;
};

struct Result {
  std::string query;
  std::string description;  // the comment above it
  std::string note;         // for people, after it
  std::uint32_t line = 0;
  std::string method;
  Datum value;
  std::shared_ptr<const model::Picture> picture;  // then the value is its data, or its text
  bool is_assertion = false;
  std::vector<std::pair<std::string, Datum>> sides;  // of an assert that failed
  std::vector<Comparison> comparisons;               // of any assert, if the printer shows margins
  bool continues = false;                            // holds further rows of the result before

  // A text that stands alone in the model is printed as it is.
  [[nodiscard]] bool is_remark() const {
    return value.kind == Datum::Kind::text &&
           std::ranges::any_of(std::array{"\"", "“", "”", "„"},
                               [&](const char* quote) { return query.starts_with(quote); }) &&
           std::ranges::any_of(std::array{"\"", "“", "”"},
                               [&](const char* quote) { return query.ends_with(quote); });
  }
};

}  // namespace rel::formats
