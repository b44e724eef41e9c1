#include "runtime/numerics/likelihood/peak.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "compiler/model/distribution_functions.h"
#include "compiler/model/random.h"
#include "runtime/numerics/likelihood/climber.h"

namespace rel::numerics {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using model::Coordinate;
using Outcome = model::Peak::Outcome;

constexpr double rows_in_search = 400;

// Where a climb has ended.
struct Summit {
  Spot spot;
  Outcome outcome = Outcome::impossible;
  std::vector<std::size_t> culprits = {};
  MatrixXd curvature = {};
  bool has_settled = false;  // it no longer rises
};

class PeakSearch {
 public:
  PeakSearch(const model::Likelihood& likelihood, const Smooth& total,
             const std::function<bool(const std::vector<double>&)>& is_defined, const Budget& budget)
      : likelihood_(likelihood), total_(total), budget_(budget), start_(std::ssize(likelihood.starts)) {
    for (std::size_t i = 0; i < likelihood.starts.size(); ++i) add_coordinate(i, is_defined);
  }

  model::Peak run() {
    Summit best = likelihood_.has_one_peak ? on_all_rows(summit_from(start_, rows_in_search)) : Summit();
    if (best.outcome != Outcome::found) best = search();
    if (!best.spot.is_defined()) return {Outcome::impossible};
    return {best.outcome,
            best.culprits,
            values_at(coordinates_, best.spot.place),
            coordinates_,
            {best.curvature.data(), best.curvature.data() + best.curvature.size()},
            best.spot.height};
  }

 private:
  [[nodiscard]] double rough_height(std::vector<double> values) const {
    values.push_back(rows_in_search);
    const double height = total_.value(values);
    return std::isnan(height) ? -model::infinity : height;
  }

  // The law tells the range of a parameter by where it is defined. One that starts at 0 gets the size at
  // which it begins to matter.
  void add_coordinate(std::size_t i, const std::function<bool(const std::vector<double>&)>& is_defined) {
    const auto with = [&](double value) {
      std::vector<double> values = likelihood_.starts;
      values[i] = value;
      return values;
    };
    const double start = likelihood_.starts[i];
    Coordinate own{Coordinate::Range::any, std::abs(start)};
    if (start == 0) {
      const double height = rough_height(likelihood_.starts);
      for (own.size = 1e-30; own.size < 1e30 && !(std::abs(rough_height(with(own.size)) - height) > 1);)
        own.size *= 4;
      if (own.size >= 1e30 || !std::isfinite(height)) own.size = 1;
    }
    if (start >= 0 && !is_defined(with(-1e-9 * own.size))) {
      const bool is_share = start <= 1 && is_defined(with(1 - 1e-9)) && !is_defined(with(1 + 1e-9));
      own.range = is_share ? Coordinate::Range::share : Coordinate::Range::positive;
    }
    coordinates_.push_back(own);
    const double place = place_of(own, start);
    start_[static_cast<Index>(i)] = std::isinf(place) ? std::copysign(3, place) : place;
  }

  [[nodiscard]] Landscape landscape(double rows) const {
    return [this, rows](const VectorXd& place) { return spot_of(total_, coordinates_, place, {&rows, 1}); };
  }

  // The parameters with the largest entries.
  static std::vector<std::size_t> foremost(const VectorXd& weights, double share) {
    std::vector<std::size_t> found;
    for (Index i = 0; i < weights.size(); ++i) {
      if (std::abs(weights[i]) >= share * weights.lpNorm<Eigen::Infinity>())
        found.push_back(static_cast<std::size_t>(i));
    }
    return found;
  }

  // From both sides of a peak a climb comes back, however flat it is. On a ridge it stays away.
  [[nodiscard]] bool is_on_ridge(const Spot& spot, const VectorXd& way, double rows) const {
    return std::ranges::all_of(std::array{0.3, -0.3}, [&](double distance) {
      Spot other = landscape(rows)(spot.place + distance / way.lpNorm<Eigen::Infinity>() * way);
      Climber(landscape(rows), budget_).climb(other, 1e-11, 30);
      return std::abs(other.height - spot.height) < 1e-7 &&
             (other.place - spot.place).lpNorm<Eigen::Infinity>() > 0.05;
    });
  }

  // On a slope that only levels out, the gains vanish but the steps do not. At a pole, the slope is huge.
  void judge(Summit& summit, const Spot& earlier, double rows) const {
    const Spot& spot = summit.spot;
    const MatrixXd& curvature = summit.curvature;
    const VectorXd step = inverse_of_curvature(curvature) * spot.slope;
    const VectorXd travel = spot.place - start_;
    const VectorXd scales = curvature.diagonal().cwiseAbs().cwiseMax(1e-200).cwiseSqrt().cwiseInverse();
    const Eigen::SelfAdjointEigenSolver<MatrixXd> parts(scales.asDiagonal() * curvature *
                                                        scales.asDiagonal());
    const auto conclude = [&](Outcome outcome, const VectorXd& weights, double share) {
      summit.outcome = outcome;
      summit.culprits = foremost(weights, share);
    };
    const bool has_pole =
        spot.slope.lpNorm<Eigen::Infinity>() > 1e6 * likelihood_.rows || scales.minCoeff() < 1e-7;
    summit.has_settled = spot.height - earlier.height < 1e-4 && step.dot(spot.slope) < 1e-4 &&
                         (!has_pole || scales.maxCoeff() < 1e3);
    const VectorXd flattest = parts.eigenvectors().col(0);
    if (!has_pole && scales.maxCoeff() <= 1e3 && parts.eigenvalues()[0] < 1e-4 &&
        is_on_ridge(spot, scales.cwiseProduct(flattest), rows)) {
      summit.has_settled = true;
      conclude(Outcome::confounded, flattest, 0.1);
    } else if (!summit.has_settled) {
      if (has_pole && travel.lpNorm<Eigen::Infinity>() < 12) {
        conclude(Outcome::unbounded, spot.slope, 1);
      } else {
        const bool is_blocked =
            !landscape(model::infinity)(spot.place + 1e-6 * spot.slope.normalized()).is_defined();
        conclude(has_pole ? Outcome::unbounded : Outcome::at_edge,
                 is_blocked && !has_pole ? spot.slope : travel, 1);
      }
    } else if (scales.maxCoeff() > 1e3) {
      const VectorXd idle = (scales.array() > 1e3).cast<double>();
      const VectorXd run_off = idle.cwiseProduct(travel);
      const bool has_run_off = run_off.lpNorm<Eigen::Infinity>() > 5 &&
                               idle.dot(spot.slope.cwiseAbs() + curvature.diagonal().cwiseAbs()) > 0;
      conclude(has_run_off ? Outcome::at_edge : Outcome::no_effect, has_run_off ? run_off : idle, 1);
    } else if (parts.eigenvalues()[0] < 1e-7) {
      conclude(Outcome::confounded, flattest, 0.1);
    } else if (step.lpNorm<Eigen::Infinity>() > 1e-3) {
      conclude(Outcome::at_edge, step, 1);
    } else {
      summit.outcome = Outcome::found;
    }
  }

  [[nodiscard]] Summit summit_from(const VectorXd& place, double rows,
                                   const MatrixXd* curvature = nullptr) const {
    Climber climber(landscape(rows), budget_);
    Summit summit{landscape(rows)(place)};
    if (!summit.spot.is_defined()) return summit;
    // It goes on in stretches, until it has arrived, come to a halt or run far off.
    Spot earlier;
    for (int stretch = 0; stretch < 10 && (summit.spot.place - place).lpNorm<Eigen::Infinity>() < 20;
         ++stretch) {
      earlier = summit.spot;
      if (climber.climb(summit.spot, 1e-13, 30, stretch == 0 ? curvature : nullptr)) earlier = summit.spot;
      if (summit.spot.height - earlier.height < 1e-9) break;
    }
    summit.curvature = climber.curvature_at(summit.spot, true);
    judge(summit, earlier, rows);
    return summit;
  }

  // A sample may allow values that all rows do not. A last step of Newton's method gives the last digits.
  [[nodiscard]] Summit on_all_rows(Summit summit) const {
    if (!summit.spot.is_defined()) return summit;
    if (likelihood_.rows >= 2 * rows_in_search) {
      VectorXd place = summit.outcome == Outcome::found ? summit.spot.place : start_;
      const MatrixXd* curvature = summit.outcome == Outcome::found ? &summit.curvature : nullptr;
      Summit whole = summit_from(place, model::infinity, curvature);
      for (double share = 1e-3; !whole.spot.is_defined() && share < 2; share *= 4)
        whole = summit_from(summit.spot.place + share * (start_ - summit.spot.place), model::infinity);
      summit = std::move(whole);
    }
    if (summit.outcome == Outcome::found)
      summit.spot.place += inverse_of_curvature(summit.curvature) * summit.spot.slope;
    return summit;
  }

  double normal_draw() {
    const double share = (static_cast<double>(model::scramble(1, draws_++) >> 12U) + 0.5) * 0x1p-52;
    return model::normal_quantile(share, 1 - share);
  }

  // The start with all its times made longer or shorter, as suits the data best.
  [[nodiscard]] VectorXd rescaled() const {
    std::pair best(-model::infinity, start_);
    for (int power = -24; power <= 24; ++power) {
      VectorXd place = start_;
      for (std::size_t i = 0; i < coordinates_.size(); ++i) {
        double& own = place[static_cast<Index>(i)];
        if (coordinates_[i].range != Coordinate::Range::share)
          own = place_of(coordinates_[i],
                         value_at(coordinates_[i], own) * std::exp2(power * likelihood_.powers[i]));
      }
      if (const double height = rough_height(values_at(coordinates_, place)); height > best.first)
        best = {height, place};
    }
    return best.second;
  }

  // The best of a few places around a centre, so that most climbs start where the data are possible.
  VectorXd near(const VectorXd& centre, double spread) {
    std::pair best(-model::infinity, centre);
    for (int round = 0; round < 6 || (round < 60 && std::isinf(best.first)); ++round) {
      const VectorXd place =
          centre + spread * VectorXd::NullaryExpr(centre.size(), [&] { return normal_draw(); }).eval();
      if (const double height = rough_height(values_at(coordinates_, place)); height > best.first)
        best = {height, place};
    }
    return best.second;
  }

  // A peak beats a pole, as is usual for a location or a mixture. Of equal peaks, which a mixture has for
  // each order of its laws, the one nearest the start wins.
  [[nodiscard]] bool is_better(const Summit& a, const Summit& b) const {
    if (!a.spot.is_defined() || !b.spot.is_defined()) return a.spot.is_defined();
    if (a.has_settled != b.has_settled)
      return a.has_settled && (a.outcome == Outcome::found || b.outcome != Outcome::unbounded ||
                               a.spot.height > b.spot.height);
    if (std::abs(a.spot.height - b.spot.height) > 1e-6) return a.spot.height > b.spot.height;
    const auto rank = [](Outcome own) {
      return own == Outcome::confounded ? 10 : own == Outcome::found ? 9 : static_cast<int>(own);
    };
    if (a.outcome != b.outcome) return rank(a.outcome) > rank(b.outcome);
    return (a.spot.place - start_).norm() < (b.spot.place - start_).norm() - 1e-3;
  }

  Summit search() {
    const auto tries = static_cast<std::size_t>(start_.size() * start_.size());
    const VectorXd centre = rescaled();
    std::vector<Summit> found{summit_from(start_, rows_in_search), summit_from(centre, rows_in_search)};
    const auto best = [&] {
      return *std::ranges::min_element(found,
                                       [&](const Summit& a, const Summit& b) { return is_better(a, b); });
    };
    for (std::size_t round = 0; round < std::min<std::size_t>(tries + 2, 60); ++round)
      found.push_back(
          summit_from(near(round % 2 == 0 ? centre : start_, round % 3 == 0 ? 1 : 3), rows_in_search));
    for (std::size_t round = 0;
         round < 24 && best().outcome != Outcome::found && best().outcome != Outcome::confounded; ++round)
      found.push_back(summit_from(near(centre, 1 + static_cast<double>(round % 4)), rows_in_search));
    Summit winner = on_all_rows(best());
    // On all rows, another of the sample's peaks may be higher.
    std::ranges::sort(found, std::greater(), [](const Summit& own) { return own.spot.height; });
    std::vector<double> tried{best().spot.height};
    for (const Summit& other : found) {
      if (likelihood_.rows < 2 * rows_in_search || tried.size() == 4) break;
      if (other.outcome != Outcome::found || std::ranges::any_of(tried, [&](double height) {
            return std::abs(height - other.spot.height) < 1e-4;
          }))
        continue;
      tried.push_back(other.spot.height);
      if (Summit whole = on_all_rows(other); is_better(whole, winner)) winner = std::move(whole);
    }
    return winner;
  }

  const model::Likelihood& likelihood_;
  const Smooth& total_;
  const Budget& budget_;
  std::vector<Coordinate> coordinates_;
  VectorXd start_;
  std::uint64_t draws_ = 0;
};

}  // namespace

model::Peak find_peak(const model::Likelihood& likelihood, const Smooth& total,
                      const std::function<bool(const std::vector<double>&)>& is_defined,
                      const Budget& budget) {
  return PeakSearch(likelihood, total, is_defined, budget).run();
}

}  // namespace rel::numerics
