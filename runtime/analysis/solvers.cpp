#include "runtime/analysis/solvers.h"

#include <algorithm>
#include <cmath>

#include "runtime/jit/pieces.h"

namespace rel {

void analysis::for_each_piece(const jit::Kernel& body, const double* captures, std::size_t count,
                              const std::function<void(std::size_t, std::span<const double>)>& take,
                              double* shared) {
  const auto evaluate = [&](std::size_t first, std::size_t end, jit::Workspace& workspace) {
    std::vector<double> values((end - first) * body.outputs());
    std::vector<double*> rows;
    rows.reserve(body.outputs());
    for (std::size_t row = 0; row < body.outputs(); ++row)
      rows.push_back(values.data() + row * (end - first));
    const bool is_sound = run_at_positions(body, captures, first, end - first, rows.data(), workspace);
    return std::pair(is_sound, std::move(values));
  };
  const jit::Piece piece = [&](std::size_t first, std::size_t end, jit::Workspace& workspace) {
    const auto [is_sound, values] = evaluate(first, end, workspace);
    if (is_sound) take(first, values);
    return is_sound;
  };
  const auto undefined = shared != nullptr ? fill_in_pieces(body.resources(), points_in_piece(body),
                                                            {0, count, count}, {&shared, 1}, piece)
                                           : run_in_pieces(body, {0, count, count}, piece);
  if (!undefined) return;
  jit::Workspace workspace;
  for (std::size_t position = *undefined;; ++position) {
    const auto [is_sound, values] = evaluate(position, position + 1, workspace);
    if (is_sound) continue;
    BodyCurves curves(body);
    curves.capture(captures);
    curves.explain(
        static_cast<double>(position),
        static_cast<std::size_t>(std::ranges::find_if(values, [](double x) { return std::isnan(x); }) -
                                 values.begin()));
  }
}

std::unique_ptr<jit::Solver> jit::make_solver(const model::Routine& routine, std::span<const Kernel> bodies,
                                              const Resources& resources) {
  const model::Method method = routine.method;
  switch (method) {
    case model::Method::sum:
    case model::Method::product:
    case model::Method::minimum:
    case model::Method::maximum: return analysis::make_reduction(method, bodies[0]);
    case model::Method::statistics: return analysis::make_uncertainty(bodies[0]);
    case model::Method::mean_life: return analysis::make_mean_life(bodies[0]);
    case model::Method::unit_integral: return analysis::make_unit_integral(bodies[0]);
    case model::Method::series: return analysis::make_series(bodies[0]);
    case model::Method::integral: return analysis::make_integral(routine, bodies[0]);
    case model::Method::tabulated: return analysis::make_table(routine, bodies[0]);
    case model::Method::renewal: return analysis::make_renewal(routine, bodies[0]);
    case model::Method::definite:
    case model::Method::optimum: return analysis::make_over_range(routine, bodies[0]);
    case model::Method::quantile: return analysis::make_quantile(bodies[0]);
    case model::Method::solve: return analysis::make_solve(bodies[0]);
    case model::Method::peak: return analysis::make_peak(bodies[0]);
    case model::Method::chain: return analysis::make_chain(routine, resources);
    case model::Method::bounds: return analysis::make_bounds(routine, resources);
    case model::Method::choices: return analysis::make_choices(routine, resources);
    case model::Method::elimination: return analysis::make_elimination(routine, resources);
    case model::Method::simulation: return analysis::make_simulation(routine, bodies, resources);
  }
  __builtin_unreachable();
}

}  // namespace rel
