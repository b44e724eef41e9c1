#include "runtime/jit/function.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rel::jit {
namespace {

// Some tens of microseconds: enough to be worth handing to another thread.
constexpr double work_in_piece = 2e6;
constexpr std::size_t most_points_in_piece = 16384;

std::vector<double*> addresses_of(std::vector<double>& values) {
  std::vector<double*> addresses(values.size());
  std::iota(addresses.begin(), addresses.end(), values.data());
  return addresses;
}

}  // namespace

Constants::Constants(kernel::Program program, std::vector<double> uniforms, Context context)
    : kernel_(std::move(program), std::move(context)),
      uniforms_(std::move(uniforms)),
      values_(kernel_.outputs()) {
  kernel_.anticipate(1);
  Workspace workspace;
  kernel_.run({nullptr, uniforms_.data(), addresses_of(values_).data(), 0, 1}, workspace);
}

void Constants::explain(std::size_t index) const {
  try {
    kernel_.explain({nullptr, uniforms_.data(), nullptr, 0, 1}, 0, index);
  } catch (const SpoiledUniform&) {
    syntax::fail({}, "the result is undefined", "it comes to 0 / 0, inf - inf or the like");
  }
}

std::size_t Function::points_in_piece() const {
  const auto points = static_cast<std::size_t>(work_in_piece / kernel_.cost());
  // Whole blocks of vectors, unless one point is a long job in itself.
  return points < 2 ? 1 : std::min((points + 31) / 32 * 32, most_points_in_piece);
}

std::optional<std::size_t> Function::run_in_pieces(const Rows& rows, const Piece& piece) const {
  const std::size_t points = rows.count;
  const std::size_t size = points_in_piece();
  const std::size_t pieces = (points + size - 1) / size;
  Engine& engine = *kernel_.context().engine;
  std::atomic<std::size_t> first_spoiled = pieces;
  std::atomic<std::size_t> finished = 0;
  std::mutex reporting;
  kernel_.context().workers->share(pieces, [&](std::size_t from, std::size_t to) {
    Workspace workspace;
    for (std::size_t index = from; index < to && index < first_spoiled; ++index) {
      engine.budget.check_interrupt();
      if (!piece(index * size, std::min(points, (index + 1) * size), workspace)) {
        for (std::size_t known = first_spoiled;
             index < known && !first_spoiled.compare_exchange_weak(known, index);) {
        }
      }
      if (!engine.progress) continue;
      ++finished;
      if (const std::unique_lock lock(reporting, std::try_to_lock); lock) {
        engine.progress(static_cast<double>(rows.first + std::min(points, finished * size)) /
                        static_cast<double>(rows.total));
      }
    }
  });
  return first_spoiled < pieces ? std::optional(first_spoiled * size) : std::nullopt;
}

void Function::explain(double* const* outputs, std::size_t from,
                       const std::function<std::vector<double>(std::size_t)>& inputs_at) const {
  const auto is_spoiled = [&](const double* column) { return std::isnan(column[from]); };
  const std::span columns(outputs, kernel_.outputs());
  while (std::ranges::none_of(columns, is_spoiled)) ++from;
  const auto output = static_cast<std::size_t>(std::ranges::find_if(columns, is_spoiled) - columns.begin());
  std::vector<double> inputs = inputs_at(from);
  try {
    try {
      kernel_.explain({addresses_of(inputs).data(), uniforms_.values().data(), nullptr, 0, 1}, 0, output);
    } catch (const SpoiledUniform& spoiled) {
      uniforms_.explain(spoiled.index);
    }
  } catch (const syntax::Failure& failure) {
    throw PointFailure(failure, from);
  }
}

void Function::evaluate(const double* const* inputs, double* const* outputs, std::size_t points) const {
  const auto piece = [&](std::size_t first, std::size_t end, Workspace& workspace) {
    return kernel_.run({inputs, uniforms_.values().data(), outputs, first, end}, workspace);
  };
  std::optional<std::size_t> spoiled;
  if (static_cast<double>(points) * kernel_.cost() > work_in_piece) {
    spoiled = run_in_pieces({0, points, points}, std::ref(piece));
  } else if (Workspace workspace; !piece(0, points, workspace)) {
    spoiled = 0;
  }
  if (!spoiled) return;
  explain(outputs, *spoiled, [&](std::size_t point) {
    std::vector<double> values(kernel_.inputs());
    for (std::size_t column = 0; column < values.size(); ++column) values[column] = inputs[column][point];
    return values;
  });
}

void Function::tabulate(const Rows& rows, double* const* outputs) const {
  const std::optional<std::size_t> spoiled =
      run_in_pieces(rows, [&](std::size_t from, std::size_t to, Workspace& workspace) {
        std::vector<double> positions(to - from);
        std::iota(positions.begin(), positions.end(), static_cast<double>(rows.first + from));
        std::vector<double*> columns(outputs, outputs + kernel_.outputs());
        for (double*& column : columns) column += from;
        const double* input = positions.data();
        return kernel_.run({&input, uniforms_.values().data(), columns.data(), 0, to - from}, workspace) ||
               rows.keep_nan;
      });
  if (spoiled)
    explain(outputs, *spoiled,
            [&](std::size_t point) { return std::vector{static_cast<double>(rows.first + point)}; });
}

}  // namespace rel::jit
