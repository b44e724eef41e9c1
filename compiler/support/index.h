// Strong index types, and the small helpers that every stage needs.
#pragma once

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
