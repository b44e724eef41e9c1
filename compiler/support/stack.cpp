#include "compiler/support/stack.h"

#include <pthread.h>

#include <cstdint>
#include <exception>
#include <new>

namespace rel {
namespace {

// Only the pages that are touched take memory.
constexpr std::size_t stack_bytes = std::size_t{128} << 20U;
// The thread library keeps its own data at the top of the stack.
constexpr std::size_t reserved_bytes = std::size_t{4} << 20U;

// Zero on a thread that we did not start, whose stack is of unknown size.
thread_local std::uintptr_t stack_floor = 0;

std::uintptr_t stack_position() { return reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)); }

struct Job {
  const std::function<void()>* work;
  std::exception_ptr failure;
};

void* run_job(void* argument) {
  auto* job = static_cast<Job*>(argument);
  stack_floor = stack_position() - (stack_bytes - reserved_bytes);
  try {
    (*job->work)();
  } catch (...) {
    job->failure = std::current_exception();
  }
  return nullptr;
}

}  // namespace

bool stack_has_room(std::size_t bytes) { return stack_floor != 0 && stack_position() > stack_floor + bytes; }

void run_on_new_stack(const std::function<void()>& work) {
  Job job{&work, nullptr};
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_bytes);
  pthread_t thread{};
  const int status = pthread_create(&thread, &attributes, run_job, &job);
  pthread_attr_destroy(&attributes);
  if (status != 0) throw std::bad_alloc();
  pthread_join(thread, nullptr);
  if (job.failure) std::rethrow_exception(job.failure);
}

}  // namespace rel
