#include "runtime/numerics/renewal/alternation.h"

#include <Eigen/LU>
#include <algorithm>

#include "compiler/syntax/diagnostic.h"

namespace rel::numerics {

template <class Scalar>
Alternation<Scalar>::Alternation(const LawCurves& life, const LawCurves& repair, double least_mass,
                                 const Budget& budget)
    : life_(life, least_mass),
      repair_(repair, 1e-12),
      least_mass_(least_mass),
      budget_(&budget),
      failures_at_once_(life_.at_once / (1.0 - life_.at_once * repair_.at_once)),
      repairs_at_once_(failures_at_once_ * repair_.at_once),
      last_failed_(failures_at_once_ - repairs_at_once_) {
  if (life_.has_ended())
    syntax::fail({}, "a repaired part that always fails at once has no renewal equation");
}

template <class Scalar>
Scalar Alternation<Scalar>::failed_at(double t) {
  return failures_at_once_ * repair_.survival.at(t) + repair_.survival.convolved(failure_rate_, t, work_);
}

template <class Scalar>
Scalar Alternation<Scalar>::works_at(double t) {
  return (1.0 + repairs_at_once_) * life_.survival.at(t) + life_.survival.convolved(repair_rate_, t, work_);
}

// With the densities f of a life and g of a repair, the rates of failures and of repairs obey w = f + f * v
// and v = g * w. Both hold at each Gauss point. Over a piece that is many cycles wide they no longer tell the
// level of the rates, so the first gives way to the fact that the two chances sum to 1.
template <class Scalar>
auto Alternation<Scalar>::solve_rates(double from, double to) -> std::pair<Values, Values> {
  constexpr auto order = static_cast<Eigen::Index>(piece_order);
  using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  Matrix left = Matrix::Identity(2 * order, 2 * order);
  Matrix right(2 * order, 1);
  const double soon = (to - from) / 8;
  const bool is_wide = std::real(life_.survival.at(soon) + repair_.survival.at(soon)) < 0.01;
  const GaussRule::Row points = Table::points_in(from, to);
  for (Eigen::Index i = 0; i < order; ++i) {
    const double t = points[static_cast<std::size_t>(i)];
    const auto add = [&](Eigen::Index row, Eigen::Index column, const Table& kernel, double factor) {
      for (const Scalar share : kernel.convolved_with_piece(from, to, t, work_))
        left(row, column++) += factor * share;
    };
    if (is_wide) {
      left(i, i) = 0;
      add(i, 0, repair_.survival, 1 / soon);
      add(i, order, life_.survival, 1 / soon);
      right(i, 0) = (total_ - failed_at(t) - works_at(t)) / soon;
    } else {
      left(i, order + i) = -life_.at_once;
      add(i, order, life_.density, -1);
      right(i, 0) =
          (1.0 + repairs_at_once_) * life_.density.at(t) + life_.density.convolved(repair_rate_, t, work_);
    }
    left(order + i, i) = -repair_.at_once;
    add(order + i, 0, repair_.density, -1);
    right(order + i, 0) =
        failures_at_once_ * repair_.density.at(t) + repair_.density.convolved(failure_rate_, t, work_);
  }
  const Matrix rates = left.partialPivLu().solve(right);
  std::pair<Values, Values> found;
  std::copy_n(rates.data(), piece_order, found.first.begin());
  std::copy_n(rates.data() + order, piece_order, found.second.begin());
  return found;
}

// A piece lies within one of the life's. A peak between its points would upset the sum of the two chances,
// and a layer at one of its ends would part the polynomial from the chance that is computed there.
template <class Scalar>
void Alternation<Scalar>::try_piece() {
  const double from = failed_.end();
  work_ += life_.extend_to(std::nextafter(from, INFINITY));
  double to = from + width_.next;
  if (from < life_.density.end()) {
    const double edge = life_.density.edge_after(from);
    to = to + 0.1 * width_.next >= edge ? edge : std::min(to, (from + edge) / 2 + 0.1 * width_.next);
  }
  work_ += repair_.extend_to(to);
  const auto [failures, repairs] = solve_rates(from, to);
  failure_rate_.append(to, failures);
  repair_rate_.append(to, repairs);
  Values failed;
  Values works;
  const GaussRule::Row points = Table::points_in(from, to);
  for (std::size_t i = 0; i < piece_order; ++i) failed[i] = failed_at(points[i]);
  const bool is_mostly_down =
      std::real(std::ranges::max(failed, {}, [](Scalar x) { return std::real(x); })) > 0.9;
  for (std::size_t i = 0; i < piece_order; ++i)
    works[i] = is_mostly_down ? works_at(points[i]) : 1.0 - failed[i];
  const Scalar at_end = failed_at(to);
  const Scalar total = at_end + works_at(to);
  Table own;
  own.append(to - from, failed);
  const double floor = 0.1 * least_mass_ / (to - from) + 1e-13 * size_of(failure_rate_.integral_to(to)) / to;
  const auto allowed = [](const Values& values, double least) {
    return piece_tolerance * size_of(std::ranges::min(values, {}, size_of<Scalar>)) + least + 1e-300;
  };
  const double of_failed = allowed(failed, floor * size_of(repair_.survival.integral_to(to)));
  const double error =
      std::max({Table::error_of(failures) / allowed(failures, floor),
                Table::error_of(repairs) / allowed(repairs, floor + 1e-3 * allowed(failures, 0)),
                Table::error_of(failed) / of_failed, Table::error_of(works) / allowed(works, 1e-14),
                (size_of(own.at(0) - last_failed_) + size_of(own.at(to - from) - at_end)) / (10 * of_failed),
                size_of(total - total_) / (0.01 * piece_tolerance)});
  if (!width_.judge(from, to, error)) {
    failure_rate_.remove_last();
    repair_rate_.remove_last();
    return;
  }
  failed_.append(to, failed);
  works_.append(to, works);
  last_failed_ = at_end;
  total_ = total;
}

template <class Scalar>
std::array<Scalar, 6> Alternation<Scalar>::at(double time) {
  constexpr std::size_t most_work = 30'000'000;
  if (time == 0) {
    const Scalar failed = failures_at_once_ - repairs_at_once_;
    const std::array<Scalar, 6> soon = at(std::numeric_limits<double>::denorm_min());
    return {failed, 1.0 - failed, soon[2], 0, soon[4], soon[5]};
  }
  while (failed_.end() < time) {
    budget_->check_interrupt();
    if (work_ > most_work || !(std::abs(std::real(total_) - 1) < 3e-7)) {
      syntax::fail_at_limit({},
                            "the renewal equation of a part cannot be followed this far: its laws are too "
                            "narrow, or change too often",
                            "ask about the long run, or estimate the measure with simulate(...)");
    }
    try_piece();
  }
  const auto positive = [](Scalar value) { return std::real(value) > 1e-260 ? value : Scalar(0); };
  return {positive(failed_.at(time)),      positive(works_.at(time)), positive(failure_rate_.at(time)),
          failure_rate_.integral_to(time), failed_.slope_at(time),    failure_rate_.slope_at(time)};
}

template class Alternation<double>;
template class Alternation<Complex>;

}  // namespace rel::numerics
