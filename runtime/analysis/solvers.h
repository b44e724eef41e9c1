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

// Arguments: the number of elements.
std::unique_ptr<jit::Solver> make_reduction(model::Method method, const jit::Kernel& body);
// The first body is R. Arguments: a witness of the laws' arguments, then the kinks.
std::unique_ptr<jit::Solver> make_mean_life(const jit::Kernel& body);
// The body is F - p. Arguments: the smaller of p and 1 - p, and the lowest point of the axis.
std::unique_ptr<jit::Solver> make_quantile(const jit::Kernel& body);

}  // namespace rel::analysis
