#include "runtime/jit/engine.h"

#include "compiler/support/stack.h"

namespace rel::jit {

std::shared_ptr<SharedCode> Engine::code_for(const kernel::Program& program) {
  constexpr std::size_t idle_kernels_kept = 64;
  const std::scoped_lock lock(mutex_);
  std::string key = fingerprint(program);
  if (const auto found = cache_.find(key); found != cache_.end()) return found->second;
  if (cache_.size() >= cache_limit_) {
    std::erase_if(cache_, [](const auto& entry) { return entry.second.use_count() == 1; });
    cache_limit_ = 2 * cache_.size() + idle_kernels_kept;
  }
  return cache_[std::move(key)] = std::make_shared<SharedCode>();
}

void Engine::compile(SharedCode& shared, const kernel::Program& program) {
  constexpr std::size_t llvm_stack_bytes = std::size_t{16} << 20U;
  const std::scoped_lock lock(mutex_);
  if (shared.ready != nullptr || !can_load_code_) return;
  const Stopwatch watch(timings, Stage::compile);
  shared.code = with_stack([&] { return jit_.compile(program, tuning.code); }, llvm_stack_bytes);
  can_load_code_ = shared.code.entry != nullptr;
  if (!can_load_code_) return;
  shared.ready = &shared.code;
  ++timings.kernels_compiled;
}

}  // namespace rel::jit
