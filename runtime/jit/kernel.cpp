#include "runtime/jit/kernel.h"

#include <algorithm>
#include <cmath>

#include "compiler/model/special.h"
#include "runtime/jit/interpreter.h"

namespace rel::jit {
namespace {

using model::Op;

constexpr std::size_t cache_line = 64;
constexpr std::size_t most_points_in_block = 128;
constexpr std::size_t most_doubles_in_block = std::size_t{1} << 21U;
// A call of libm or Boost for one point, in units of code size, which count whole vectors.
constexpr double cost_of_special = 400;
// Unrolled code may spill every live vector; this is twice the widest.
constexpr std::size_t stack_of_slot = 128;
constexpr std::size_t stack_of_routine = std::size_t{192} << 10U;

double* aligned_memory(Workspace& workspace, std::size_t doubles) {
  if (doubles == 0) return nullptr;
  const std::size_t padded = doubles + cache_line / sizeof(double);
  if (workspace.memory.size() < padded) workspace.memory.resize(padded);
  void* start = workspace.memory.data();
  std::size_t bytes = padded * sizeof(double);
  return static_cast<double*>(std::align(cache_line, doubles * sizeof(double), start, bytes));
}

bool is_nan(double x) { return std::isnan(x); }

// In blocks of a fixed size, which compilers turn into vector stores.
void fill(double* target, std::size_t points, double value) {
  constexpr std::size_t block = 8;
  for (; points >= block; points -= block, target += block) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < block; ++i) target[i] = value;
  }
  std::fill_n(target, points, value);
}

bool has_nan(std::span<const double> values) {
  for (; values.size() >= 2; values = values.subspan(2)) {
    if (std::isunordered(values[0], values[1])) return true;
  }
  return !values.empty() && is_nan(values[0]);
}

}  // namespace

Kernel::Kernel(kernel::Program program, Resources resources)
    : program_(std::move(program)),
      schedule_(make_schedule(program_)),
      resources_(std::move(resources)),
      cost_(static_cast<double>(code_size(program_))),
      stack_bytes_(stack_of_slot *
                   std::min<std::size_t>(schedule_.slots, resources_.engine->tuning.code.unroll_limit)) {
  for (const model::NumberTable& table : program_.tables)
    tables_.push_back({table->data(), static_cast<double>(table->size() - 1)});
  cost_ += cost_of_special * static_cast<double>(std::ranges::count(program_.instructions, Op::special,
                                                                    &kernel::Instruction::op));
  if (program_.calls.empty() && program_.inputs > 0) code_ = resources_.engine->code_for(program_);
  for (kernel::Call& call : program_.calls) {
    std::vector<Kernel>& bodies = bodies_.emplace_back();
    for (kernel::Program& body : call.bodies)
      cost_ += call.expected_points * bodies.emplace_back(std::move(body), resources_).cost();
    stack_bytes_ = std::max(stack_bytes_, stack_of_routine);
    for (const Kernel& body : bodies)
      stack_bytes_ = std::max(stack_bytes_, stack_of_routine + body.stack_bytes());
    if (call.routine.plan)
      cost_ += call.expected_points * (call.routine.method == model::Method::chain ? 1 : 100);
  }
}

void Kernel::anticipate(double points) const {
  for (std::size_t call = 0; call < bodies_.size(); ++call) {
    for (const Kernel& body : bodies_[call]) body.anticipate(points * program_.calls[call].expected_points);
  }
  if (!code_ || code_->ready != nullptr) return;
  const double work = points * static_cast<double>(code_size(program_));
  // Beyond a fixed cost, compiling takes as long as interpreting a thousand points does.
  const double effort = 1 + static_cast<double>(code_size(program_)) / 30'000;
  if (code_->work.fetch_add(work) + work >= effort * resources_.engine->tuning.work_worth_compiling)
    resources_.engine->compile(*code_, program_);
}

bool Kernel::run(const Batch& batch, Workspace& workspace) const {
  const MachineCode* code = code_ ? code_->ready.load(std::memory_order_acquire) : nullptr;
  if (code == nullptr) return interpret(batch, workspace);
  return code->entry(batch.inputs, batch.uniforms, tables_.data(), batch.outputs, batch.first, batch.end,
                     aligned_memory(workspace, code->scratch_doubles)) == 0;
}

bool Kernel::interpret(const Batch& batch, Workspace& workspace) const {
  const std::size_t room = std::max<std::size_t>(1, most_doubles_in_block / (schedule_.slots + 1) / 8) * 8;
  const std::size_t stride = std::min({batch.end - batch.first, most_points_in_block, room});
  double* slots = aligned_memory(workspace, schedule_.slots * stride);
  bool all_numbers = true;
  for (Batch block = batch; block.first < batch.end; block.first = block.end) {
    block.end = std::min(batch.end, block.first + stride);
    for (const kernel::Step& step : schedule_.steps) run_step(step, block, stride, slots, workspace);
    for (std::size_t output = 0; output < outputs(); ++output) {
      const std::span values(slots + schedule_.slot_of[program_.outputs[output]] * stride,
                             block.end - block.first);
      all_numbers = all_numbers && !has_nan(values);
      std::ranges::copy(values, batch.outputs[output] + block.first);
    }
  }
  return all_numbers;
}

void Kernel::run_step(const kernel::Step& step, const Batch& block, std::size_t stride, double* slots,
                      Workspace& workspace) const {
  const std::size_t points = block.end - block.first;
  double* target = slots + step.target * stride;
  const auto operand = [&](std::size_t which, std::size_t point) {
    return slots[step.operands[which] * stride + point];
  };
  switch (step.op) {
    case Op::constant: fill(target, points, block.uniforms[step.detail]); break;
    case Op::variable: std::copy_n(block.inputs[step.detail] + block.first, points, target); break;
    case Op::fail: fill(target, points, model::not_a_number); break;
    case Op::routine: run_routine(step, stride, points, slots, workspace); break;
    case Op::gather: {
      const std::vector<double>& table = *program_.tables[step.detail];
      for (std::size_t i = 0; i < points; ++i)
        target[i] = table[model::clamp_position(operand(0, i), table.size())];
      break;
    }
    case Op::special: {
      if (const auto on_columns = definition(make_id<model::Special>(step.detail)).evaluate_columns) {
        const auto column = [&](std::size_t which) { return slots + step.operands[which] * stride; };
        on_columns(column(0), column(1), column(2), column(3), target, points);
        break;
      }
      const auto evaluate = definition(make_id<model::Special>(step.detail)).evaluate;
      for (std::size_t i = 0; i < points; ++i)
        target[i] = evaluate(std::array{operand(0, i), operand(1, i), operand(2, i), operand(3, i)}.data());
      break;
    }
    default: jit::interpret(step, slots, stride, points);
  }
}

// Leaves the arguments, the captures and then the results in `workspace.operands`.
void Kernel::solve(std::uint32_t call, Workspace& workspace,
                   const std::function<double(std::uint32_t)>& value_of) const {
  const kernel::Call& site = program_.calls[call];
  workspace.solvers.resize(bodies_.size());
  if (!workspace.solvers[call])
    workspace.solvers[call] = make_solver(site.routine, bodies_[call], resources_);
  std::vector<double>& operands = workspace.operands;
  operands.clear();
  for (const std::uint32_t argument : site.arguments) operands.push_back(value_of(argument));
  for (const std::uint32_t capture : site.captures) operands.push_back(value_of(capture));
  operands.resize(operands.size() + site.routine.results(), model::not_a_number);
  const auto arguments = std::span(operands).first(site.arguments.size());
  if (std::ranges::any_of(arguments, is_nan)) return;
  workspace.solvers[call]->solve(arguments, operands.data() + arguments.size(),
                                 std::span(operands).last(site.routine.results()));
}

// A failure may lie in a branch that is not taken, so it waits as NaN until an output needs explaining.
void Kernel::run_routine(const kernel::Step& step, std::size_t stride, std::size_t points, double* slots,
                         Workspace& workspace) const {
  const std::size_t count = program_.calls[step.detail].routine.results();
  for (std::size_t point = 0; point < points; ++point) {
    resources_.engine->budget.check_interrupt();
    const auto value_of = [&](std::uint32_t value) {
      return slots[schedule_.slot_of[value] * stride + point];
    };
    bool solved = true;
    try {
      solve(step.detail, workspace, std::ref(value_of));
    } catch (const syntax::Failure&) {
      solved = false;
    } catch (const NanUniform&) {
      solved = false;
    }
    const auto results = std::span(workspace.operands).last(count);
    for (std::size_t i = 0; i < count; ++i)
      slots[(step.target + i) * stride + point] = solved ? results[i] : model::not_a_number;
  }
}

}  // namespace rel::jit
