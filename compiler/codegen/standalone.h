// A kernel as an object file and a C header that need nothing of Rel.
#pragma once

#include "compiler/codegen/codegen.h"

namespace rel::codegen {

struct Standalone {
  std::string name;
  std::string cpu;                  // "portable", "native", or one of LLVM's names
  std::string expression;           // these three are for the header's comments
  std::vector<std::string> inputs;  // such as "t as h"
  std::string unit;
};

// Both throw a syntax::Failure with the reason if that cannot be done.
std::string standalone_object(const Standalone& function, const kernel::Program& program,
                              const std::vector<double>& uniforms);
std::string standalone_header(const Standalone& function);

}  // namespace rel::codegen
