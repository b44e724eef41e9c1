// sum, product, min and max of a list, in an order that does not depend on the number of threads.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/analysis/solvers.h"
#include "runtime/jit/pieces.h"

namespace rel::analysis {
namespace {

using model::Method;

class Reduction final : public jit::Solver {
 public:
  Reduction(Method method, const jit::Kernel& body) : method_(method), body_(body) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    const auto count = static_cast<std::size_t>(arguments[0]);
    const std::size_t bodies = body_.outputs();
    const std::size_t size = points_in_piece(body_);
    std::vector<long double> totals((count + size - 1) / size * bodies);
    for_each_piece(body_, captures, count, [&](std::size_t first, std::span<const double> values) {
      const std::size_t points = values.size() / bodies;
      for (std::size_t body = 0; body < bodies; ++body) {
        const auto row = values.subspan(body * points, points);
        totals[first / size * bodies + body] = combined(row);
      }
    });
    for (std::size_t body = 0; body < bodies; ++body) {
      long double total = identity();
      for (std::size_t at = body; at < totals.size(); at += bodies) total = combine(total, totals[at]);
      results[body] = static_cast<double>(total);
    }
  }

 private:
  [[nodiscard]] long double identity() const {
    if (method_ == Method::sum || method_ == Method::product) return method_ == Method::sum ? 0 : 1;
    return (method_ == Method::minimum ? 1 : -1) * std::numeric_limits<long double>::infinity();
  }

  [[nodiscard]] long double combine(long double a, long double b) const {
    if (method_ == Method::sum) return a + b;
    if (method_ == Method::product) return a * b;
    return method_ == Method::minimum ? std::min(a, b) : std::max(a, b);
  }

  // Four running sums, so that an addition need not wait for the one before.
  [[nodiscard]] long double combined(std::span<const double> row) const {
    long double a = 0;
    long double b = 0;
    long double c = 0;
    long double d = 0;
    for (; method_ == Method::sum && row.size() >= 4; row = row.subspan(4)) {
      a += row[0];
      b += row[1];
      c += row[2];
      d += row[3];
    }
    return std::accumulate(row.begin(), row.end(), identity() + ((a + b) + (c + d)),
                           [&](long double x, double y) { return combine(x, y); });
  }

  Method method_;
  const jit::Kernel& body_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_reduction(Method method, const jit::Kernel& body) {
  return std::make_unique<Reduction>(method, body);
}

}  // namespace rel::analysis
