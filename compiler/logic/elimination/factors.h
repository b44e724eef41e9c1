// A circuit as a product of small tables, none of which has a negative entry.
#pragma once

#include "compiler/logic/circuit.h"
#include "compiler/model/plan.h"

namespace rel::logic {

using Bit = model::EliminationPlan::Bit;
using Table = model::EliminationPlan::Table;

// Each node has a bit for its value. A conjunction also has a running bit, which one table ties to its value
// and one to each input. In a product of some of these tables, the running bit is the conjunction of the
// inputs on the side that lacks the value. So a gate of any width costs one bit, and its inputs can come in
// any order.
struct Factors {
  static constexpr std::uint32_t none = UINT32_MAX;

  std::vector<Table> tables;
  std::vector<std::uint32_t>
      value_table;  // for each bit: of a running bit, the table that ties it to the value
  Bit result = 0;

  [[nodiscard]] bool is_running(Bit bit) const { return value_table[bit] != none; }
};

Factors factors_of(const Circuit& circuit, const Budget& budget);

}  // namespace rel::logic
