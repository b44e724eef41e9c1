// What a model's kernels share: the JIT, the code compiled so far, and the limits.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>

#include "runtime/jit/jit.h"
#include "runtime/jit/ranks.h"
#include "runtime/jit/timings.h"

namespace rel::jit {

struct Tuning {
  codegen::Options code;
  // A kernel is interpreted until it has been asked for this much work (points times code size),
  // which takes about as long as compiling it.
  double work_worth_compiling = 3e7;
};

// The machine code of all programs with one fingerprint, once there is any.
struct SharedCode {
  std::atomic<const MachineCode*> ready{nullptr};
  std::atomic<double> work{0};
  MachineCode code;
};

class Engine {
 public:
  Engine(Budget limits, const Tuning& settings) : budget(std::move(limits)), tuning(settings) {}

  std::shared_ptr<SharedCode> code_for(const kernel::Program& program);
  // Where the system lets no new code run, this does nothing, and the program stays interpreted.
  void compile(SharedCode& shared, const kernel::Program& program);

  const Budget budget;
  const Tuning tuning;
  Timings timings;

  Ranks ranks;
  Lockstep lockstep{ranks};
  std::atomic<unsigned> batches{0};         // that are under way
  std::atomic<std::size_t> table_bytes{0};  // that the eliminations under way have claimed

 private:
  std::mutex mutex_;
  Jit jit_;
  bool can_load_code_ = true;
  std::unordered_map<std::string, std::shared_ptr<SharedCode>> cache_;
  std::size_t cache_limit_ = 0;
};

}  // namespace rel::jit
