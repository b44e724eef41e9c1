#include "compiler/codegen/target.h"

#include <llvm/IR/LegacyPassManager.h>
#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/SubtargetFeature.h>
#include <llvm/TargetParser/X86TargetParser.h>

#include <mutex>
#include <stdexcept>

#include "compiler/codegen/kernel_frame.h"

namespace rel::codegen {
namespace {

// A step of a table works on several vectors, to spread the cost of finding it.
constexpr unsigned vectors_per_step = 4;

std::unique_ptr<llvm::TargetMachine> make_machine(std::string cpu) {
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
  if (cpu == "native") {
    cpu = llvm::sys::getHostCPUName();
    for (const auto& feature : llvm::sys::getHostCPUFeatures())
      features.AddFeature(feature.first(), feature.second);
  } else if (cpu == "portable" || cpu == "generic") {
    cpu = "x86-64";
  } else if (llvm::X86::parseArchX86(cpu, true) == llvm::X86::CK_None) {
    syntax::fail({}, "there is no processor " + cpu, "choose portable, native, or a name such as x86-64-v3");
  }
  llvm::TargetOptions options;
  options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
  return std::unique_ptr<llvm::TargetMachine>(
      target->createTargetMachine(triple, cpu, features.getString(), options, llvm::Reloc::PIC_));
}

}  // namespace

Target::Target(const std::string& cpu, const Options& options)
    : machine_(make_machine(cpu)), options_(options), module_("rel", context_) {
  module_.setTargetTriple(machine_->getTargetTriple().str());
  module_.setDataLayout(machine_->createDataLayout());
  const llvm::MCSubtargetInfo& processor = *machine_->getMCSubtargetInfo();
  if (options_.width == 0)
    options_.width = processor.checkFeatures("+avx512f") ? 8 : processor.checkFeatures("+avx") ? 4 : 2;
}

std::size_t Target::add_kernel(const kernel::Program& program, const std::string& name) {
  const bool unrolled = code_size(program) <= options_.unroll_limit;
  KernelFrame frame(module_, name, unrolled ? options_.width : vectors_per_step * options_.width);
  // More at once would spill too many of the processor's vectors, or take too long to compile.
  const std::size_t size = code_size(program);
  const unsigned at_once = size > 1500                        ? 1
                           : size > 800 || options_.width < 8 ? 2
                                                              : KernelFrame::most_vectors_at_once;
  return unrolled ? emit_unrolled(frame, program, at_once) : emit_table_driven(frame, program);
}

std::string Target::finish(Format format) {
  for (llvm::Function& function : module_) {
    function.addFnAttr(llvm::Attribute::NoUnwind);
    if (function.isDeclaration()) continue;
    function.addFnAttr("prefer-vector-width", std::to_string(64 * options_.width));
    function.addFnAttr("min-legal-vector-width", std::to_string(64 * options_.width));
  }
  llvm::SmallString<0> bytes;
  llvm::raw_svector_ostream stream(bytes);
  if (format == Format::llvm) {
    module_.print(stream, nullptr);
    return std::string(bytes);
  }
  llvm::legacy::PassManager passes;
  const auto type =
      format == Format::object ? llvm::CodeGenFileType::ObjectFile : llvm::CodeGenFileType::AssemblyFile;
  if (machine_->addPassesToEmitFile(passes, stream, nullptr, type))
    throw std::runtime_error("LLVM cannot write code for this machine");
  passes.run(module_);
  return std::string(bytes);
}

Code compile(const kernel::Program& program, const std::string& name, const Options& options, Format format) {
  Target target("native", options);
  const std::size_t scratch = target.add_kernel(program, name);
  return {target.finish(format), scratch};
}

}  // namespace rel::codegen
