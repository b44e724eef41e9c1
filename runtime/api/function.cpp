#include <fmt/core.h>

#include "runtime/api/boundary.h"

using rel::api::guarded;
using rel::api::require;
using rel::api::strings_of;

namespace {

rel_function* compile(rel_model* model, const char* expression, const char* const* inputs, size_t input_count,
                      bool with_gradient, rel_error** error) {
  std::unique_ptr<rel_function> function;
  const int status = guarded(model, error, [&] {
    require(model, "model");
    require(expression, "expression");
    if (auto compiled = model->notebook.session().compile(
            expression, strings_of(inputs, input_count, "inputs"), with_gradient)) {
      function = std::make_unique<rel_function>(rel_function{std::move(*compiled)});
    }
  });
  return status == REL_OK ? function.release() : nullptr;
}

void require_columns(const double* const* columns, std::size_t count, const char* name) {
  for (std::size_t i = 0; i < count; ++i) {
    require(static_cast<const void*>(columns), name);
    if (columns[i] == nullptr) require(nullptr, fmt::format("{}[{}]", name, i).c_str());
  }
}

void evaluate(const rel::session::CompiledFunction& compiled, const rel::jit::Function& function,
              const double* const* inputs, double* const* outputs, size_t points) {
  require_columns(inputs, compiled.inputs, "inputs");
  require(outputs[0], "out");
  try {
    function.evaluate(inputs, outputs, points);
  } catch (const rel::jit::PointFailure& failure) {
    rel::syntax::Diagnostic diagnostic = failure.diagnostic.seen_from(compiled.span);
    diagnostic.message = fmt::format("at point {}: {}", failure.point, diagnostic.message);
    throw rel::syntax::Failure(std::move(diagnostic));
  }
}

}  // namespace

rel_function* rel_compile(rel_model* model, const char* expression, const char* const* inputs,
                          size_t input_count, rel_error** error) {
  return compile(model, expression, inputs, input_count, false, error);
}

rel_function* rel_compile_gradient(rel_model* model, const char* expression, const char* const* inputs,
                                   size_t input_count, rel_error** error) {
  return compile(model, expression, inputs, input_count, true, error);
}

int rel_eval(const rel_function* function, const double* const* inputs, size_t points, double* out,
             rel_error** error) {
  return guarded(nullptr, error, [&] {
    require(function, "function");
    if (points > 0) evaluate(function->compiled, function->compiled.function, inputs, &out, points);
  });
}

int rel_eval_gradient(const rel_function* function, const double* const* inputs, size_t points, double* out,
                      double* const* gradient, rel_error** error) {
  return guarded(nullptr, error, [&] {
    require(function, "function");
    const rel::session::CompiledFunction& compiled = function->compiled;
    if (!compiled.with_gradient)
      rel::syntax::fail({}, "this function has no gradient", "compile it with rel_compile_gradient");
    if (points == 0) return;
    require_columns(gradient, compiled.inputs, "gradient");
    std::vector<double*> outputs{out};
    outputs.insert(outputs.end(), gradient, gradient + compiled.inputs);
    evaluate(compiled, *compiled.with_gradient, inputs, outputs.data(), points);
  });
}

const char* rel_function_unit(const rel_function* function) {
  return function != nullptr ? function->compiled.unit.c_str() : "";
}

void rel_function_free(rel_function* function) { rel::api::release(function); }

int rel_compile_object(rel_model* model, const char* expression, const char* const* inputs,
                       size_t input_count, const char* name, const char* cpu, rel_writer write,
                       void* object_data, void* header_data, rel_error** error) {
  return guarded(model, error, [&] {
    require(model, "model");
    require(expression, "expression");
    require(name, "name");
    const std::array writers{rel::api::writer_for(write, object_data),
                             rel::api::writer_for(write, header_data)};
    const auto files = model->notebook.session().compile_object(
        {name, cpu != nullptr ? cpu : "portable", expression, strings_of(inputs, input_count, "inputs"), {}});
    for (std::size_t i = 0; i < files.size(); ++i) writers[i](files[i]);
  });
}
