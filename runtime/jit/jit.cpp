#include "runtime/jit/jit.h"

#include <dlfcn.h>
#include <llvm/ExecutionEngine/Orc/ExecutionUtils.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>

#include <cmath>
#include <exception>

#include "compiler/model/special.h"

namespace rel::jit {
namespace {

namespace orc = llvm::orc;

struct CannotLoad : std::exception {};

void check(llvm::Error error) {
  if (llvm::errorToBool(std::move(error))) throw CannotLoad();
}

template <class Value>
Value take(llvm::Expected<Value> expected) {
  check(expected.takeError());
  return std::move(*expected);
}

std::unique_ptr<orc::LLJIT> start_orc() {
  // Kernels never unwind and have no constructors, so they need neither frame registration nor a platform.
  auto jit = take(orc::LLJITBuilder()
                      .setPlatformSetUp(orc::setUpInactivePlatform)
                      .setLinkProcessSymbolsByDefault(false)
                      .setObjectLinkingLayerCreator([](orc::ExecutionSession& session, const llvm::Triple&) {
                        return std::make_unique<orc::ObjectLinkingLayer>(session);
                      })
                      .create());
  // A failure also reaches the caller of `lookup`; a library must not print.
  jit->getExecutionSession().setErrorReporter(
      [](llvm::Error error) { llvm::consumeError(std::move(error)); });
  orc::SymbolMap symbols;
  for (const model::SpecialDefinition& special : model::special_functions()) {
    symbols[jit->mangleAndIntern(codegen::special_prefix + std::string(special.name))] = {
        special.evaluate_columns != nullptr ? orc::ExecutorAddr::fromPtr(special.evaluate_columns)
                                            : orc::ExecutorAddr::fromPtr(special.evaluate),
        llvm::JITSymbolFlags::Callable};
  }
  check(jit->getMainJITDylib().define(orc::absoluteSymbols(std::move(symbols))));
  // Kernels call libm, on an old processor even to multiply and add. ORC would search only the program's
  // global symbols. RTLD_DEFAULT finds what this library itself is bound to, however it was opened.
  jit->getMainJITDylib().addGenerator(std::make_unique<orc::DynamicLibrarySearchGenerator>(
      llvm::sys::DynamicLibrary(RTLD_DEFAULT), jit->getDataLayout().getGlobalPrefix()));
  return jit;
}

}  // namespace

struct Jit::Session {
  std::unique_ptr<orc::LLJIT> orc = start_orc();
};

MachineCode Jit::compile(const kernel::Program& program, const codegen::Options& options) {
  const std::string name = "rel_kernel_" + std::to_string(++kernels_);
  const codegen::Code code = codegen::compile(program, name, options, codegen::Format::object);

  struct Loaded {
    explicit Loaded(std::shared_ptr<Session> owner) : session(std::move(owner)) {}
    Loaded(const Loaded&) = delete;
    Loaded& operator=(const Loaded&) = delete;
    ~Loaded() {
      llvm::consumeError(tracker->remove());
      session->orc->getExecutionSession().getSymbolStringPool()->clearDeadEntries();
    }
    std::shared_ptr<Session> session;
    orc::ResourceTrackerSP tracker = session->orc->getMainJITDylib().createResourceTracker();
  };
  try {
    if (!session_) session_ = std::make_shared<Session>();
    auto loaded = std::make_shared<Loaded>(session_);
    check(session_->orc->addObjectFile(loaded->tracker, llvm::MemoryBuffer::getMemBufferCopy(code.bytes)));
    return {take(session_->orc->lookup(name)).toPtr<codegen::KernelFunction>(), code.scratch_doubles,
            std::move(loaded)};
  } catch (const CannotLoad&) {
    return {};
  }
}

}  // namespace rel::jit
