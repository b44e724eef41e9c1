#include "runtime/jit/workers.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <unistd.h>

#include <algorithm>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

#include "compiler/support/standard_arithmetic.h"

// Is there in a process that runs under ThreadSanitizer.
extern "C" [[gnu::weak]] void
__tsan_init();  // NOLINT(bugprone-reserved-identifier): the sanitizer's own name

namespace rel::jit {
namespace {

using Work = std::function<void(std::size_t, std::size_t)>;

// Halves the work among new threads. A half for which none can be started is done by the caller.
void share_plainly(std::size_t first, std::size_t end, unsigned threads, const Work& work) {
  if (threads <= 1 || end - first <= 1) {
    work(first, end);
    return;
  }
  const std::size_t middle = first + (end - first) / 2;
  std::future<void> upper = std::async(std::launch::async | std::launch::deferred,
                                       [&] { share_plainly(middle, end, threads / 2, work); });
  share_plainly(first, middle, threads - threads / 2, work);
  upper.get();
}

// Whether that many more threads may run at once.
bool can_start(unsigned count) {
  std::mutex gate;
  std::vector<std::jthread> threads;
  const std::scoped_lock closed(gate);
  try {
    while (threads.size() < count) threads.emplace_back([&] { const std::scoped_lock passing(gate); });
  } catch (const std::system_error&) {
    return false;
  }
  return true;
}

// A forked process has none of TBB's threads, and may have its locks in any state.
bool is_first_process() {
  static const pid_t first = getpid();
  return first == getpid();
}

}  // namespace

// TBB starts only when there is work for it, so that small runs do not pay for it.
struct Workers::Arena {
  // TBB ends the process if one of its threads cannot start another, so that is tried first, with a margin.
  // And ThreadSanitizer cannot see how Debian's TBB synchronises, and would report races in it to the host.
  void start() {
    constexpr unsigned spare_threads = 2;
    const unsigned cores = is_first_process() ? static_cast<unsigned>(tbb::info::default_concurrency())
                                              : std::max(1U, std::thread::hardware_concurrency());
    threads = most_threads == 0 ? cores : std::min(most_threads, cores);
    uses_tbb =
        threads > 1 && __tsan_init == nullptr && is_first_process() && can_start(threads + spare_threads);
    if (uses_tbb) tasks.initialize(static_cast<int>(threads));
  }

  unsigned most_threads = 0;
  std::once_flag started;
  unsigned threads = 1;
  bool uses_tbb = false;
  tbb::task_arena tasks;
};

Workers::Workers(unsigned threads) : arena_(std::make_unique<Arena>()) { arena_->most_threads = threads; }

Workers::~Workers() {
  if (arena_->uses_tbb && !is_first_process()) [[maybe_unused]]
    const Arena* untouched = arena_.release();
}

void Workers::share(std::size_t tasks, const Work& work) const {
  if (tasks <= 1 || arena_->most_threads == 1) {
    work(0, tasks);
    return;
  }
  std::call_once(arena_->started, [&] { arena_->start(); });
  if (!arena_->uses_tbb || !is_first_process()) {
    share_plainly(0, tasks, arena_->threads, work);
    return;
  }
  const auto in_parallel = [&] {
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, tasks),
                      [&](const tbb::blocked_range<std::size_t>& range) {
                        // A new thread inherits the mode, but TBB's also work for the host.
                        const StandardArithmetic arithmetic;
                        work(range.begin(), range.end());
                      });
  };
  // While it waits, the caller must not take up outer work, which may wait for the memory that it holds.
  arena_->tasks.execute([&] { tbb::this_task_arena::isolate(in_parallel); });
}

}  // namespace rel::jit
