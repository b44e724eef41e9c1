// A program as a table of steps over reusable slots, for the interpreter and for table-driven code.
#pragma once

#include "compiler/kernel/program.h"

namespace rel::kernel {

struct Step {
  model::Op op;
  std::uint32_t detail;  // of a `survival`, the slot of its `failure`
  std::uint32_t target;  // of a routine, the first of its results' slots
  std::array<std::uint32_t, 4> operands;
};

struct Schedule {
  LargeVector<Step> steps;
  std::vector<std::uint32_t> slot_of;  // for each instruction
  std::uint32_t slots = 0;
};

Schedule make_schedule(const Program& program);

}  // namespace rel::kernel
