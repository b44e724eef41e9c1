// The columns of a table of test results.
#pragma once

#include "compiler/sema/builtins/builtin.h"

namespace rel::sema {

// Of one argument of a call.
class TestTable {
 public:
  struct Column {
    std::vector<double> values;
    Number kind;
  };

  // `wanted` names the columns for a message.
  TestTable(const Invocation& call, std::size_t position, std::string_view wanted);

  [[nodiscard]] std::size_t rows() const { return table_.rows; }
  [[nodiscard]] const Value& cells(std::string_view name) const;
  // Warns of a column that may have been meant for it.
  [[nodiscard]] bool has(std::string_view name) const;
  void warn_of_others(const std::vector<std::string_view>& read) const;
  [[nodiscard]] Column numbers(std::string_view name) const;
  [[nodiscard]] Column numbers(std::string_view name, DimensionId dimension) const;
  [[noreturn]] void fail_row(std::size_t row, const std::string& problem, std::string hint = {}) const;

 private:
  const Invocation& call_;
  Span span_;
  const Table& table_;
  std::string_view wanted_;
};

struct LifeData {
  model::LifeTest test;  // a row's stress is 1 / (k T), for each joule
  Number time;           // its kind
};

// Refuses data that cannot identify the model. `test` has all but the rows.
LifeData read_life_data(const Invocation& call, std::size_t position, model::LifeTest test);

double inverse_thermal_energy(double kelvins);

}  // namespace rel::sema
