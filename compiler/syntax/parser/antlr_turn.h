// ANTLR shares its prediction caches between all parsers, and version 4.9 does not guard them fully. So
// parsers take turns, and short ones, so that a long text holds up neither other models nor an interrupt.
#pragma once

#include "compiler/support/budget.h"

namespace rel::syntax {

// Waits for its turn when it is made. Only its owner may use ANTLR.
class AntlrTurn {
 public:
  explicit AntlrTurn(const Budget& budget) : budget_(budget) { take(); }
  AntlrTurn(const AntlrTurn&) = delete;
  AntlrTurn& operator=(const AntlrTurn&) = delete;
  ~AntlrTurn() { give_up(); }

  // For each character or token that ANTLR consumes; it is then in the midst of no change to its caches.
  void step() {
    if (++steps_ % steps_in_turn == 0) pause([] {});
  }
  // Lets the others in, does `work`, which must not need the caches, and looks for an interrupt.
  void pause(const std::function<void()>& work);

  static constexpr std::size_t steps_in_turn = 2048;

 private:
  static void take();
  static void give_up();

  const Budget& budget_;
  std::size_t steps_ = 0;
};

}  // namespace rel::syntax
