// The stated limits of a model (docs/language.md, Limits).
#pragma once

#include <cstddef>

namespace rel::limits {

constexpr std::size_t file_bytes = std::size_t{256} << 20U;
constexpr std::size_t nesting = 1'000;
constexpr std::size_t components = 1'000'000;
constexpr std::size_t list_elements = 100'000'000;
constexpr std::size_t nested_calls = 1'000;
constexpr std::size_t states = 1'000'000;
constexpr std::size_t transitions = 8'000'000;

}  // namespace rel::limits
