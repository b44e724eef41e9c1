// Costly bodies, interpolated. The table is kept for as long as their captures stay the same.
#include <algorithm>
#include <optional>

#include "runtime/analysis/solvers.h"
#include "runtime/numerics/interpolation.h"

namespace rel::analysis {
namespace {

class TableSolver final : public jit::Solver {
 public:
  TableSolver(const model::Routine& routine, const jit::Kernel& body)
      : curves_(body),
        captures_(body.uniforms()),

        has_derivatives_(routine.has_derivatives) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    if (!table_ || !std::equal(captures_.begin(), captures_.end(), captures,
                               [](double a, double b) { return model::to_bits(a) == model::to_bits(b); })) {
      std::copy_n(captures, captures_.size(), captures_.begin());
      curves_.capture(captures_.data());
      table_.emplace(curves_, has_derivatives_);
    }
    table_->evaluate(arguments[0], results);
  }

 private:
  BodyCurves curves_;
  std::vector<double> captures_;

  bool has_derivatives_;
  std::optional<numerics::Interpolant> table_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_table(const model::Routine& routine, const jit::Kernel& body) {
  return std::make_unique<TableSolver>(routine, body);
}

}  // namespace rel::analysis
