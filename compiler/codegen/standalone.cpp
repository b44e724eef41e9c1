#include "compiler/codegen/standalone.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/IntrinsicsX86.h>

#include <algorithm>

#include "compiler/codegen/target.h"
#include "compiler/model/special.h"
#include "compiler/support/standard_arithmetic.h"

namespace rel::codegen {
namespace {

void check_name(const std::string& name) {
  constexpr std::string_view keywords =
      " alignas alignof and asm auto bool break case catch char class const constexpr continue default "
      "delete do double else enum explicit export "
      "extern false float for friend goto if inline int long main mutable namespace new not nullptr operator "
      "or private protected public register "
      "restrict return short signed size_t sizeof static struct switch template this throw true try typedef "
      "typename typeof union unsigned using "
      "virtual void volatile while xor ";
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const bool is_identifier = !name.empty() && is_letter(name[0]) && std::ranges::all_of(name, [&](char c) {
    return is_letter(c) || c == '_' || (c >= '0' && c <= '9');
  });
  if (!is_identifier || keywords.find(" " + name + " ") != std::string_view::npos) {
    syntax::fail({}, fmt::format("{} cannot be the name of a C function", name),
                 "use letters, digits and _, and no keyword");
  }
  // libm depends on the C library, so this searches both.
  const std::unique_ptr<void, int (*)(void*)> libm(dlopen("libm.so.6", RTLD_LAZY), dlclose);
  if (libm && dlsym(libm.get(), name.c_str()) != nullptr)
    syntax::fail({}, fmt::format("{} is a name of the C library", name), "choose another name");
}

void check_needs_only_libm(const kernel::Program& program) {
  const char* hint = "embed librel and use rel_compile instead";
  if (!program.calls.empty()) {
    syntax::fail({},
                 "this expression needs Rel's numerical methods at each point: an integral, a search, a "
                 "sample, or a sum over a list",
                 hint);
  }
  for (const kernel::Instruction& instruction : program.instructions) {
    if (instruction.op != model::Op::special ||
        definition(make_id<model::Special>(instruction.detail)).in_libm)
      continue;
    syntax::fail({},
                 fmt::format("this expression needs the function {}, which libm does not have",
                             definition(make_id<model::Special>(instruction.detail)).name),
                 hint);
  }
}

// Wraps the kernel, with its uniforms and tables built in, and runs it in the standard floating-point mode.
class Wrappers {
 public:
  Wrappers(llvm::Module& module, std::string name)
      : module_(module), ir_(module.getContext()), name_(std::move(name)) {}

  void add_batch(llvm::Function* kernel, const kernel::Program& program, const std::vector<double>& uniforms,
                 std::size_t scratch_doubles) {
    auto* view = llvm::StructType::get(ir_.getPtrTy(), ir_.getDoubleTy());
    std::vector<llvm::Constant*> views;
    views.reserve(program.tables.size());
    for (const model::NumberTable& table : program.tables) {
      views.push_back(llvm::ConstantStruct::get(
          view, {numbers(*table),
                 llvm::ConstantFP::get(ir_.getDoubleTy(), static_cast<double>(table->size() - 1))}));
    }
    batch_ = start(name_ + "_batch", ir_.getInt32Ty(), {ir_.getPtrTy(), ir_.getInt64Ty(), ir_.getPtrTy()});
    llvm::Value* outputs = in_memory(batch_->getArg(2));
    sse_place_ = in_memory(ir_.getInt32(0));
    llvm::Value* scratch = llvm::ConstantPointerNull::get(ir_.getPtrTy());
    if (scratch_doubles > 0) scratch = allocate(scratch_doubles * sizeof(double));
    llvm::Value* callers_mode = sse_register();
    llvm::Value* standard_mode = ir_.CreateOr(ir_.CreateAnd(callers_mode, sse_flags), standard_sse_mode);
    llvm::Value* differs = ir_.CreateICmpNE(callers_mode, standard_mode);
    set_sse_register_if(differs, standard_mode);
    llvm::Value* status = ir_.CreateCall(
        kernel, {batch_->getArg(0), numbers(uniforms),
                 global(llvm::ConstantArray::get(llvm::ArrayType::get(view, views.size()), views)), outputs,
                 ir_.getInt64(0), batch_->getArg(1), scratch});
    set_sse_register_if(differs, callers_mode);
    if (scratch_doubles > 0)
      ir_.CreateCall(module_.getOrInsertFunction("free", ir_.getVoidTy(), ir_.getPtrTy()), {scratch});
    ir_.CreateRet(status);
  }

  void add_single(unsigned inputs) {
    llvm::Function* single =
        start(name_, ir_.getDoubleTy(), std::vector<llvm::Type*>(inputs, ir_.getDoubleTy()));
    llvm::Value* columns = ir_.CreateAlloca(llvm::ArrayType::get(ir_.getPtrTy(), inputs + 1));
    for (unsigned i = 0; i < inputs; ++i)
      ir_.CreateStore(in_memory(single->getArg(i)), ir_.CreateConstGEP1_32(ir_.getPtrTy(), columns, i));
    llvm::Value* out = in_memory(llvm::ConstantFP::getNaN(ir_.getDoubleTy()));
    ir_.CreateCall(batch_, {columns, ir_.getInt64(1), out});
    ir_.CreateRet(ir_.CreateLoad(ir_.getDoubleTy(), out));
  }

 private:
  llvm::Function* start(const std::string& name, llvm::Type* result,
                        const std::vector<llvm::Type*>& arguments) {
    auto* function = llvm::Function::Create(llvm::FunctionType::get(result, arguments, false),
                                            llvm::Function::ExternalLinkage, name, module_);
    ir_.SetInsertPoint(llvm::BasicBlock::Create(module_.getContext(), "", function));
    return function;
  }

  llvm::Value* in_memory(llvm::Value* value) {
    llvm::Value* place = ir_.CreateAlloca(value->getType());
    ir_.CreateStore(value, place);
    return place;
  }

  llvm::Value* sse_register() {
    ir_.CreateIntrinsic(llvm::Intrinsic::x86_sse_stmxcsr, {}, {sse_place_});
    return ir_.CreateLoad(ir_.getInt32Ty(), sse_place_);
  }

  void set_sse_register_if(llvm::Value* condition, llvm::Value* bits) {
    auto* change = llvm::BasicBlock::Create(module_.getContext(), "", batch_);
    auto* after = llvm::BasicBlock::Create(module_.getContext(), "", batch_);
    ir_.CreateCondBr(condition, change, after);
    ir_.SetInsertPoint(change);
    ir_.CreateStore(bits, sse_place_);
    ir_.CreateIntrinsic(llvm::Intrinsic::x86_sse_ldmxcsr, {}, {sse_place_});
    ir_.CreateBr(after);
    ir_.SetInsertPoint(after);
  }

  // Returns 2 from the function if there is no memory.
  llvm::Value* allocate(std::size_t bytes) {
    llvm::Value* memory = ir_.CreateCall(
        module_.getOrInsertFunction("malloc", ir_.getPtrTy(), ir_.getInt64Ty()), {ir_.getInt64(bytes)});
    auto* failed = llvm::BasicBlock::Create(module_.getContext(), "", batch_);
    auto* ready = llvm::BasicBlock::Create(module_.getContext(), "", batch_);
    ir_.CreateCondBr(ir_.CreateIsNull(memory), failed, ready);
    ir_.SetInsertPoint(failed);
    ir_.CreateRet(ir_.getInt32(2));
    ir_.SetInsertPoint(ready);
    return memory;
  }

  llvm::Constant* global(llvm::Constant* value) {
    return new llvm::GlobalVariable(module_, value->getType(), true, llvm::GlobalValue::PrivateLinkage,
                                    value);
  }
  llvm::Constant* numbers(const std::vector<double>& values) {
    return global(llvm::ConstantDataArray::get(module_.getContext(), values));
  }

  llvm::Module& module_;
  llvm::IRBuilder<> ir_;
  std::string name_;
  llvm::Function* batch_ = nullptr;
  llvm::Value* sse_place_ = nullptr;  // the register is read and written through memory
};

// The user's text can neither end the comment, nor open one, nor join two lines.
std::string commented(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    const bool pairs_up =
        !safe.empty() && ((safe.back() == '*' && letter == '/') || (safe.back() == '/' && letter == '*') ||
                          (safe.back() == '?' && letter == '?'));
    if (pairs_up) safe += ' ';
    safe += letter == '\\' || static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  return safe;
}

}  // namespace

std::string standalone_object(const Standalone& function, const kernel::Program& program,
                              const std::vector<double>& uniforms) {
  check_name(function.name);
  check_needs_only_libm(program);
  Target target(function.cpu, {});
  Wrappers wrappers(target.module(), function.name);
  const std::size_t scratch = target.add_kernel(program, "rel.kernel");
  llvm::Function* kernel = target.module().getFunction("rel.kernel");
  kernel->setLinkage(llvm::Function::InternalLinkage);
  wrappers.add_batch(kernel, program, uniforms, scratch);
  wrappers.add_single(program.inputs);
  return target.finish(Format::object);
}

std::string standalone_header(const Standalone& function) {
  std::string inputs;
  std::string arguments;
  for (std::size_t i = 0; i < function.inputs.size(); ++i) {
    inputs += fmt::format(" *   x{}: {}\n", i, commented(function.inputs[i]));
    arguments += fmt::format("{}double x{}", i == 0 ? "" : ", ", i);
  }
  return fmt::format(R"header(/* Written by `rel compile`. Link the object file with -lm.
 * {0} = {1}{2}
{3} */
#ifndef REL_COMPILED_{0}
#define REL_COMPILED_{0}

#include <stddef.h>

#ifdef __cplusplus
extern "C" {{
#endif

/* Returns NaN where an input is outside the model's domain. */
double {0}({4});

/* inputs[i] holds `points` values of input i, and `out` takes as many. Returns 0, or 1 if any of them
 * is NaN, or 2 if there was no memory. */
int {0}_batch(const double* const* inputs, size_t points, double* out);

#ifdef __cplusplus
}}
#endif

#endif
)header",
                     function.name, commented(function.expression),
                     function.unit.empty() ? "" : ", in " + commented(function.unit), inputs,
                     arguments.empty() ? "void" : arguments);
}

}  // namespace rel::codegen
