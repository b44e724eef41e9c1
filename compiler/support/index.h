// Strong index types, and the small helpers that every stage needs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace rel {

// Indices are scoped enums; these two functions are the only way in and out.
template <class Id>
requires std::is_enum_v<Id>
constexpr std::uint32_t index_of(Id id) { return static_cast<std::uint32_t>(id); }

template <class Id>
constexpr Id make_id(std::size_t index) {
  return static_cast<Id>(index);
}

// Whether a table of traits has one row for each value of an enum up to the `last`, each at its own index.
template <class Row, std::size_t N, class Id>
constexpr bool is_in_order(const std::array<Row, N>& table, Id last) {
  for (std::size_t i = 0; i < N; ++i) {
    if (index_of(table[i].id) != i) return false;
  }
  return N == index_of(last) + 1;
}

constexpr std::uint64_t hash_mix(std::uint64_t seed, std::uint64_t value) {
  const std::uint64_t mixed = (seed ^ value) * 0x9E3779B97F4A7C15ULL;
  return mixed ^ (mixed >> 29U);
}

template <class... Handlers>
struct Overloaded : Handlers... {
  using Handlers::operator()...;
};
template <class... Handlers>
Overloaded(Handlers...) -> Overloaded<Handlers...>;

}  // namespace rel
