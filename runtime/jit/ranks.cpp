#include "runtime/jit/ranks.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

namespace rel::jit {
namespace {

using Fate = Lockstep::Fate;

template <class Item>
std::uint64_t hash_after(std::uint64_t earlier, std::span<const Item> items) {
  constexpr std::uint64_t odd_factor = 0x9E3779B97F4A7C15;
  return (earlier + 1) * odd_factor +
         std::hash<std::string_view>()({reinterpret_cast<const char*>(items.data()), items.size_bytes()});
}

OutOfStep explain_parting(std::span<const std::byte> fates, bool have_same_inputs) {
  const auto first_with = [&](Fate fate) {
    const auto found = std::ranges::find(fates, static_cast<std::byte>(fate));
    const bool have_all = std::ranges::count(fates, static_cast<std::byte>(fate)) == std::ssize(fates);
    return found == fates.end() || have_all ? -1 : found - fates.begin();
  };
  if (const auto rank = first_with(Fate::limit); rank >= 0) {
    return {fmt::format("rank {} reached a limit that another rank did not", rank),
            "give all ranks the same --memory, and enough of it", true};
  }
  if (!have_same_inputs) {
    return {"the ranks do not have the same model, settings and queries",
            "every rank needs the same files, the same arguments and the same version of Rel"};
  }
  if (const auto rank = first_with(Fate::error); rank >= 0) {
    return {fmt::format("rank {} stopped where another rank did not", rank),
            "run the model on that machine alone to see why"};
  }
  return {"the ranks are not doing the same work",
          "all must make the same calls, and have the same limit on memory"};
}

}  // namespace

void Lockstep::note(std::string_view text) {
  if (ranks_.count > 1) given_ = hash_after<char>(given_, text);
}

void Lockstep::with_inputs(std::span<const double* const> columns, std::size_t points,
                           const std::function<void()>& work) {
  if (ranks_.count == 1) {
    work();
    return;
  }
  std::uint64_t hash = 0;
  for (const double* column : columns) hash = hash_after(hash, std::span(column, points));
  inputs_ = hash;
  try {
    work();
  } catch (...) {
    inputs_ = 0;
    throw;
  }
  inputs_ = 0;
}

void Lockstep::merge(std::span<std::byte> bytes, std::initializer_list<std::size_t> sizes) {
  meet(hash_after<std::size_t>(bytes.size(), sizes), Fate::sound);
  ranks_.merge(bytes);
}

// Each number goes with its complement. If two ranks differ in a bit, the merge sets that bit in both.
void Lockstep::meet(std::uint64_t place, Fate fate) {
  if (ranks_.count == 1) return;
  if (has_parted_) throw OutOfStep("the ranks of this model are no longer in step", "load it again on all");
  const std::uint64_t given = given_ ^ inputs_;
  std::array words{given, ~given, place, ~place};
  std::vector<std::byte> bytes(sizeof words + ranks_.count);
  std::memcpy(bytes.data(), words.data(), sizeof words);
  const auto fates = std::span(bytes).last(ranks_.count);
  fates[ranks_.own] = static_cast<std::byte>(fate);
  ranks_.merge(bytes);
  std::memcpy(words.data(), bytes.data(), sizeof words);
  const bool have_same_inputs = (words[0] & words[1]) == 0;
  has_parted_ = !have_same_inputs || (words[2] & words[3]) != 0 ||
                std::ranges::count(fates, fates[0]) != std::ssize(fates);
  if (has_parted_) throw explain_parting(fates, have_same_inputs);
}

}  // namespace rel::jit
