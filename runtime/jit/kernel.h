// A program ready to run: interpreted at first, compiled once that pays.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "compiler/kernel/schedule.h"
#include "runtime/jit/engine.h"
#include "runtime/jit/workers.h"

namespace rel::jit {

struct Resources {
  std::shared_ptr<Engine> engine;
  std::shared_ptr<const Workers> workers;
};

// The points from `first` to before `end` of some columns.
struct Batch {
  const double* const* inputs;
  const double* uniforms;
  double* const* outputs;
  std::size_t first;
  std::size_t end;
};

// Carries out one routine of a kernel, point after point, on one thread.
class Solver {
 public:
  Solver() = default;
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  virtual ~Solver() = default;

  // No argument is NaN. Throws syntax::Failure or NanUniform where there is no answer.
  virtual void solve(std::span<const double> arguments, const double* captures,
                     std::span<double> results) = 0;
};

// The NaN that was to be explained came in through a uniform.
struct NanUniform : std::exception {
  explicit NanUniform(std::size_t position) : index(position) {}
  std::size_t index;
};

// One thread's memory for one kernel.
struct Workspace {
  std::vector<double> memory;
  std::vector<double> operands;
  std::vector<std::unique_ptr<Solver>> solvers;
};

class Kernel {
 public:
  Kernel(kernel::Program program, Resources resources);

  // Announces work, so that what will be worth compiling is compiled before it starts.
  void anticipate(double points) const;
  // Returns whether all outputs are numbers. An error at a point makes its outputs NaN.
  bool run(const Batch& batch, Workspace& workspace) const;
  // Throws the error behind an output that is NaN: a syntax::Failure, or NanUniform.
  [[noreturn]] void explain(const Batch& batch, std::size_t point, std::size_t output) const;

  [[nodiscard]] std::size_t inputs() const { return program_.inputs; }
  [[nodiscard]] std::size_t uniforms() const { return program_.uniforms; }
  [[nodiscard]] std::size_t outputs() const { return program_.outputs.size(); }
  [[nodiscard]] bool has_routines() const { return !bodies_.empty(); }
  // Of one point, in units of code size.
  [[nodiscard]] double cost() const { return cost_; }
  // An estimate, from above, of the stack that `run` needs.
  [[nodiscard]] std::size_t stack_bytes() const { return stack_bytes_; }
  [[nodiscard]] const Resources& resources() const { return resources_; }

 private:
  bool interpret(const Batch& batch, Workspace& workspace) const;
  void run_step(const kernel::Step& step, const Batch& block, std::size_t stride, double* slots,
                Workspace& workspace) const;
  void run_routine(const kernel::Step& step, std::size_t stride, std::size_t points, double* slots,
                   Workspace& workspace) const;
  void solve(std::uint32_t call, Workspace& workspace,
             const std::function<double(std::uint32_t)>& value_of) const;
  [[nodiscard]] std::vector<double> trace(const Batch& batch, std::size_t point) const;
  [[nodiscard]] std::uint32_t blame_routine(std::uint32_t call, const std::vector<double>& values) const;

  kernel::Program program_;
  kernel::Schedule schedule_;
  Resources resources_;
  std::vector<std::vector<Kernel>> bodies_;  // of the calls
  std::vector<codegen::TableView> tables_;
  std::shared_ptr<SharedCode> code_;  // null if the program has calls, or runs only once
  double cost_;
  std::size_t stack_bytes_;
};

// Defined with the analyses.
std::unique_ptr<Solver> make_solver(const model::Routine& routine, std::span<const Kernel> bodies,
                                    const Resources& resources);

}  // namespace rel::jit
