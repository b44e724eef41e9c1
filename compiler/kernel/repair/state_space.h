// Finds the states of a chain by following its transitions.
#pragma once

#include <functional>
#include <optional>

#include "compiler/model/chain.h"
#include "compiler/support/budget.h"

namespace rel::kernel {

// A state, as the number of things of each sort in each place. Equal things are not told apart, which lumps
// the chain. A place is sorted, unless it is a queue.
class Tally {
 public:
  struct Entry {
    std::uint32_t place;
    std::uint32_t sort;
    std::uint32_t count;
    auto operator<=>(const Entry&) const = default;
  };

  void add(std::uint32_t place, std::uint32_t sort, std::uint32_t count = 1);
  void remove(std::uint32_t place, std::uint32_t sort);
  [[nodiscard]] std::uint32_t total(std::uint32_t place) const;
  [[nodiscard]] std::optional<std::uint32_t> first(std::uint32_t place) const;

  // A workshop is two places: what is being repaired, and after it the queue.
  void hand_in(std::uint32_t workshop, std::uint32_t sort, std::size_t crew_size);
  void hand_out(std::uint32_t workshop, std::uint32_t sort);

  auto operator<=>(const Tally&) const = default;

  std::vector<Entry> entries;
};

struct Rules {
  // The transition's `from` and `to` are filled in by the search.
  using Emit = std::function<void(const Tally& next, model::Transition transition)>;

  std::function<void(const Tally&, const Emit&)> transitions;
  std::function<std::uint32_t(const Tally&)> class_of;
  bool stops = false;  // all states of the class `down` are one, which is the last and is never left
};

// Throws NeedsSimulation past the limit.
model::Chain explore(const std::vector<Tally>& starts, const Rules& rules, const Budget& budget);
[[noreturn]] void refuse_state_space();

}  // namespace rel::kernel
