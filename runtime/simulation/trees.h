// The two tables from which the next event is found, each in logarithmic time. Both copy as plain arrays.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <vector>

namespace rel::simulation {

constexpr double never = std::numeric_limits<double>::infinity();

// The earliest of some times; of equal ones, the first.
class EventQueue {
 public:
  explicit EventQueue(std::size_t slots)
      : leaves_(std::bit_ceil(slots)), keys_(2 * leaves_, key_of(never, 0)) {}

  void set(std::uint32_t slot, double time) {
    Key key = key_of(time, slot);
    for (std::size_t at = leaves_ + slot; at > 0; at /= 2) {
      keys_[at] = key;
      const Key other = keys_[at ^ 1U];
      const auto takes_other = std::uint64_t{0} - static_cast<std::uint64_t>(other < key);
      key ^= (key ^ other) & (Key{takes_other} << 64U | takes_other);
    }
  }
  [[nodiscard]] double time_of(std::uint32_t slot) const { return time_in(keys_[leaves_ + slot]); }
  [[nodiscard]] double next_time() const { return time_in(keys_[1]); }
  [[nodiscard]] std::uint32_t next_slot() const { return static_cast<std::uint32_t>(keys_[1]); }

 private:
  // Times that are not negative sort as their bits do. Whole numbers are compared without a branch to
  // mispredict.
  __extension__ using Key = unsigned __int128;
  static Key key_of(double time, std::uint32_t slot) {
    return Key{std::bit_cast<std::uint64_t>(time + 0.0)} << 64U | slot;
  }
  static double time_in(Key key) { return std::bit_cast<double>(static_cast<std::uint64_t>(key >> 64U)); }

  std::size_t leaves_;
  std::vector<Key> keys_;
};

// Rates and their sum, which is never updated by a subtraction.
class Hazards {
 public:
  explicit Hazards(std::size_t slots) : leaves_(std::bit_ceil(slots)), sums_(2 * leaves_, 0) {}

  void set(std::uint32_t slot, double rate) {
    for (std::size_t at = leaves_ + slot; at > 0; at /= 2) {
      sums_[at] = rate;
      rate += sums_[at ^ 1U];
    }
  }
  [[nodiscard]] double rate_of(std::uint32_t slot) const { return sums_[leaves_ + slot]; }
  [[nodiscard]] double total() const { return sums_[1]; }

  // `share` is between 0 and 1.
  [[nodiscard]] std::uint32_t pick(double share) const {
    std::size_t at = 1;
    for (double rest = share * total(); at < leaves_;) {
      const bool is_right = rest >= sums_[2 * at] && sums_[2 * at + 1] > 0;
      rest -= is_right ? sums_[2 * at] : 0;
      at = 2 * at + (is_right ? 1 : 0);
    }
    return static_cast<std::uint32_t>(at - leaves_);
  }

 private:
  std::size_t leaves_;
  std::vector<double> sums_;
};

}  // namespace rel::simulation
