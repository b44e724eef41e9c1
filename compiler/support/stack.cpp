#include "compiler/support/stack.h"

#include <pthread.h>
#include <sys/mman.h>
#include <ucontext.h>

#include <algorithm>
#include <cstdint>
#include <exception>
#include <memory>
#include <new>

namespace rel {
namespace {

// Only the pages that are touched take memory.
constexpr std::size_t stack_bytes = std::size_t{128} << 20U;
// The thread library keeps its own data at the top of the stack.
constexpr std::size_t reserved_bytes = std::size_t{4} << 20U;
// A stack "without limit" claims room that the heap may take, so no more than this is believed.
constexpr std::size_t most_foreign_bytes = std::size_t{8} << 20U;
// Virtual machines keep guard pages of their own at the far end.
constexpr std::size_t guard_bytes = std::size_t{64} << 10U;

struct Bounds {
  std::uintptr_t floor = 0;
  std::uintptr_t top = 0;
  bool are_known = false;
};

thread_local Bounds bounds;

std::uintptr_t stack_position() { return reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)); }

// Of a thread that we did not start. They are empty if the system does not tell.
[[gnu::noinline]] Bounds foreign_bounds() {
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return {0, 0, true};
  void* lowest = nullptr;
  std::size_t size = 0;
  pthread_attr_getstack(&attributes, &lowest, &size);
  pthread_attr_destroy(&attributes);
  const std::uintptr_t top = reinterpret_cast<std::uintptr_t>(lowest) + size;
  return {top - std::min(size, most_foreign_bytes) + guard_bytes, top, true};
}

struct Job {
  const std::function<void()>* work;
  std::exception_ptr failure;
};

void* run_job(void* argument) {
  auto* job = static_cast<Job*>(argument);
  const std::uintptr_t top = stack_position();
  const Bounds outer = std::exchange(bounds, {top - (stack_bytes - reserved_bytes), top, true});
  try {
    (*job->work)();
  } catch (...) {
    job->failure = std::current_exception();
  }
  bounds = outer;
  return nullptr;
}

// Returns false if no thread can be started.
bool run_on_new_thread(Job& job) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_bytes);
  pthread_t thread{};
  const int status = pthread_create(&thread, &attributes, run_job, &job);
  pthread_attr_destroy(&attributes);
  if (status == 0) pthread_join(thread, nullptr);
  return status == 0;
}

// Only the second choice, since the run-time of a host's language may object to a callback on a stack that is
// not its thread's.
void run_on_this_thread(Job& job) {
  void* const lowest = mmap(nullptr, stack_bytes, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK | MAP_NORESERVE, -1, 0);
  if (lowest == MAP_FAILED) throw std::bad_alloc();
  const auto unmap = [](void* start) { munmap(start, stack_bytes); };
  const std::unique_ptr<void, decltype(unmap)> owner(lowest, unmap);
  mprotect(lowest, guard_bytes, PROT_NONE);
  // makecontext passes no pointers.
  static thread_local Job* next_job = nullptr;
  next_job = &job;
  ucontext_t caller{};
  ucontext_t callee{};
  getcontext(&callee);
  callee.uc_stack = {lowest, 0, stack_bytes};
  callee.uc_link = &caller;
  makecontext(
      &callee, [] { run_job(std::exchange(next_job, nullptr)); }, 0);
  swapcontext(&caller, &callee);
}

}  // namespace

// A host's coroutine lies outside the bounds of its thread, and so has no room that we know of.
bool stack_has_room(std::size_t bytes) {
  Bounds& own = bounds;
  if (!own.are_known && bytes < most_foreign_bytes) own = foreign_bounds();
  const std::uintptr_t position = stack_position();
  return position > own.floor + bytes && position <= own.top;
}

void run_on_new_stack(const std::function<void()>& work) {
  Job job{&work, nullptr};
  if (!run_on_new_thread(job)) run_on_this_thread(job);
  if (job.failure) std::rethrow_exception(job.failure);
}

}  // namespace rel
