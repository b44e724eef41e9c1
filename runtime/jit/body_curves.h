// A routine's bodies as curves, at one setting of its captures.
#pragma once

#include "runtime/jit/kernel.h"
#include "runtime/numerics/curves.h"

namespace rel::jit {

class BodyCurves final : public numerics::Curves {
 public:
  explicit BodyCurves(const Kernel& body) : body_(body), rows_(body.outputs()) {}

  // Its own begin at `first`.
  void capture(const double* captures, std::size_t first = 0) {
    captures_ = captures + first;
    first_capture_ = first;
  }
  [[nodiscard]] std::size_t count() const override { return rows_.size(); }
  const double* evaluate(std::span<const double> points) override;
  [[noreturn]] void explain(double point, std::size_t curve) override;

 private:
  const Kernel& body_;
  const double* captures_ = nullptr;
  std::size_t first_capture_ = 0;
  Workspace workspace_;
  std::vector<double> values_;
  std::vector<double*> rows_;
};

}  // namespace rel::jit
