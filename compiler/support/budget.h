// What long work may use up: memory, and the user's patience.
#pragma once

#include <cstddef>
#include <exception>
#include <functional>
#include <string>
#include <utility>

namespace rel {

// Thrown by work that was asked to stop.
struct Interrupted : std::exception {};

// Thrown by a stage that does not know the place in the source; the query that it serves supplies it.
struct LimitReached : std::exception {
  LimitReached(std::string what, std::string advice) : message(std::move(what)), hint(std::move(advice)) {}
  [[nodiscard]] const char* what() const noexcept override { return message.c_str(); }
  std::string message;
  std::string hint;
};

// Of dynamic fault trees. Tests compare the answers with and without each.
struct Reductions {
  bool clusters = true;
  bool dont_care = true;
  bool symmetry = true;
  bool commuting = true;
  bool parts = true;
};

struct Budget {
  std::size_t memory_bytes = std::size_t{4} << 30U;
  std::function<bool()> should_stop;  // may be empty; called from any thread
  bool simplifies = true;  // circuits, and chains by lumping; tests compare the answers with and without
  bool always_eliminates = false;                           // in place of diagrams, for the same purpose
  std::function<void(double fraction)> progress = nullptr;  // called from one thread at a time

  Reductions reductions = {};

  void check_interrupt() const {
    if (should_stop && should_stop()) throw Interrupted();
  }

  [[noreturn]] void exceed_memory(const std::string& what) const {
    throw LimitReached(
        what + " needs more than the memory limit of " + std::to_string(memory_bytes >> 20U) + " MiB",
        "raise the limit with --memory, or split the model into independent parts");
  }
};

}  // namespace rel
