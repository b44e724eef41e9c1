// The best choice of one option for each slot within some limits: a multiple-choice knapsack problem.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "compiler/support/budget.h"

namespace rel::logic {

constexpr std::size_t most_allocation_limits = 3;
using Amounts = std::array<double, most_allocation_limits>;

// All its numbers are finite, and the loss is not negative.
struct Option {
  std::size_t row;
  double loss;
  Amounts uses;
};
using Slots = std::vector<std::vector<Option>>;

struct Allocation {
  enum class Outcome : std::uint8_t { found, nothing_fits, too_large };
  Outcome outcome;
  std::vector<std::size_t> rows = {};  // one for each slot
  double loss = 0;
};

// The least sum of losses. A limit may be infinite; a sum that passes it by a rounding error fits.
Allocation allocate(Slots slots, const Amounts& limits, const Budget& budget);

}  // namespace rel::logic
