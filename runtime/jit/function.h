// A kernel with its uniforms: evaluates columns of points on all threads, and reports errors.
#pragma once

#include "runtime/jit/pieces.h"

namespace rel::jit {

// An error at one point of a batch.
struct PointFailure : syntax::Failure {
  PointFailure(const syntax::Failure& cause, std::size_t position)
      : syntax::Failure(cause), point(position) {}
  std::size_t point;
};

// Formulas without free variables, evaluated once. A value is NaN where there is an error.
class Constants {
 public:
  Constants(kernel::Program program, std::vector<double> uniforms, Resources resources);

  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[noreturn]] void explain(std::size_t index) const;

 private:
  Kernel kernel_;
  std::vector<double> uniforms_;
  std::vector<double> values_;
};

class Function {
 public:
  Function(kernel::Program program, Constants uniforms, Resources resources)
      : kernel_(std::move(program), std::move(resources)), uniforms_(std::move(uniforms)) {}

  void anticipate(double points) const { kernel_.anticipate(points); }
  // Throws PointFailure for the first point that has an error. It needs little of the caller's stack.
  void evaluate(const double* const* inputs, double* const* outputs, std::size_t points) const;
  // For many calls in a row. An error leaves NaN.
  void evaluate_point(std::span<const double> inputs, std::vector<double>& outputs,
                      Workspace& workspace) const;
  // For a function of one input: its values at whole numbers. With `keep_nan`, an error leaves NaN.
  void tabulate(const Rows& rows, double* const* outputs, bool keep_nan = false) const;

 private:
  void run(const double* const* inputs, double* const* outputs, std::size_t points, bool is_shared) const;
  [[noreturn]] void explain(double* const* outputs, std::size_t from,
                            const std::function<std::vector<double>(std::size_t)>& inputs_at) const;

  Kernel kernel_;
  Constants uniforms_;
};

}  // namespace rel::jit
