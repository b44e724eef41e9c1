#include "compiler/kernel/repair/state_space.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/kernel/algebra.h"
#include "compiler/support/intern_table.h"
#include "compiler/support/limits.h"

namespace rel::kernel {

void Tally::add(std::uint32_t place, std::uint32_t sort, std::uint32_t count) {
  const auto at = std::ranges::find_if(entries, [&](const Entry& entry) {
    return std::tie(entry.place, entry.sort) >= std::tie(place, sort);
  });
  if (at != entries.end() && at->place == place && at->sort == sort) {
    at->count += count;
  } else if (count > 0) {
    entries.insert(at, {place, sort, count});
  }
}

void Tally::remove(std::uint32_t place, std::uint32_t sort) {
  const auto at = std::ranges::find_if(
      entries, [&](const Entry& entry) { return entry.place == place && entry.sort == sort; });
  if (--at->count == 0) entries.erase(at);
}

std::uint32_t Tally::total(std::uint32_t place) const {
  std::uint32_t sum = 0;
  for (const Entry& entry : entries) sum += entry.place == place ? entry.count : 0;
  return sum;
}

std::optional<std::uint32_t> Tally::first(std::uint32_t place) const {
  const auto at = std::ranges::find(entries, place, &Entry::place);
  return at != entries.end() ? std::optional(at->sort) : std::nullopt;
}

void Tally::hand_in(std::uint32_t workshop, std::uint32_t sort, std::size_t crew_size) {
  if (total(workshop) < crew_size) {
    add(workshop, sort);
    return;
  }
  const auto end =
      std::ranges::find_if(entries, [&](const Entry& entry) { return entry.place > workshop + 1; });
  if ((end - 1)->place == workshop + 1 && (end - 1)->sort == sort) {
    ++(end - 1)->count;
  } else {
    entries.insert(end, {workshop + 1, sort, 1});
  }
}

void Tally::hand_out(std::uint32_t workshop, std::uint32_t sort) {
  remove(workshop, sort);
  if (const std::optional<std::uint32_t> next = first(workshop + 1)) {
    remove(workshop + 1, *next);
    add(workshop, *next);
  }
}

void refuse_state_space() {
  throw NeedsSimulation(fmt::format("its Markov chain is past the limit of {} states and {} transitions",
                                    limits::states, limits::transitions),
                        true);
}

// A breadth-first search of the states that the starts can reach, in which equal tallies are one state. If
// the chain stops at its first failure, states that are down are not followed further, and all become one
// absorbing state, the last.
model::Chain explore(const std::vector<Tally>& starts, const Rules& rules, const Budget& budget) {
  constexpr std::uint32_t lost = UINT32_MAX;
  constexpr std::size_t bytes_per_transition = 100;  // with its copies in a solver
  model::Chain chain{{}, {}, {}};
  std::vector<Tally::Entry> pool;
  std::vector<std::size_t> ends{0};
  std::vector<std::uint32_t> states;  // of all that were met
  InternTable known;
  const auto entries_of = [&](std::size_t met) {
    return std::span(pool).subspan(ends[met], ends[met + 1] - ends[met]);
  };
  const auto find = [&](const Tally& tally) {
    std::uint64_t hash = 0;
    for (const Tally::Entry& entry : tally.entries)
      hash = hash_mix(hash + entry.count, (std::uint64_t{entry.place} << 32U) | entry.sort);
    const auto fresh = static_cast<std::uint32_t>(states.size());
    const std::uint32_t met = known.find_or_add(hash, fresh, [&](std::uint32_t other) {
      return std::ranges::equal(entries_of(other), tally.entries);
    });
    if (met != fresh) return states[met];
    pool.insert(pool.end(), tally.entries.begin(), tally.entries.end());
    ends.push_back(pool.size());
    const std::uint32_t own = rules.class_of(tally);
    if (rules.stops && own == model::Chain::down) return states.emplace_back(lost);
    chain.classes.push_back(own);
    return states.emplace_back(static_cast<std::uint32_t>(chain.classes.size() - 1));
  };
  for (const Tally& start : starts) chain.starts.push_back(find(start));
  Tally current;
  for (std::size_t met = 0; met < states.size(); ++met) {
    if (states[met] == lost) continue;
    if (met % 1024 == 0) budget.check_interrupt();
    if (chain.classes.size() > limits::states || chain.transitions.size() > limits::transitions)
      refuse_state_space();
    if (chain.transitions.size() * bytes_per_transition + pool.size() * 2 * sizeof(Tally::Entry) >
        budget.memory_bytes)
      throw NeedsSimulation(fmt::format("its Markov chain needs more than the memory limit of {} MiB",
                                        budget.memory_bytes >> 20U),
                            true);
    current.entries.assign(entries_of(met).begin(), entries_of(met).end());
    rules.transitions(current, [&](const Tally& next, model::Transition transition) {
      transition.to = find(next);
      transition.from = states[met];
      chain.transitions.push_back(transition);
    });
  }
  if (!rules.stops) return chain;
  const auto last = static_cast<std::uint32_t>(chain.classes.size());
  chain.classes.push_back(model::Chain::down);
  for (model::Transition& transition : chain.transitions) transition.to = std::min(transition.to, last);
  for (std::uint32_t& start : chain.starts) start = std::min(start, last);
  return chain;
}

}  // namespace rel::kernel
