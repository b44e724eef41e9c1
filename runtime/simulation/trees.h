// The two tables from which the next event is found, each in logarithmic time. Both copy as plain arrays.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <vector>

namespace rel::simulation {

constexpr double never = std::numeric_limits<double>::infinity();

// The earliest of some times; of equal ones, the first.
class Agenda {
 public:
  explicit Agenda(std::size_t slots) : leaves_(std::bit_ceil(slots + 1)), nodes_(2 * leaves_) {}

  void set(std::uint32_t slot, double time) {
    std::size_t at = leaves_ + slot;
    for (nodes_[at] = {time, slot}; at > 1; at /= 2) {
      const Entry* pair = &nodes_[at & ~std::size_t{1}];
      nodes_[at / 2] = pair[pair[1].time < pair[0].time ? 1 : 0];
    }
  }
  [[nodiscard]] double time_of(std::uint32_t slot) const { return nodes_[leaves_ + slot].time; }
  [[nodiscard]] double next_time() const { return nodes_[1].time; }
  [[nodiscard]] std::uint32_t next_slot() const { return nodes_[1].slot; }

 private:
  struct Entry {
    double time = never;
    std::uint32_t slot = 0;
  };

  std::size_t leaves_;
  std::vector<Entry> nodes_;
};

// Rates and their sum, which is never updated by a subtraction.
class Hazards {
 public:
  explicit Hazards(std::size_t slots) : leaves_(std::bit_ceil(slots + 1)), sums_(2 * leaves_, 0) {}

  void set(std::uint32_t slot, double rate) {
    std::size_t at = leaves_ + slot;
    for (sums_[at] = rate; at > 1; at /= 2) sums_[at / 2] = sums_[at] + sums_[at ^ 1U];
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
