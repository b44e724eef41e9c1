// The columns of a table of test results.
#pragma once

#include "compiler/model/life_test.h"
#include "compiler/sema/builtins/builtin.h"

namespace rel::sema {

// Of one argument of a call.
class TestTable {
 public:
  struct Column {
    std::vector<double> values;
    Number kind;
  };

  // `wanted` names the columns for a message. A list counts as the column `time`.
  TestTable(const Invocation& call, std::size_t position, std::string_view wanted);

  [[nodiscard]] std::size_t rows() const { return table_.rows; }
  [[nodiscard]] const Value& cells(std::string_view name) const;
  [[nodiscard]] bool has(std::string_view name) const;
  // Those that are not among `read`, and do not merely number or name the rows.
  [[nodiscard]] std::vector<std::size_t> others(const std::vector<std::string_view>& read) const;
  void warn_of_repeated_units() const;
  // The name of each row's unit; none if no column has that.
  [[nodiscard]] std::vector<std::string> units() const;
  [[nodiscard]] const Invocation& call() const { return call_; }
  // From numbers, or from words.
  [[nodiscard]] std::vector<double> failures() const;
  [[nodiscard]] Operand operand() const { return {table_, span_}; }
  void warn_of_others(const std::vector<std::string_view>& read) const;
  [[nodiscard]] Column numbers(std::string_view name) const;
  [[nodiscard]] Column numbers(std::string_view name, DimensionId dimension) const;
  [[noreturn]] void fail_row(std::size_t row, const std::string& problem, std::string hint = {}) const;

 private:
  // Of a column's cells.
  [[nodiscard]] std::vector<std::string> texts(std::size_t column) const;
  [[nodiscard]] bool is_label(std::size_t column) const;

  const Invocation& call_;
  Span span_;
  Table table_;
  std::string_view wanted_;
};

struct LifeData {
  struct Stress {
    std::string name;
    TestTable::Column column;  // a value for each row
  };

  std::vector<model::LifeRow> rows;
  Number time;  // its kind
  std::vector<Stress> stresses = {};
};

// What the law is like that the data are for.
struct LifeDemands {
  std::vector<std::string> stresses = {};  // the columns that it takes
  bool allows_negative_times = false;
  bool keeps_all_rows = false;  // also those that say nothing
};

// The table has the column `time`, and `failed` or else nothing unknown.
TestTable life_table(const Invocation& call, std::size_t position, const std::vector<std::string>& stresses);
LifeData read_life_data(const TestTable& table, const LifeDemands& demands);

}  // namespace rel::sema
