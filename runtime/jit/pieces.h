// Cuts long work into pieces for the threads, with progress and interruption.
#pragma once

#include <optional>

#include "runtime/jit/kernel.h"

namespace rel::jit {

// `count` points from `first` on, as a part of a job of `total`.
struct Rows {
  std::size_t first;
  std::size_t count;
  std::size_t total;
};

// Depends on the kernel alone, so that sums over pieces do not depend on the threads.
std::size_t points_in_piece(const Kernel& kernel);
bool is_worth_sharing(const Kernel& kernel, std::size_t points);

// Takes the points from `first` to before `end`, counted within the rows. Returns false to end the work.
using Piece = std::function<bool(std::size_t first, std::size_t end, Workspace&)>;

// Returns the start of the first piece that returned false. All pieces before it have been done.
std::optional<std::size_t> run_in_pieces(const Kernel& kernel, const Rows& rows, const Piece& piece);

// The same for pieces of `size` that write only their own part of `columns`, so that ranks can share them.
std::optional<std::size_t> fill_in_pieces(const Resources& resources, std::size_t size, const Rows& rows,
                                          std::span<double* const> columns, const Piece& piece);

// Runs a kernel of one input at the whole numbers from `first` on.
bool run_at_positions(const Kernel& kernel, const double* uniforms, std::size_t first, std::size_t count,
                      double* const* outputs, Workspace& workspace);

}  // namespace rel::jit
