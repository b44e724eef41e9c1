#include "compiler/syntax/parser/antlr_turn.h"

#include <condition_variable>
#include <mutex>

namespace rel::syntax {
namespace {

// Turns go by tickets, because a plain mutex would go straight back to the thread that has just released it.
struct Tickets {
  std::mutex mutex;
  std::condition_variable has_moved;
  std::size_t drawn = 0;
  std::size_t served = 0;
};

Tickets& tickets() {
  static Tickets all;
  return all;
}

}  // namespace

void AntlrTurn::take() {
  Tickets& all = tickets();
  std::unique_lock lock(all.mutex);
  all.has_moved.wait(lock, [&all, own = all.drawn++] { return all.served == own; });
}

void AntlrTurn::give_up() {
  Tickets& all = tickets();
  const std::scoped_lock lock(all.mutex);
  ++all.served;
  all.has_moved.notify_all();
}

void AntlrTurn::pause(const std::function<void()>& work) {
  give_up();
  try {
    work();
    budget_.check_interrupt();
  } catch (...) {
    take();
    throw;
  }
  take();
}

}  // namespace rel::syntax
