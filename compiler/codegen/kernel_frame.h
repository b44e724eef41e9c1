// What every kernel has in common: its arguments, the loop over vectors of points, and memory access.
#pragma once

#include <llvm/IR/Module.h>

#include <functional>

#include "compiler/codegen/lanes.h"
#include "compiler/kernel/program.h"

namespace rel::codegen {

class KernelFrame {
 public:
  KernelFrame(llvm::Module& module, const std::string& name, unsigned lanes);

  // Completes the function, with `body` as the work for one vector of points. As long as there are enough
  // points, it works on several vectors at once, so that one's steps fill the pauses of the others.
  void emit_loop(const std::function<void()>& body, unsigned vectors_at_once = 1);
  static constexpr unsigned most_vectors_at_once = 4;

  // `which` is a 32-bit index.
  Lanes input(llvm::Value* which);
  Lanes uniform(llvm::Value* which);
  Lanes gather(llvm::Value* which, const Lanes& position);
  void output(llvm::Value* which, const Lanes& value);
  Lanes special(std::uint32_t function, const std::array<Lanes, 4>& arguments);

  [[nodiscard]] llvm::Value* scratch() const { return function_->getArg(6); }
  llvm::BasicBlock* new_block(const char* name) {
    return llvm::BasicBlock::Create(module_.getContext(), name, function_);
  }
  llvm::IRBuilder<>& ir() { return ir_; }
  Emitter& emitter() { return emitter_; }
  llvm::Module& module() { return module_; }

 private:
  llvm::Value* column(unsigned argument, llvm::Value* which);
  llvm::Value* branch_on_whole(const std::function<llvm::Value*()>& whole,
                               const std::function<llvm::Value*()>& partial);
  llvm::Value* emit_whole_groups(const std::function<void()>& body, unsigned vectors);
  llvm::Value* live_lanes();
  llvm::Function* lane_loop(std::uint32_t function);

  llvm::Module& module_;
  llvm::IRBuilder<> ir_;
  Emitter emitter_;
  llvm::Function* function_;
  llvm::Value* arguments_;  // memory for the calls of special functions
  llvm::Value* spoiled_;    // memory for the flag that an output was NaN
  llvm::Value* point_ = nullptr;
  llvm::Value* is_whole_ = nullptr;  // null where every vector is
};

// The two ways to fill a frame. They return the doubles of scratch memory that the kernel needs.
std::size_t emit_unrolled(KernelFrame& frame, const kernel::Program& program, unsigned vectors_at_once);
std::size_t emit_table_driven(KernelFrame& frame, const kernel::Program& program);

}  // namespace rel::codegen
