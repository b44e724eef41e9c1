#include "runtime/jit/body_curves.h"

namespace rel::jit {

const double* BodyCurves::evaluate(std::span<const double> points) {
  if (values_.size() < rows_.size() * points.size()) values_.resize(rows_.size() * points.size());
  for (std::size_t row = 0; row < rows_.size(); ++row) rows_[row] = values_.data() + row * points.size();
  const double* input = points.data();
  body_.run({&input, captures_, rows_.data(), 0, points.size()}, workspace_);
  return values_.data();
}

void BodyCurves::explain(double point, std::size_t curve) {
  const double* input = &point;
  try {
    body_.explain({&input, captures_, nullptr, 0, 1}, 0, curve);
  } catch (const NanUniform& undefined) {
    throw NanUniform(first_capture_ + undefined.index);
  }
}

}  // namespace rel::jit
