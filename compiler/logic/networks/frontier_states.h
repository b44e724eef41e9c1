// What must be remembered of the links behind a frontier. Each node on the frontier has a slot.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace rel::logic {

struct FrontierStep {
  enum class Kind : std::uint8_t { enter, link, leave };
  Kind kind;
  std::uint8_t slot;
  std::uint8_t to = 0;  // the other end of a link
  bool is_one_way = false;
  bool is_terminal = false;
  bool is_source = false;
  bool has_met_source = false;  // by the end of this step
  bool has_met_all = false;     // terminals
};

enum class Verdict : std::uint8_t { open, connected, cut };

// Equal states have equal bytes. In `advance`, the first step's node or link fails unless `works`.
struct FrontierStates {
  std::size_t most_slots;
  std::string (*start)(std::size_t slots);
  Verdict (*advance)(std::string& state, std::size_t slots, std::span<const FrontierStep> steps, bool works);
};

// Without one-way links: which slots are joined, and which of these groups hold a terminal.
FrontierStates partitions();
// With them: which slots reach which, and which would reach each terminal that the source does not yet.
FrontierStates reachabilities();

}  // namespace rel::logic
