#include "compiler/codegen/codegen.h"

#include <llvm/IR/LegacyPassManager.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/SubtargetFeature.h>

#include <mutex>
#include <stdexcept>

#include "compiler/codegen/kernel_frame.h"

namespace rel::codegen {
namespace {

// A step of a table works on several vectors, to spread the cost of finding it.
constexpr unsigned vectors_per_step = 4;

std::unique_ptr<llvm::TargetMachine> host_machine() {
  static std::once_flag registered;
  std::call_once(registered, [] {
    llvm::InitializeNativeTarget();
    llvm::InitializeNativeTargetAsmPrinter();
  });
  const std::string triple = llvm::sys::getProcessTriple();
  std::string problem;
  const llvm::Target* target = llvm::TargetRegistry::lookupTarget(triple, problem);
  if (target == nullptr) throw std::runtime_error("LLVM cannot compile for this machine: " + problem);
  llvm::SubtargetFeatures features;
  for (const auto& feature : llvm::sys::getHostCPUFeatures())
    features.AddFeature(feature.first(), feature.second);
  llvm::TargetOptions options;
  options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
  return std::unique_ptr<llvm::TargetMachine>(target->createTargetMachine(
      triple, llvm::sys::getHostCPUName(), features.getString(), options, llvm::Reloc::PIC_));
}

std::string emit_file(llvm::Module& module, llvm::TargetMachine& machine, Format format) {
  llvm::SmallString<0> bytes;
  llvm::raw_svector_ostream stream(bytes);
  if (format == Format::llvm) {
    module.print(stream, nullptr);
    return std::string(bytes);
  }
  llvm::legacy::PassManager passes;
  const auto type =
      format == Format::object ? llvm::CodeGenFileType::ObjectFile : llvm::CodeGenFileType::AssemblyFile;
  if (machine.addPassesToEmitFile(passes, stream, nullptr, type))
    throw std::runtime_error("LLVM cannot write code for this machine");
  passes.run(module);
  return std::string(bytes);
}

}  // namespace

unsigned host_width() {
  const llvm::StringMap<bool> features = llvm::sys::getHostCPUFeatures();
  return features.lookup("avx512f") ? 8 : features.lookup("avx") ? 4 : 2;
}

Code compile(const kernel::Program& program, const std::string& name, const Options& options, Format format) {
  const std::unique_ptr<llvm::TargetMachine> machine = host_machine();
  llvm::LLVMContext context;
  llvm::Module module(name, context);
  module.setTargetTriple(machine->getTargetTriple().str());
  module.setDataLayout(machine->createDataLayout());

  const unsigned width = options.width != 0 ? options.width : host_width();
  const bool unrolled = code_size(program) <= options.unroll_limit;
  KernelFrame frame(module, name, unrolled ? width : vectors_per_step * width);
  const std::size_t scratch = unrolled ? emit_unrolled(frame, program) : emit_table_driven(frame, program);
  for (llvm::Function& function : module) {
    function.addFnAttr(llvm::Attribute::NoUnwind);
    if (function.isDeclaration()) continue;
    function.addFnAttr("prefer-vector-width", std::to_string(64 * width));
    function.addFnAttr("min-legal-vector-width", std::to_string(64 * width));
  }
  return {emit_file(module, *machine, format), scratch};
}

}  // namespace rel::codegen
