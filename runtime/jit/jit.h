// Loads kernels into the process with LLVM's ORC. This header needs nothing of LLVM.
#pragma once

#include <memory>

#include "compiler/codegen/codegen.h"

namespace rel::jit {

// The code stays loaded for as long as `keeper` lives.
struct MachineCode {
  codegen::KernelFunction* entry = nullptr;
  std::size_t scratch_doubles = 0;
  std::shared_ptr<void> keeper;
};

// One thread at a time may compile; any thread may release code.
class Jit {
 public:
  // It has no entry if it cannot be loaded, as where executable memory is denied.
  MachineCode compile(const kernel::Program& program, const codegen::Options& options);

 private:
  struct Session;
  std::shared_ptr<Session> session_;  // made on first use
  std::size_t kernels_ = 0;
};

}  // namespace rel::jit
