// The two forms of a kernel's body: straight-line code, and a loop over a table of steps.
#include <map>

#include "compiler/codegen/kernel_frame.h"
#include "compiler/kernel/schedule.h"

namespace rel::codegen {
namespace {

using model::Op;
using Results = model::elementary::Pair<Lanes>;

// `detail` is the instruction's, as a value. Only a `survival` has a second result.
Results emit_operation(KernelFrame& frame, const kernel::Instruction& kind, llvm::Value* detail,
                       const std::array<Lanes, 4>& x) {
  switch (kind.op) {
    case Op::survival: return model::elementary::survival_and_failure(x[0]);
    case Op::constant: return {frame.uniform(detail), {}};
    case Op::variable: return {frame.input(detail), {}};
    case Op::special: return {frame.special(kind.detail, x), {}};
    case Op::gather: return {frame.gather(detail, x[0]), {}};
    case Op::fail: return {{frame.emitter(), Lanes(model::not_a_number).in(frame.emitter())}, {}};
    default: return {model::compute(kind.op, x), {}};
  }
}

// A row of the table, in 32-bit words.
enum Column : std::uint8_t {
  code_column,
  detail_column,
  target_column,
  operand_column,
  row_words = operand_column + 4
};
// Codes from `first_operation_code` on stand for the operations that the program uses.
enum RowCode : std::uint8_t { end_code, output_code, first_operation_code };

struct StepTable {
  std::vector<std::uint32_t> words;
  std::vector<kernel::Instruction> kinds;
};

StepTable tabulate(const kernel::Program& program, const kernel::Schedule& schedule) {
  StepTable table;
  std::map<std::pair<Op, std::uint32_t>, std::uint32_t> codes;
  for (const kernel::Step& step : schedule.steps) {
    const kernel::Instruction kind{step.op, step.op == Op::special ? step.detail : 0};
    const auto [entry, is_new] =
        codes.try_emplace({kind.op, kind.detail}, first_operation_code + table.kinds.size());
    if (is_new) table.kinds.push_back(kind);
    table.words.insert(table.words.end(), {entry->second, step.detail, step.target});
    table.words.insert(table.words.end(), step.operands.begin(), step.operands.end());
  }
  for (std::uint32_t output = 0; output < program.outputs.size(); ++output) {
    table.words.insert(table.words.end(),
                       {output_code, output, schedule.slot_of[program.outputs[output]], 0, 0, 0, 0});
  }
  table.words.push_back(end_code);
  return table;
}

void emit_step_loop(KernelFrame& frame, const std::vector<kernel::Instruction>& kinds, llvm::Value* table) {
  llvm::IRBuilder<>& ir = frame.ir();
  Emitter& emitter = frame.emitter();
  const llvm::Align alignment(alignof(double));
  llvm::BasicBlock* before = ir.GetInsertBlock();
  llvm::BasicBlock* dispatch = frame.new_block("dispatch");
  llvm::BasicBlock* after = frame.new_block("all_steps_done");
  ir.CreateBr(dispatch);
  ir.SetInsertPoint(dispatch);
  llvm::PHINode* row = ir.CreatePHI(ir.getPtrTy(), 2, "row");
  row->addIncoming(table, before);

  const auto word = [&](unsigned column) {
    return ir.CreateLoad(ir.getInt32Ty(), ir.CreateConstGEP1_32(ir.getInt32Ty(), row, column));
  };
  const auto slot = [&](unsigned column) {
    return ir.CreateGEP(emitter.vector, frame.scratch(), word(column));
  };
  const auto load = [&](unsigned column) {
    return Lanes(emitter, ir.CreateAlignedLoad(emitter.vector, slot(column), alignment));
  };
  llvm::SwitchInst* choice = ir.CreateSwitch(word(code_column), after);
  const auto add_case = [&](std::uint32_t code, const auto& work) {
    ir.SetInsertPoint(frame.new_block("step"));
    choice->addCase(ir.getInt32(code), ir.GetInsertBlock());
    work();
    row->addIncoming(ir.CreateConstGEP1_32(ir.getInt32Ty(), row, row_words), ir.GetInsertBlock());
    ir.CreateBr(dispatch);
  };

  add_case(output_code, [&] { frame.output(word(detail_column), load(target_column)); });
  for (std::uint32_t index = 0; index < kinds.size(); ++index) {
    add_case(first_operation_code + index, [&] {
      std::array<Lanes, 4> x;
      for (unsigned i = 0; i < operand_count(kinds[index]); ++i) x[i] = load(operand_column + i);
      const Results results = emit_operation(frame, kinds[index], word(detail_column), x);
      ir.CreateAlignedStore(results.first.in(emitter), slot(target_column), alignment);
      if (kinds[index].op == Op::survival)
        ir.CreateAlignedStore(results.second.in(emitter), slot(detail_column), alignment);
    });
  }
  ir.SetInsertPoint(after);
}

}  // namespace

std::size_t emit_unrolled(KernelFrame& frame, const kernel::Program& program, unsigned vectors_at_once) {
  frame.emit_loop(
      [&] {
        std::vector<Results> values(program.instructions.size());
        // Reading an input ends a basic block, and the rest is best scheduled as one.
        for (const bool inputs : {true, false}) {
          for (std::size_t index = 0; index < values.size(); ++index) {
            const kernel::Instruction& instruction = program.instructions[index];
            if ((instruction.op == Op::variable) != inputs) continue;
            std::array<Lanes, 4> x;
            for (unsigned i = 0; i < operand_count(instruction); ++i)
              x[i] = values[instruction.operands[i]].first;
            values[index] =
                instruction.op == Op::failure
                    ? Results{values[index - 1].second, {}}
                    : emit_operation(frame, instruction, frame.ir().getInt32(instruction.detail), x);
          }
        }
        for (std::uint32_t output = 0; output < program.outputs.size(); ++output) {
          frame.output(frame.ir().getInt32(output), values[program.outputs[output]].first);
        }
      },
      vectors_at_once);
  return 0;
}

std::size_t emit_table_driven(KernelFrame& frame, const kernel::Program& program) {
  const kernel::Schedule schedule = make_schedule(program);
  const StepTable steps = tabulate(program, schedule);
  // As bytes, the table passes through LLVM in one piece.
  const llvm::StringRef bytes(reinterpret_cast<const char*>(steps.words.data()),
                              steps.words.size() * sizeof(std::uint32_t));
  llvm::GlobalVariable* table = frame.ir().CreateGlobalString(bytes, "rel.steps");
  table->setAlignment(llvm::Align(alignof(std::uint32_t)));
  frame.emit_loop([&] { emit_step_loop(frame, steps.kinds, table); });
  return std::size_t{schedule.slots} * frame.emitter().vector->getNumElements();
}

}  // namespace rel::codegen
