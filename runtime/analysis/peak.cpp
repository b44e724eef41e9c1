// The point at which a hazard is largest, or infinity if it grows without bound.

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/analysis/solvers.h"

namespace rel::analysis {
namespace {

using model::infinity;

class Peak final : public jit::Solver {
 public:
  explicit Peak(const jit::Kernel& body) : curves_(body) {}

  void solve(std::span<const double> arguments, const double* captures, std::span<double> results) override {
    curves_.capture(captures);
    samples_.clear();
    std::vector<double> points{0};
    for (int step = -4 * octaves; step <= 4 * octaves; ++step) points.push_back(std::exp2(step / 4.0));
    for (const double kink : arguments.subspan(1)) {
      if (kink > 0 && kink < infinity)
        points.insert(points.end(), {kink * (1 - 1e-15), kink, kink * (1 + 1e-15)});
    }
    for (; !points.empty(); points = gaps()) sample(points);
    std::ranges::fill(results, 0);
    results[0] = find();
  }

 private:
  static constexpr int octaves = 120;
  static constexpr std::size_t most_samples = 200'000;
  struct Sample {
    double hazard;  // negative where there is none
    double used;    // -ln R
  };

  void sample(const std::vector<double>& points) {
    const double* values = curves_.evaluate(points);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double works = values[points.size() + i];
      if (std::isnan(values[i]) && works != 0) curves_.explain(points[i], 0);
      samples_[points[i]] = {std::isnan(values[i]) ? -1 : values[i], -std::log(works)};
    }
  }

  // A peak can only hide where the hazard ends, or where R falls by more than the hazards around it explain.
  [[nodiscard]] std::vector<double> gaps() const {
    std::vector<double> middles;
    for (auto left = std::next(samples_.begin()), right = std::next(left); right != samples_.end();
         left = right++) {
      const auto& [from, a] = *left;
      const auto& [to, b] = *right;
      if (to - from < 1e-12 * to || a.hazard < 0) continue;
      const double rise = b.used - a.used;
      const bool is_unexplained =
          rise < infinity && rise > 1.001 * (to - from) * std::max(a.hazard, b.hazard) + 1e-13 * (1 + b.used);
      const bool is_steep = rise > 1e-9 && rise < infinity && to - from > 1e-6 * to &&
                            std::abs(b.hazard - a.hazard) > 0.1 * std::max(a.hazard, b.hazard);
      if (b.hazard < 0 || is_unexplained || is_steep) middles.push_back((from + to) / 2);
    }
    if (samples_.size() > most_samples)
      syntax::fail_at_limit({}, "the hazard is too uneven for its peak to be found");
    return middles;
  }

  double hazard_at(double point) { return curves_.evaluate({&point, 1})[0]; }

  // Narrows the stretch around a sample that is above its neighbours.
  std::pair<double, double> polish(double low, double high, std::pair<double, double> best) {
    constexpr int cuts = 16;
    for (int round = 0; round < 14; ++round) {
      const double step = (high - low) / cuts;
      std::array<double, cuts - 1> points{};
      for (std::size_t i = 0; i < points.size(); ++i) points[i] = low + static_cast<double>(i + 1) * step;
      const double* values = curves_.evaluate(points);
      for (std::size_t i = 0; i < points.size(); ++i) {
        if (values[i] > best.first) best = {values[i], points[i]};
      }
      std::tie(low, high) = std::pair(std::max(low, best.second - step), std::min(high, best.second + step));
    }
    return best;
  }

  double find() {
    std::vector<std::pair<double, double>> known;  // the hazard, and its point
    for (const auto& [point, own] : samples_) {
      if (own.hazard >= 0) known.emplace_back(own.hazard, point);
    }
    if (known.size() < 3) syntax::fail({}, "this has failed from the start, so it has no hazard");
    std::pair<double, double> best = std::ranges::max(known, {}, &std::pair<double, double>::first);
    if (best.first == infinity || (known[0].second > 0 && known[0].first > known[1].first * (1 + 1e-9)))
      return infinity;
    const double near_best = 0.7 * best.first;
    for (std::size_t i = 1; i + 1 < known.size(); ++i) {
      // The samples around a kink are too close together to tell on which side the hazard rises.
      std::size_t left = i - 1;
      std::size_t right = i + 1;
      while (left > 0 && known[left].second > known[i].second * (1 - 1e-14)) --left;
      while (right + 1 < known.size() && known[right].second < known[i].second * (1 + 1e-14)) ++right;
      const auto [lower, higher] = std::minmax(known[left].first, known[right].first);
      if (known[i].first > near_best && known[i].first >= higher && known[i].first > lower * (1 + 1e-11))
        best = std::max(best, polish(known[left].second, known[right].second, known[i]));
    }
    if (is_unbounded(known.back().second, best.first)) return infinity;
    // On a plateau the earliest point is taken, since R may be too small for a derivative at the others.
    const auto first = std::ranges::find_if(
        known, [&](const auto& own) { return own.second > 0 && own.first >= best.first * (1 - 1e-12); });
    return first != known.end() ? std::min(first->second, best.second) : best.second;
  }

  // Judges by the hazard's power of t at the last points that it has.
  bool is_unbounded(double end, double highest) {
    const std::array hazards{hazard_at(0.98 * 0.98 * end), hazard_at(0.98 * end), hazard_at(end)};
    const double earlier = std::log(hazards[1] / hazards[0]);
    const double later = std::log(hazards[2] / hazards[1]);
    if (!(later > 2e-11)) return false;
    if (later >= earlier * (1 - 1e-6)) return true;
    // If the growth goes on shrinking at this pace, what is left of it is a geometric series.
    if (hazards[2] * std::exp(2 * later * later / (earlier - later)) < highest) return false;
    syntax::fail_at_limit({},
                          "the hazard is still rising where R falls below 1e-300, so its peak cannot be told",
                          "ask for hazard(s, t) at the end of the service life");
  }

  BodyCurves curves_;
  std::map<double, Sample> samples_;
};

}  // namespace

std::unique_ptr<jit::Solver> make_peak(const jit::Kernel& body) { return std::make_unique<Peak>(body); }

}  // namespace rel::analysis
