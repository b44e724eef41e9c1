#include "tests/support/probe.h"

#include <fmt/core.h>

namespace rel::test {
namespace {

class Collector final : public formats::Printer {
 public:
  Collector() : Printer(nullptr) {}
  void print(const formats::Result& result) override { last = result.value; }
  formats::Datum last;
};

}  // namespace

Probe::Probe(const std::string& model, const session::Options& options)
    : session_(options, make_resources(options)) {
  session_.load({{"test.rel", model}});
  throw_errors();
}

void Probe::throw_errors() {
  for (const syntax::Diagnostic& diagnostic : session_.take_diagnostics()) {
    if (diagnostic.severity != syntax::Severity::warning) throw std::runtime_error(diagnostic.render());
  }
}

formats::Datum Probe::ask(const std::string& query) {
  Collector collector;
  session_.print({query}, collector);
  throw_errors();
  return collector.last;
}

std::vector<double> Probe::evaluate(const std::string& expression, const std::vector<std::string>& inputs,
                                    const std::vector<std::vector<double>>& columns) {
  const std::optional<session::CompiledFunction> compiled = session_.compile(expression, inputs);
  throw_errors();
  std::vector<const double*> starts;
  starts.reserve(columns.size());
  for (const std::vector<double>& column : columns) starts.push_back(column.data());
  std::vector<double> results(columns.at(0).size());
  double* out = results.data();
  compiled.value().function.evaluate(starts.data(), &out, results.size());
  return results;
}

std::vector<BackEnd> back_ends() {
  std::vector<BackEnd> all{{"interpreted", {}}};
  all[0].options.tuning.work_worth_compiling = 1e300;
  for (const unsigned width : {2U, 4U, 8U}) {
    for (const bool unrolled : {true, false}) {
      BackEnd& next = all.emplace_back(
          BackEnd{fmt::format("width {}, {}", width, unrolled ? "unrolled" : "table-driven"), {}});
      next.options.tuning = {{width, unrolled ? SIZE_MAX : 0}, 0};
    }
  }
  return all;
}

testing::Matcher<double> near(long double expected, double tolerance) {
  const auto value = static_cast<double>(expected);
  return testing::DoubleNear(value, std::isinf(value) ? 0 : tolerance * std::abs(value));
}

}  // namespace rel::test
