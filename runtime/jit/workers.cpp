#include "runtime/jit/workers.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <future>
#include <mutex>

// Is there in a process that runs under ThreadSanitizer.
extern "C" [[gnu::weak]] void
__tsan_init();  // NOLINT(bugprone-reserved-identifier): the sanitizer's own name

namespace rel::jit {
namespace {

// The sanitizer cannot see how Debian's TBB synchronises, and would report races in it to the host.
// It can follow plain threads, and still sees the same work being shared.
void share_visibly(std::size_t tasks, const std::function<void(std::size_t, std::size_t)>& work) {
  std::future<void> upper = std::async(std::launch::async, [&] { work(tasks / 2, tasks); });
  work(0, tasks / 2);
  upper.get();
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
  if (__tsan_init != nullptr) {
    share_visibly(tasks, work);
    return;
  }
  std::call_once(arena_->started, [&] {
    const auto cores = static_cast<unsigned>(tbb::info::default_concurrency());
    arena_->tasks.initialize(
        static_cast<int>(arena_->threads == 0 ? cores : std::min(arena_->threads, cores)));
  });
  arena_->tasks.execute([&] {
    tbb::parallel_for(
        tbb::blocked_range<std::size_t>(0, tasks),
        [&](const tbb::blocked_range<std::size_t>& range) { work(range.begin(), range.end()); });
  });
}

}  // namespace rel::jit
