#include "compiler/kernel/schedule.h"

namespace rel::kernel {
namespace {

using model::Op;

template <class Visit>
void for_each_operand(const Program& program, const Instruction& instruction, Visit visit) {
  if (instruction.op == Op::failure || instruction.op == Op::result) return;
  for (unsigned i = 0; i < operand_count(instruction); ++i) visit(instruction.operands[i]);
  if (instruction.op != Op::routine) return;
  for (const std::uint32_t argument : program.calls[instruction.detail].arguments) visit(argument);
  for (const std::uint32_t capture : program.calls[instruction.detail].captures) visit(capture);
}

}  // namespace

Schedule make_schedule(const Program& program) {
  std::vector<std::uint32_t> uses(program.instructions.size(), 0);
  for (const std::uint32_t output : program.outputs) ++uses[output];
  for (const Instruction& instruction : program.instructions) {
    for_each_operand(program, instruction, [&](std::uint32_t operand) { ++uses[operand]; });
  }

  Schedule schedule;
  schedule.steps.reserve(program.instructions.size());
  schedule.slot_of.reserve(program.instructions.size());
  std::vector<std::uint32_t> vacant;
  const auto take_slot = [&] {
    if (vacant.empty()) return schedule.slots++;
    const std::uint32_t slot = vacant.back();
    vacant.pop_back();
    return slot;
  };
  for (std::size_t index = 0; index < program.instructions.size(); ++index) {
    const Instruction& instruction = program.instructions[index];
    if (instruction.op == Op::result) {
      schedule.slot_of.push_back(schedule.slot_of[instruction.operands[0]] + instruction.detail);
      continue;
    }
    if (instruction.op == Op::failure) {
      schedule.slot_of.push_back(schedule.steps.back().detail);
      for (const std::size_t half : {index - 1, index}) {
        if (uses[half] == 0) vacant.push_back(schedule.slot_of[half]);
      }
      continue;
    }
    // The target is taken before the operands are released, so that no step writes what it reads.
    Step step{
        instruction.op, instruction.detail, instruction.op == Op::routine ? schedule.slots : take_slot(), {}};
    if (instruction.op == Op::routine) schedule.slots += program.calls[instruction.detail].routine.results();
    if (instruction.op == Op::survival) step.detail = take_slot();
    for (unsigned i = 0; i < operand_count(instruction); ++i)
      step.operands[i] = schedule.slot_of[instruction.operands[i]];
    for_each_operand(program, instruction, [&](std::uint32_t operand) {
      if (--uses[operand] == 0) vacant.push_back(schedule.slot_of[operand]);
    });
    schedule.steps.push_back(step);
    schedule.slot_of.push_back(step.target);
  }
  return schedule;
}

}  // namespace rel::kernel
