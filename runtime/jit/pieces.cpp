#include "runtime/jit/pieces.h"

#include <algorithm>
#include <numeric>

namespace rel::jit {
namespace {

// Some tens of microseconds: enough to be worth handing to another thread.
constexpr double work_in_piece = 2e6;
constexpr std::size_t most_points_in_piece = 8192;

// Only the outermost work that has several pieces reports its progress.
class Meter {
 public:
  Meter(Engine& engine, const Rows& rows, bool counts)
      : engine_(engine),
        rows_(rows),
        counts_(counts),
        reports_(counts && engine.batches++ == 0 && engine.budget.progress) {}
  Meter(const Meter&) = delete;
  Meter& operator=(const Meter&) = delete;
  ~Meter() {
    if (counts_) --engine_.batches;
  }

  void advance(std::size_t points) {
    if (!reports_) return;
    const std::scoped_lock lock(mutex_);
    done_ += points;
    engine_.budget.progress(static_cast<double>(rows_.first + done_) / static_cast<double>(rows_.total));
  }

 private:
  Engine& engine_;
  Rows rows_;
  bool counts_;
  bool reports_;
  std::mutex mutex_;
  std::size_t done_ = 0;
};

std::optional<std::size_t> run_here(const Resources& resources, std::size_t size, const Rows& rows,
                                    const Piece& piece) {
  const std::size_t pieces = (rows.count + size - 1) / size;
  Engine& engine = *resources.engine;
  Meter meter(engine, rows, rows.total > size);
  std::atomic<std::size_t> first_spoiled = pieces;
  resources.workers->share(pieces, [&](std::size_t from, std::size_t to) {
    Workspace workspace;
    for (std::size_t index = from; index < to && index < first_spoiled; ++index) {
      engine.budget.check_interrupt();
      const std::size_t end = std::min(rows.count, (index + 1) * size);
      if (piece(index * size, end, workspace)) {
        meter.advance(end - index * size);
        continue;
      }
      for (std::size_t known = first_spoiled;
           index < known && !first_spoiled.compare_exchange_weak(known, index);) {
      }
    }
  });
  return first_spoiled < pieces ? std::optional(first_spoiled * size) : std::nullopt;
}

}  // namespace

std::size_t points_in_piece(const Kernel& kernel) {
  const auto points = static_cast<std::size_t>(work_in_piece / kernel.cost());
  // Whole blocks of vectors, unless each point is a long routine in itself.
  return kernel.has_routines() && points < 32 ? points + 1
                                              : std::min((points / 32 + 1) * 32, most_points_in_piece);
}

bool is_worth_sharing(const Kernel& kernel, std::size_t points) {
  return static_cast<double>(points) * kernel.cost() > work_in_piece;
}

std::optional<std::size_t> run_in_pieces(const Kernel& kernel, const Rows& rows, const Piece& piece) {
  return run_here(kernel.resources(), points_in_piece(kernel), rows, piece);
}

// If any rank meets an error, all do the whole work again, so that they stay in step and report the same.
std::optional<std::size_t> fill_in_pieces(const Resources& resources, std::size_t size, const Rows& rows,
                                          std::span<double* const> columns, const Piece& piece) {
  const Ranks& ranks = resources.engine->ranks;
  if (ranks.count == 1 || rows.count <= size || resources.engine->batches > 0)
    return run_here(resources, size, rows, piece);
  for (double* column : columns) std::fill_n(column, rows.count, 0);
  std::byte has_error{1};
  try {
    const auto own_piece = [&](std::size_t first, std::size_t end, Workspace& workspace) {
      return first / size % ranks.count != ranks.own || piece(first, end, workspace);
    };
    if (!run_here(resources, size, rows, own_piece)) has_error = {};
  } catch (const std::exception&) {
    // It comes again below.
  }
  resources.engine->lockstep.merge({&has_error, 1},
                                   {size, rows.first, rows.count, rows.total, columns.size()});
  if (has_error != std::byte{}) return run_here(resources, size, rows, piece);
  for (double* column : columns) ranks.merge(std::as_writable_bytes(std::span(column, rows.count)));
  return {};
}

bool run_at_positions(const Kernel& kernel, const double* uniforms, std::size_t first, std::size_t count,
                      double* const* outputs, Workspace& workspace) {
  std::vector<double> positions(count);
  std::iota(positions.begin(), positions.end(), static_cast<double>(first));
  const double* input = positions.data();
  return kernel.run({&input, uniforms, outputs, 0, count}, workspace);
}

}  // namespace rel::jit
