#include "runtime/analysis/solvers.h"

namespace rel {

const double* analysis::BodyCurves::evaluate(std::span<const double> points) {
  if (values_.size() < rows_.size() * points.size()) values_.resize(rows_.size() * points.size());
  for (std::size_t row = 0; row < rows_.size(); ++row) rows_[row] = values_.data() + row * points.size();
  const double* input = points.data();
  body_.run({&input, captures_, rows_.data(), 0, points.size()}, workspace_);
  return values_.data();
}

void analysis::BodyCurves::explain(double point, std::size_t curve) {
  const double* input = &point;
  body_.explain({&input, captures_, nullptr, 0, 1}, 0, curve);
}

std::unique_ptr<jit::Solver> jit::make_solver(model::Method method, const Kernel& body) {
  switch (method) {
    case model::Method::mean_life: return analysis::make_mean_life(body);
    case model::Method::quantile: return analysis::make_quantile(body);
    default: return analysis::make_reduction(method, body);
  }
}

}  // namespace rel
