// A model in this process, with the choice of back end that the public API does not offer.
#pragma once

#include <gmock/gmock.h>

#include <cmath>

#include "runtime/session/session.h"

namespace rel::test {

// Any error is thrown as std::runtime_error with its text.
class Probe {
 public:
  explicit Probe(const std::string& model, const session::Options& options = {});

  formats::Datum ask(const std::string& query);
  double number(const std::string& query) { return ask(query).numbers.at(0); }
  std::vector<double> numbers(const std::string& query) { return ask(query).numbers; }
  // Through machine code.
  std::vector<double> evaluate(const std::string& expression, const std::vector<std::string>& inputs,
                               const std::vector<std::vector<double>>& columns);
  [[nodiscard]] std::size_t kernels_compiled() const { return session_.timings().kernels_compiled; }

 private:
  void throw_errors();

  session::Session session_;
};

struct BackEnd {
  std::string name;
  session::Options options;
};

// The interpreter first; then machine code at widths 2, 4 and 8, unrolled and table-driven.
std::vector<BackEnd> back_ends();

// Within a relative tolerance.
testing::Matcher<double> near(long double expected, double tolerance);

}  // namespace rel::test
