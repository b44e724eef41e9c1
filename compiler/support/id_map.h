// A hash table for the indices of a large model, in one block of memory. Neighbouring keys share a cache
// line.
#pragma once

#include <cstdint>
#include <utility>

#include "compiler/support/index.h"
#include "compiler/support/large_vector.h"

namespace rel {

// A key is an index or a whole number, but never the largest one. A pointer is valid until the next
// insertion.
template <class Key, class Mapped>
class IdMap {
 public:
  [[nodiscard]] const Mapped* find(Key key) const {
    if (slots_.empty()) return nullptr;
    const Slot& slot = slots_[place_of(key)];
    return slot.key == key ? &slot.value : nullptr;
  }
  [[nodiscard]] bool contains(Key key) const { return find(key) != nullptr; }

  // Returns the entry, and whether it is new.
  std::pair<Mapped*, bool> try_emplace(Key key, Mapped value = {}) {
    if (2 * size_ >= slots_.size()) grow();
    Slot& slot = slots_[place_of(key)];
    const bool is_new = slot.key != key;
    if (is_new) slot = {key, std::move(value)};
    size_ += is_new ? 1 : 0;
    return {&slot.value, is_new};
  }
  Mapped& operator[](Key key) { return *try_emplace(key).first; }

 private:
  static constexpr Key vacant = static_cast<Key>(-1);
  static constexpr std::size_t run = 8;

  struct Slot {
    Key key = vacant;
    [[no_unique_address]] Mapped value{};
  };

  // Runs of keys stay together, and a step of a run and one keeps two runs from piling up in one place.
  [[nodiscard]] std::size_t place_of(Key key) const {
    const auto number = static_cast<std::uint64_t>(key);
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = (hash_mix(0, number / run) * run + number % run) & mask;
    while (slots_[at].key != key && slots_[at].key != vacant) at = (at + run + 1) & mask;
    return at;
  }

  void grow() {
    LargeVector<Slot> old(slots_.empty() ? 2 * run : (slots_.size() < 65536 ? 4 : 2) * slots_.size());
    old.swap(slots_);
    for (Slot& slot : old) {
      if (slot.key != vacant) slots_[place_of(slot.key)] = std::move(slot);
    }
  }

  LargeVector<Slot> slots_;
  std::size_t size_ = 0;
};

template <class Key>
class IdSet {
 public:
  // Returns whether it is new.
  bool insert(Key key) { return keys_.try_emplace(key).second; }
  [[nodiscard]] bool contains(Key key) const { return keys_.contains(key); }

 private:
  struct Nothing {};
  IdMap<Key, Nothing> keys_;
};

}  // namespace rel
