// An open-addressing index over items that live elsewhere, for sharing equal ones.
#pragma once

#include <cstdint>
#include <vector>

#include "compiler/support/large_vector.h"

namespace rel {

class InternTable {
 public:
  // Returns the item with this hash that `matches`, or records and returns `fresh`.
  template <class Matches>
  std::uint32_t find_or_add(std::uint64_t wide_hash, std::uint32_t fresh, Matches matches) {
    if (2 * size_ >= slots_.size()) grow();
    const auto hash = static_cast<std::uint32_t>(wide_hash ^ (wide_hash >> 32U));
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t at = hash & mask;; at = (at + 1) & mask) {
      Slot& slot = slots_[at];
      if (slot.item == vacant) {
        slot = {hash, fresh};
        ++size_;
        return fresh;
      }
      if (slot.hash == hash && matches(slot.item)) return slot.item;
    }
  }

 private:
  static constexpr std::uint32_t vacant = UINT32_MAX;
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t item = vacant;
  };

  void grow() {
    LargeVector<Slot> larger(slots_.empty() ? 256 : 2 * slots_.size());
    const std::size_t mask = larger.size() - 1;
    for (const Slot& slot : slots_) {
      if (slot.item == vacant) continue;
      std::size_t at = slot.hash & mask;
      while (larger[at].item != vacant) at = (at + 1) & mask;
      larger[at] = slot;
    }
    slots_.swap(larger);
  }

  LargeVector<Slot> slots_;
  std::size_t size_ = 0;
};

}  // namespace rel
