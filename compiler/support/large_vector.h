// Vectors for tables that are large and read at random. Huge pages spare them most page faults and TLB
// misses.
#pragma once

#include <sys/mman.h>

#include <memory>
#include <vector>

namespace rel {

template <class Item>
struct LargeAllocator {
  using value_type = Item;
  static constexpr std::size_t huge_page = std::size_t{2} << 20U;

  LargeAllocator() = default;
  template <class Other>
  explicit LargeAllocator(const LargeAllocator<Other>& /*other*/) {}

  static std::size_t mapped_bytes(std::size_t count) {
    return (count * sizeof(Item) + huge_page - 1) / huge_page * huge_page;
  }
  static bool is_small(std::size_t count) { return count * sizeof(Item) < huge_page / 4; }

  Item* allocate(std::size_t count) {
    if (is_small(count)) return std::allocator<Item>().allocate(count);
    std::size_t bytes = mapped_bytes(count) + huge_page;
    void* const mapped = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) throw std::bad_alloc();
    void* start = mapped;
    std::align(huge_page, mapped_bytes(count), start, bytes);
    const auto skipped = static_cast<std::size_t>(static_cast<char*>(start) - static_cast<char*>(mapped));
    if (skipped > 0) munmap(mapped, skipped);
    munmap(static_cast<char*>(start) + mapped_bytes(count), huge_page - skipped);
    madvise(start, mapped_bytes(count), MADV_HUGEPAGE);
    return static_cast<Item*>(start);
  }

  void deallocate(Item* items, std::size_t count) {
    if (is_small(count)) {
      std::allocator<Item>().deallocate(items, count);
    } else {
      munmap(items, mapped_bytes(count));
    }
  }

  bool operator==(const LargeAllocator&) const = default;
};

template <class Item>
using LargeVector = std::vector<Item, LargeAllocator<Item>>;

}  // namespace rel
