// Kernel IR to machine code. This header needs nothing of LLVM.
#pragma once

#include <cstddef>
#include <string>

#include "compiler/kernel/program.h"

namespace rel::codegen {

struct TableView {
  const double* numbers;
  double last;  // position
};

// Evaluates the points from `first` to before `end`; returns nonzero if any output is NaN.
// `scratch` has room for Code::scratch_doubles.
using KernelFunction = int(const double* const* inputs, const double* uniforms, const TableView* tables,
                           double* const* outputs, std::size_t first, std::size_t end, double* scratch);

// Special functions outside libm are called under this prefix, as SpecialDefinition::evaluate_columns or else
// evaluate.
constexpr const char* special_prefix = "rel_special_";

struct Options {
  unsigned width = 0;               // doubles in a vector; 0 for the host's
  std::size_t unroll_limit = 4000;  // larger programs become a loop over a table of steps
};

enum class Format : std::uint8_t { llvm, assembly, object };

struct Code {
  std::string bytes;
  std::size_t scratch_doubles = 0;
};

// `program` has no calls. The code defines one KernelFunction, called `name`.
Code compile(const kernel::Program& program, const std::string& name, const Options& options, Format format);

}  // namespace rel::codegen
