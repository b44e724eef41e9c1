// Answers an EliminationPlan, on all threads and within the memory limit.
#include <chrono>
#include <thread>

#include "runtime/analysis/solvers.h"
#include "runtime/numerics/elimination/passes.h"

namespace rel::analysis {
namespace {

using model::EliminationPlan;

// The points of a sweep are solved side by side only as far as their tables fit together.
class TableClaim {
 public:
  TableClaim(jit::Engine& engine, std::size_t bytes) : engine_(engine), bytes_(bytes) {
    while (true) {
      std::size_t held = engine.table_bytes;
      if (held != 0 && held + bytes > engine.budget.memory_bytes) {
        engine.budget.check_interrupt();
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
      } else if (engine.table_bytes.compare_exchange_weak(held, held + bytes)) {
        break;
      }
    }
    is_outermost_ = engine.batches++ == 0;
  }
  TableClaim(const TableClaim&) = delete;
  TableClaim& operator=(const TableClaim&) = delete;
  ~TableClaim() {
    --engine_.batches;
    engine_.table_bytes -= bytes_;
  }

  [[nodiscard]] bool is_outermost() const { return is_outermost_; }

 private:
  jit::Engine& engine_;
  std::size_t bytes_;
  bool is_outermost_;
};

class EliminationSolver final : public jit::Solver {
 public:
  EliminationSolver(const model::Routine& routine, jit::Resources resources)
      : plan_(std::get<EliminationPlan>(*routine.plan)),
        goes_back_(routine.by),
        resources_(std::move(resources)) {}

  void solve(std::span<const double> arguments, const double* /*captures*/,
             std::span<double> results) override {
    Budget budget = resources_.engine->budget;
    if (goes_back_ && !plan_.backward)
      budget.exceed_memory("variable elimination, for importance or a derivative,");
    const TableClaim claim(*resources_.engine, static_cast<std::size_t>(goes_back_ ? plan_.backward->bytes
                                                                                   : plan_.forward.bytes));
    if (!claim.is_outermost()) budget.progress = nullptr;
    numerics::eliminate(
        plan_, goes_back_, arguments, results,
        [&](std::size_t tasks, const auto& work) { resources_.workers->share(tasks, work); }, budget);
  }

 private:
  const EliminationPlan& plan_;
  bool goes_back_;
  jit::Resources resources_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_elimination(const model::Routine& routine,
                                              const jit::Resources& resources) {
  return std::make_unique<EliminationSolver>(routine, resources);
}

}  // namespace rel::analysis
