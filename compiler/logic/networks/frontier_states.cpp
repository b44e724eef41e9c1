#include "compiler/logic/networks/frontier_states.h"

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

namespace rel::logic {
namespace {

// A slot holds 0 if it is vacant or its node has failed. Else it holds twice the number of the last slot of
// its group, counted from 1, plus 1 if the group has a terminal.
class Partition {
 public:
  explicit Partition(std::string& state)
      : labels_(reinterpret_cast<std::uint8_t*>(state.data()), state.size()) {}

  Verdict take(const FrontierStep& step, bool works) {
    if (step.kind == FrontierStep::Kind::leave) return leave(step.slot);
    if (!works) return Verdict::open;
    if (step.kind == FrontierStep::Kind::enter) {
      labels_[step.slot] = label(step.slot, step.is_terminal ? 1 : 0);
      return Verdict::open;
    }
    const std::uint8_t a = labels_[step.slot];
    const std::uint8_t b = labels_[step.to];
    if (a == b || a == 0 || b == 0) return Verdict::open;
    const auto joined = static_cast<std::uint8_t>(std::max(a, b) | ((a | b) & 1U));
    for (std::uint8_t& own : labels_) own = own == a || own == b ? joined : own;
    const bool is_whole =
        (a & b & 1U) != 0 && step.has_met_all &&
        std::ranges::all_of(labels_, [&](std::uint8_t own) { return (own & 1U) == 0 || own == joined; });
    return is_whole ? Verdict::connected : Verdict::open;
  }

 private:
  static std::uint8_t label(std::size_t slot, unsigned mark) {
    return static_cast<std::uint8_t>(2 * (slot + 1) + mark);
  }

  Verdict leave(std::size_t slot) {
    const std::uint8_t old = std::exchange(labels_[slot], 0);
    if (old != label(slot, old & 1U)) return Verdict::open;
    std::uint8_t renamed = 0;
    while (slot-- > 0) {
      if (labels_[slot] == old) labels_[slot] = renamed = renamed != 0 ? renamed : label(slot, old & 1U);
    }
    return renamed == 0 && (old & 1U) != 0 ? Verdict::cut : Verdict::open;
  }

  std::span<std::uint8_t> labels_;
};

using Slots = std::uint32_t;

// Slots that the source reaches, or whose nodes have failed, are in no other set.
class Reachability {
 public:
  Reachability(const std::string& state, std::size_t slots)
      : words_(state.size() / sizeof(Slots)), slots_(slots) {
    std::memcpy(words_.data(), state.data(), state.size());
  }

  Verdict take(const FrontierStep& step, bool works) {
    const Slots own = Slots{1} << step.slot;
    if (step.kind == FrontierStep::Kind::leave) {
      for (Slots& word : words_) word &= ~own;
      words_[step.slot] = 0;
    } else if (step.kind == FrontierStep::Kind::enter) {
      if (!works || step.is_source) (works ? reached() : failed()) |= own;
      if (step.is_terminal && !step.is_source) words_.push_back(own);
    } else if (works) {
      link(step.slot, step.to);
      if (!step.is_one_way) link(step.to, step.slot);
    }
    if (step.has_met_all && needs().empty()) return Verdict::connected;
    return (step.has_met_source && reached() == 0) || std::ranges::count(needs(), 0U) > 0 ? Verdict::cut
                                                                                          : Verdict::open;
  }

  // A need is dropped if meeting another one meets it too.
  void store(std::string& state) {
    std::ranges::sort(needs());
    std::size_t kept = 0;
    for (const Slots need : needs()) {
      if (std::ranges::none_of(needs().first(kept), [&](Slots other) { return (other & ~need) == 0; }))
        needs()[kept++] = need;
    }
    state.resize((slots_ + 2 + kept) * sizeof(Slots));
    std::memcpy(state.data(), words_.data(), state.size());
  }

 private:
  Slots& reached() { return words_[slots_]; }
  Slots& failed() { return words_[slots_ + 1]; }
  // The source must come to reach one slot of each.
  std::span<Slots> needs() { return std::span(words_).subspan(slots_ + 2); }

  // Keeps the sets transitively closed. If the source reaches the tail, it now reaches the head and all
  // beyond, which meets every need among those. Otherwise, whatever reaches the tail gains them, and can meet
  // any need that the head meets.
  void link(std::size_t from, std::size_t to) {
    const Slots tail = Slots{1} << from;
    const Slots head = Slots{1} << to;
    if (((tail | head) & failed()) != 0 || (head & reached()) != 0) return;
    const Slots gained = head | words_[to];
    if ((tail & reached()) != 0) {
      reached() |= gained;
      for (std::size_t slot = 0; slot < slots_; ++slot)
        words_[slot] = ((gained >> slot) & 1U) != 0 ? 0 : words_[slot] & ~gained;
      const auto met = std::ranges::remove_if(needs(), [&](Slots need) { return (need & gained) != 0; });
      words_.resize(words_.size() - met.size());
      return;
    }
    Slots before = 0;
    for (std::size_t slot = 0; slot < slots_; ++slot) {
      if (slot != from && (words_[slot] & tail) == 0) continue;
      before |= Slots{1} << slot;
      words_[slot] |= gained & ~(Slots{1} << slot);
    }
    for (Slots& need : needs()) need |= (need & head) != 0 ? before : 0;
  }

  std::vector<Slots> words_;  // first, for each slot, those that it reaches
  std::size_t slots_;
};

template <class State>
Verdict take_all(State& state, std::span<const FrontierStep> steps, bool works) {
  for (const FrontierStep& step : steps) {
    if (const Verdict verdict = state.take(step, std::exchange(works, true)); verdict != Verdict::open)
      return verdict;
  }
  return Verdict::open;
}

}  // namespace

FrontierStates partitions() {
  // Whole words are quicker to compare and to hash.
  return {120, [](std::size_t slots) { return std::string((slots + 15) / 16 * 16, '\0'); },
          [](std::string& bytes, std::size_t, std::span<const FrontierStep> steps, bool works) {
            Partition state(bytes);
            return take_all(state, steps, works);
          }};
}

FrontierStates reachabilities() {
  return {8 * sizeof(Slots), [](std::size_t slots) { return std::string((slots + 2) * sizeof(Slots), '\0'); },
          [](std::string& bytes, std::size_t slots, std::span<const FrontierStep> steps, bool works) {
            Reachability state(bytes, slots);
            const Verdict verdict = take_all(state, steps, works);
            state.store(bytes);
            return verdict;
          }};
}

}  // namespace rel::logic
