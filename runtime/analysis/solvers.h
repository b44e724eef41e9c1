// The routines that kernels call, one file each.
#pragma once

#include "runtime/jit/kernel.h"
#include "runtime/numerics/curves.h"

namespace rel::analysis {

// A routine's bodies, at one setting of its captures.
class BodyCurves final : public numerics::Curves {
 public:
  explicit BodyCurves(const jit::Kernel& body) : body_(body), rows_(body.outputs()) {}

  void capture(const double* captures) { captures_ = captures; }
  [[nodiscard]] std::size_t count() const override { return rows_.size(); }
  const double* evaluate(std::span<const double> points) override;
  [[noreturn]] void explain(double point, std::size_t curve) override;

 private:
  const jit::Kernel& body_;
  const double* captures_ = nullptr;
  jit::Workspace workspace_;
  std::vector<double> values_;
  std::vector<double*> rows_;
};

// Evaluates the bodies at the whole numbers below `count`, and hands each piece to `take`, on any thread,
// as one row of values for each body. Throws the error at the first point that has one.
void for_each_piece(const jit::Kernel& body, const double* captures, std::size_t count,
                    const std::function<void(std::size_t first, std::span<const double>)>& take);

// Arguments: the number of elements.
std::unique_ptr<jit::Solver> make_reduction(model::Method method, const jit::Kernel& body);
// The first body is R. Arguments: a witness of the laws' arguments, then the kinks.
std::unique_ptr<jit::Solver> make_mean_life(const jit::Kernel& body);
// The body is F - p. Arguments: the smaller of p and 1 - p, and the lowest point of the axis.
std::unique_ptr<jit::Solver> make_quantile(const jit::Kernel& body);
// The first body does not rise. The integral from 0 to 1, and the sum over 1, 2, 3, ...
std::unique_ptr<jit::Solver> make_unit_integral(const jit::Kernel& body);
std::unique_ptr<jit::Solver> make_series(const jit::Kernel& body);
// Arguments: the number of samples.
std::unique_ptr<jit::Solver> make_uncertainty(const jit::Kernel& body);
// The body is zero at the answer. Arguments: two points at which it does not have the same sign.
std::unique_ptr<jit::Solver> make_solve(const jit::Kernel& body);

}  // namespace rel::analysis
