#include "runtime/jit/function.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "compiler/support/stack.h"

namespace rel::jit {
namespace {

std::vector<double*> addresses_of(std::vector<double>& values) {
  std::vector<double*> addresses(values.size());
  std::iota(addresses.begin(), addresses.end(), values.data());
  return addresses;
}

}  // namespace

Constants::Constants(kernel::Program program, std::vector<double> uniforms, Resources resources)
    : kernel_(std::move(program), std::move(resources)),
      uniforms_(std::move(uniforms)),
      values_(kernel_.outputs()) {
  kernel_.anticipate(1);
  Workspace workspace;
  kernel_.run({nullptr, uniforms_.data(), addresses_of(values_).data(), 0, 1}, workspace);
}

void Constants::explain(std::size_t index) const {
  try {
    kernel_.explain({nullptr, uniforms_.data(), nullptr, 0, 1}, 0, index);
  } catch (const NanUniform&) {
    syntax::fail({}, "the result is undefined", "it comes to 0 / 0, inf - inf or the like");
  }
}

void Function::explain(double* const* outputs, std::size_t from,
                       const std::function<std::vector<double>(std::size_t)>& inputs_at) const {
  const auto is_spoiled = [&](const double* column) { return std::isnan(column[from]); };
  const std::span columns(outputs, kernel_.outputs());
  while (std::ranges::none_of(columns, is_spoiled)) ++from;
  const auto output = static_cast<std::size_t>(std::ranges::find_if(columns, is_spoiled) - columns.begin());
  std::vector<double> inputs = inputs_at(from);
  try {
    try {
      kernel_.explain({addresses_of(inputs).data(), uniforms_.values().data(), nullptr, 0, 1}, 0, output);
    } catch (const NanUniform& undefined) {
      uniforms_.explain(undefined.index);
    }
  } catch (const syntax::Failure& failure) {
    throw PointFailure(failure, from);
  }
}

void Function::evaluate(const double* const* inputs, double* const* outputs, std::size_t points) const {
  // Any thread has the first to spare. The second is for the threads' scheduler and the host's callbacks.
  constexpr std::size_t little_stack = std::size_t{16} << 10U;
  constexpr std::size_t further_stack = std::size_t{128} << 10U;
  const bool is_shared = is_worth_sharing(kernel_, points);
  if (!is_shared && kernel_.stack_bytes() <= little_stack) {
    run(inputs, outputs, points, false);
    return;
  }
  const auto work = [&] {
    with_stack([&] { run(inputs, outputs, points, is_shared); }, kernel_.stack_bytes() + further_stack);
  };
  // Only routines share work among ranks.
  if (kernel_.has_routines()) {
    kernel_.resources().engine->lockstep.with_inputs({inputs, kernel_.inputs()}, points, std::ref(work));
  } else {
    work();
  }
}

void Function::evaluate_point(std::span<const double> inputs, std::vector<double>& outputs,
                              Workspace& workspace) const {
  std::vector<const double*> from(inputs.size());
  std::iota(from.begin(), from.end(), inputs.data());
  kernel_.anticipate(1);
  with_stack(
      [&] {
        kernel_.run({from.data(), uniforms_.values().data(), addresses_of(outputs).data(), 0, 1}, workspace);
      },
      kernel_.stack_bytes() + (std::size_t{128} << 10U));
}

void Function::run(const double* const* inputs, double* const* outputs, std::size_t points,
                   bool is_shared) const {
  const auto piece = [&](std::size_t first, std::size_t end, Workspace& workspace) {
    return kernel_.run({inputs, uniforms_.values().data(), outputs, first, end}, workspace);
  };
  std::optional<std::size_t> undefined;
  if (is_shared) {
    undefined = run_in_pieces(kernel_, {0, points, points}, std::ref(piece));
  } else if (Workspace workspace; !piece(0, points, workspace)) {
    undefined = 0;
  }
  if (!undefined) return;
  explain(outputs, *undefined, [&](std::size_t point) {
    std::vector<double> values(kernel_.inputs());
    for (std::size_t column = 0; column < values.size(); ++column) values[column] = inputs[column][point];
    return values;
  });
}

void Function::tabulate(const Rows& rows, double* const* outputs, bool keep_nan) const {
  const auto undefined =
      fill_in_pieces(kernel_.resources(), points_in_piece(kernel_), rows, {outputs, kernel_.outputs()},
                     [&](std::size_t from, std::size_t to, Workspace& workspace) {
                       std::vector<double*> columns(outputs, outputs + kernel_.outputs());
                       for (double*& column : columns) column += from;
                       return run_at_positions(kernel_, uniforms_.values().data(), rows.first + from,
                                               to - from, columns.data(), workspace) ||
                              keep_nan;
                     });
  if (undefined)
    explain(outputs, *undefined,
            [&](std::size_t point) { return std::vector{static_cast<double>(rows.first + point)}; });
}

}  // namespace rel::jit
