#include "runtime/jit/workers.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <mutex>

// ThreadSanitizer cannot see how TBB hands work over, so this file is built without it, and tells it instead.
// NOLINTBEGIN(bugprone-reserved-identifier): the sanitizer's own names
extern "C" [[gnu::weak]] void __tsan_acquire(void* address);
extern "C" [[gnu::weak]] void __tsan_release(void* address);
// NOLINTEND(bugprone-reserved-identifier)

namespace rel::jit {
namespace {

void tell(void (*sanitizer)(void*), void* event) {
  if (sanitizer != nullptr) sanitizer(event);
}

}  // namespace

// TBB starts only when there is work for it, so that small runs do not pay for it.
struct Workers::Arena {
  unsigned threads = 0;
  std::once_flag started;
  tbb::task_arena tasks;
};

Workers::Workers(unsigned threads) : arena_(std::make_unique<Arena>()) { arena_->threads = threads; }

Workers::~Workers() = default;

void Workers::share(std::size_t tasks, const std::function<void(std::size_t, std::size_t)>& work) const {
  if (tasks <= 1 || arena_->threads == 1) {
    work(0, tasks);
    return;
  }
  std::call_once(arena_->started, [&] {
    const auto cores = static_cast<unsigned>(tbb::info::default_concurrency());
    arena_->tasks.initialize(
        static_cast<int>(arena_->threads == 0 ? cores : std::min(arena_->threads, cores)));
  });
  // The tasks keep what they throw, so that it comes back to this thread under the same events.
  char start = 0;
  std::mutex end;
  std::exception_ptr thrown;
  tell(__tsan_release, &start);
  arena_->tasks.execute([&] {
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, tasks),
                      [&](const tbb::blocked_range<std::size_t>& range) {
                        tell(__tsan_acquire, &start);
                        std::exception_ptr own;
                        try {
                          work(range.begin(), range.end());
                        } catch (...) {
                          own = std::current_exception();
                        }
                        const std::scoped_lock lock(end);
                        if (own) thrown = std::move(own);
                      });
  });
  const std::scoped_lock lock(end);
  if (thrown) std::rethrow_exception(thrown);
}

}  // namespace rel::jit
