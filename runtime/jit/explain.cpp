// Finds the error behind a NaN by following it back to where it arose.
#include <algorithm>
#include <cmath>

#include "compiler/model/special.h"
#include "runtime/jit/kernel.h"

namespace rel::jit {

using model::Op;

// The value of every instruction at one point.
std::vector<double> Kernel::trace(const Batch& batch, std::size_t point) const {
  Workspace workspace;
  std::vector<double> slots(schedule_.slots);
  std::vector<double> values;
  auto step = schedule_.steps.begin();
  for (const kernel::Instruction& instruction : program_.instructions) {
    if (instruction.op != Op::failure && instruction.op != Op::result) {
      run_step(*step++, {batch.inputs, batch.uniforms, nullptr, point, point + 1}, 1, slots.data(),
               workspace);
    }
    values.push_back(slots[schedule_.slot_of[values.size()]]);
  }
  return values;
}

// Returns the instruction whose NaN reached a routine, or throws the routine's own failure.
std::uint32_t Kernel::blame_routine(std::uint32_t call, const std::vector<double>& values) const {
  for (const std::uint32_t argument : program_.calls[call].arguments) {
    if (std::isnan(values[argument])) return argument;
  }
  try {
    Workspace workspace;
    solve(call, workspace, [&](std::uint32_t value) { return values[value]; });
  } catch (const NanUniform& undefined) {
    return program_.calls[call].captures[undefined.index];
  }
  syntax::fail({}, "the result is undefined",
               "its terms are infinite and cancel, or an infinite result has no derivative");
}

void Kernel::explain(const Batch& batch, std::size_t point, std::size_t output) const {
  const std::vector<double> values = trace(batch, point);
  for (std::uint32_t at = program_.outputs[output];;) {
    const kernel::Instruction& instruction = program_.instructions[at];
    auto suspects = std::span(instruction.operands).first(operand_count(instruction));
    if (instruction.op == Op::constant) throw NanUniform(instruction.detail);
    if (instruction.op == Op::variable) syntax::fail({}, "an input is not a number (NaN)");
    if (instruction.op == Op::result) {
      at = blame_routine(program_.instructions[suspects[0]].detail, values);
      continue;
    }
    if (is_choice(instruction.op)) {
      const bool first_branch =
          model::compute<double>(instruction.op, {values[suspects[0]], values[suspects[1]], 1, 0}) == 1;
      suspects = suspects.subspan(first_branch ? 2 : 3, 1);
    }
    const auto undefined =
        std::ranges::find_if(suspects, [&](std::uint32_t operand) { return std::isnan(values[operand]); });
    if (undefined != suspects.end()) {
      at = *undefined;
    } else if (instruction.op == Op::fail) {
      throw syntax::Failure(program_.sites[instruction.detail](values[suspects[0]]));
    } else {
      if (instruction.op == Op::special) {
        std::array<double, 4> arguments{};
        std::ranges::transform(suspects, arguments.begin(),
                               [&](std::uint32_t operand) { return values[operand]; });
        check_result(make_id<model::Special>(instruction.detail), arguments.data(), values[at]);
      }
      syntax::fail({}, "the result is undefined", "it comes to 0 / 0, inf - inf or the like");
    }
  }
}

}  // namespace rel::jit
