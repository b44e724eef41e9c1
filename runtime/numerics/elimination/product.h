// The product of two tables over bits, summed over the bits that the result lacks.
#pragma once

#include <functional>
#include <span>

#include "compiler/model/plan.h"

namespace rel::numerics {

using Bit = model::EliminationPlan::Bit;
// Calls `work(first, end)` for ranges that cover 0 to `tasks`, on any threads.
using Share =
    std::function<void(std::size_t tasks, const std::function<void(std::size_t, std::size_t)>& work)>;

// In one slice of an elimination.
enum class BitState : std::uint8_t { unset, set, free };

struct BitTable {
  std::vector<Bit> bits;  // the free ones, from the lowest bit of an entry's position up
  double* entries;
};

// Each free bit is in two or three of the tables, or else in a join. An entry is summed in the same order on
// any processor and with any threads. Returns the most roundings that one of its terms goes through.
double multiply(const BitTable& x, const BitTable& y, const BitTable& result,
                std::span<const model::EliminationPlan::Join> joins, std::span<const BitState> states,
                const Share& share, const Budget& budget);

}  // namespace rel::numerics
