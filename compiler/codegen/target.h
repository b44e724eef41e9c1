// An LLVM module for one processor, and its output.
#pragma once

#include <llvm/IR/Module.h>
#include <llvm/Target/TargetMachine.h>

#include "compiler/codegen/codegen.h"

namespace rel::codegen {

class Target {
 public:
  // `cpu` is "native", "portable", or one of LLVM's names. A width of 0 in `options` is that processor's.
  Target(const std::string& cpu, const Options& options);

  llvm::Module& module() { return module_; }
  // Defines a KernelFunction, and returns the doubles of scratch memory that it needs.
  std::size_t add_kernel(const kernel::Program& program, const std::string& name);
  std::string finish(Format format);

 private:
  std::unique_ptr<llvm::TargetMachine> machine_;
  Options options_;
  llvm::LLVMContext context_;
  llvm::Module module_;
};

}  // namespace rel::codegen
