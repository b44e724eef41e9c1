// The routines that kernels call, one file each.
#pragma once

#include "runtime/jit/body_curves.h"

namespace rel::analysis {

using jit::BodyCurves;

// Evaluates the bodies at the whole numbers below `count`, and hands each piece to `take`, on any thread,
// as one row of values for each body. Throws the error at the first point that has one. If `take` only fills
// in the column `shared`, ranks can share the work.
void for_each_piece(const jit::Kernel& body, const double* captures, std::size_t count,
                    const std::function<void(std::size_t first, std::span<const double>)>& take,
                    double* shared = nullptr);

// Arguments: the number of elements.
std::unique_ptr<jit::Solver> make_reduction(model::Method method, const jit::Kernel& body);
// The first body is R. Arguments: NaN if an argument of a law is, then the kinks.
std::unique_ptr<jit::Solver> make_mean_life(const jit::Kernel& body);
// The bodies are the hazard, negative where it has none, and R. The same arguments.
std::unique_ptr<jit::Solver> make_peak(const jit::Kernel& body);
// The body is F - p. Arguments: the smaller of p and 1 - p, and the lowest point of the axis.
std::unique_ptr<jit::Solver> make_quantile(const jit::Kernel& body);
// The first body does not rise. The integral from 0 to 1, and the sum over 1, 2, 3, ...
std::unique_ptr<jit::Solver> make_unit_integral(const jit::Kernel& body);
std::unique_ptr<jit::Solver> make_series(const jit::Kernel& body);
// Arguments: the number of samples.
std::unique_ptr<jit::Solver> make_uncertainty(const jit::Kernel& body);
// The body is zero at the answer. Arguments: two points at which it does not have the same sign.
std::unique_ptr<jit::Solver> make_solve(const jit::Kernel& body);

// Arguments: the upper end; then pairs of a point at which a body may jump, and its period.
std::unique_ptr<jit::Solver> make_integral(const model::Routine& routine, const jit::Kernel& body);
// compiler/model/ranges/range.h has its arguments.
std::unique_ptr<jit::Solver> make_over_range(const model::Routine& routine, const jit::Kernel& body);
// Arguments: the point, which is not negative.
std::unique_ptr<jit::Solver> make_table(const model::Routine& routine, const jit::Kernel& body);
// model::Renewal has its bodies, arguments and results.
std::unique_ptr<jit::Solver> make_renewal(const model::Routine& routine, const jit::Kernel& body);
// compiler/model/plan.h has the arguments of these.
std::unique_ptr<jit::Solver> make_chain(const model::Routine& routine, const jit::Resources& resources);
std::unique_ptr<jit::Solver> make_bounds(const model::Routine& routine, const jit::Resources& resources);
std::unique_ptr<jit::Solver> make_choices(const model::Routine& routine, const jit::Resources& resources);
std::unique_ptr<jit::Solver> make_elimination(const model::Routine& routine, const jit::Resources& resources);
std::unique_ptr<jit::Solver> make_simulation(const model::Routine& routine,
                                             std::span<const jit::Kernel> bodies,
                                             const jit::Resources& resources);

}  // namespace rel::analysis
