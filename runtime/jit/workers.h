// Threads for large batches. This header needs nothing of TBB.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace rel::jit {

class Workers {
 public:
  // 0 means all cores, and so does any larger number.
  explicit Workers(unsigned threads);
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();

  // Calls `work(first, end)` for ranges that cover 0 to `tasks`, in no fixed order.
  void share(std::size_t tasks, const std::function<void(std::size_t, std::size_t)>& work) const;

 private:
  struct Arena;
  std::unique_ptr<Arena> arena_;
};

}  // namespace rel::jit
