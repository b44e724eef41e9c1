#include <fmt/core.h>

#include "runtime/api/boundary.h"

using rel::api::guarded;
using rel::api::require;

rel_function* rel_compile(rel_model* model, const char* expression, const char* const* inputs,
                          size_t input_count, rel_error** error) {
  std::unique_ptr<rel_function> function;
  const int status = guarded(model, error, [&] {
    require(model, "model");
    require(expression, "expression");
    if (auto compiled =
            model->session.compile(expression, rel::api::strings_of(inputs, input_count, "inputs"))) {
      function = std::make_unique<rel_function>(rel_function{std::move(*compiled)});
    }
  });
  return status == REL_OK ? function.release() : nullptr;
}

int rel_eval(const rel_function* function, const double* const* inputs, size_t points, double* out,
             rel_error** error) {
  return guarded(nullptr, error, [&] {
    require(function, "function");
    if (points == 0) return;
    require(out, "out");
    for (std::size_t i = 0; i < function->compiled.inputs; ++i) {
      require(static_cast<const void*>(inputs), "inputs");
      require(inputs[i], "inputs[i]");
    }
    try {
      function->compiled.function.evaluate(inputs, &out, points);
    } catch (const rel::jit::PointFailure& failure) {
      rel::syntax::Diagnostic diagnostic = failure.diagnostic.seen_from(function->compiled.span);
      diagnostic.message = fmt::format("at point {}: {}", failure.point, diagnostic.message);
      throw rel::syntax::Failure(std::move(diagnostic));
    }
  });
}

void rel_function_free(rel_function* function) { delete function; }
