// sum, product, min and max of a list, in an order that does not depend on the number of threads.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/analysis/solvers.h"

namespace rel::analysis {
namespace {

using model::Method;

constexpr double work_in_piece = 2e6;
constexpr std::size_t most_points_in_piece = 4096;

class Reduction final : public jit::Solver {
 public:
  Reduction(Method method, const jit::Kernel& body)
      : method_(method),
        body_(body),
        curves_(body),
        piece_size_(std::clamp<std::size_t>(static_cast<std::size_t>(work_in_piece / body.cost()) / 32 * 32,
                                            32, most_points_in_piece)) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    const auto count = static_cast<std::size_t>(arguments[0]);
    const std::size_t pieces = (count + piece_size_ - 1) / piece_size_;
    std::vector<std::vector<long double>> totals(pieces);
    const auto reduce_pieces = [&](BodyCurves& curves, std::size_t from, std::size_t to) {
      curves.capture(captures);
      for (std::size_t piece = from; piece < to; ++piece) {
        totals[piece] = reduce(curves, piece * piece_size_, std::min(count, (piece + 1) * piece_size_));
        if (std::ranges::any_of(totals[piece], [](long double total) { return std::isnan(total); })) return;
      }
    };
    if (pieces == 1) {
      reduce_pieces(curves_, 0, 1);
    } else {
      body_.context().workers->share(pieces, [&](std::size_t from, std::size_t to) {
        BodyCurves curves(body_);
        reduce_pieces(curves, from, to);
      });
    }
    std::vector<long double> total(curves_.count(), identity());
    for (std::size_t piece = 0; piece < pieces; ++piece) {
      for (std::size_t curve = 0; curve < total.size(); ++curve) {
        if (std::isnan(totals[piece][curve])) explain(captures, piece * piece_size_, count, curve);
        total[curve] = combine(total[curve], totals[piece][curve]);
      }
    }
    std::ranges::transform(total, results.begin(),
                           [](long double value) { return static_cast<double>(value); });
  }

 private:
  [[nodiscard]] long double identity() const {
    if (method_ == Method::sum || method_ == Method::product) return method_ == Method::sum ? 0 : 1;
    return method_ == Method::minimum ? model::infinity : -model::infinity;
  }

  // NaN in either operand gives NaN.
  [[nodiscard]] long double combine(long double a, long double b) const {
    if (method_ == Method::sum) return a + b;
    if (method_ == Method::product) return a * b;
    return std::isnan(b) || (method_ == Method::minimum ? b < a : b > a) ? b : a;
  }

  static std::vector<double> positions(std::size_t first, std::size_t end) {
    std::vector<double> points(end - first);
    std::iota(points.begin(), points.end(), static_cast<double>(first));
    return points;
  }

  std::vector<long double> reduce(BodyCurves& curves, std::size_t first, std::size_t end) const {
    body_.context().engine->budget.check_interrupt();
    const double* values = curves.evaluate(positions(first, end));
    std::vector<long double> totals(curves.count());
    for (long double& total : totals) {
      total = std::accumulate(values, values + (end - first), identity(),
                              [&](long double a, double b) { return combine(a, b); });
      values += end - first;
    }
    return totals;
  }

  [[noreturn]] void explain(const double* captures, std::size_t first, std::size_t count, std::size_t curve) {
    curves_.capture(captures);
    const std::vector<double> points = positions(first, std::min(count, first + piece_size_));
    const double* values = curves_.evaluate(points) + curve * points.size();
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (std::isnan(values[i])) curves_.explain(points[i], curve);
    }
    syntax::fail({}, "the result is undefined", "the list's elements come to inf - inf or 0 * inf");
  }

  Method method_;
  const jit::Kernel& body_;
  BodyCurves curves_;
  std::size_t piece_size_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_reduction(Method method, const jit::Kernel& body) {
  return std::make_unique<Reduction>(method, body);
}

}  // namespace rel::analysis
