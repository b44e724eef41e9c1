#include "runtime/numerics/ranges/landmarks.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/syntax/diagnostic.h"
#include "runtime/numerics/crossing.h"

namespace rel::numerics {
namespace {

constexpr double most_landmarks = 200'000;

// How far one curve lies above a level. It is never undefined, and on the level it counts as above.
class AboveLevel final : public Curves {
 public:
  AboveLevel(Curves& curves, std::size_t curve, double level)
      : curves_(curves), curve_(curve), level_(level) {}

  [[nodiscard]] std::size_t count() const override { return 1; }
  const double* evaluate(std::span<const double> points) override {
    const double* row = curves_.evaluate(points) + curve_ * points.size();
    values_.assign(row, row + points.size());
    for (double& value : values_) value = std::isnan(value) || value == level_ ? 1e-300 : value - level_;
    return values_.data();
  }
  [[noreturn]] void explain(double point, std::size_t /*curve*/) override {
    curves_.explain(point, curve_);
    __builtin_unreachable();
  }

 private:
  Curves& curves_;
  std::size_t curve_;
  double level_;
  std::vector<double> values_;
};

// Calls `take` with each level of the mark from `low` to `high`.
template <class Take>
void for_levels(const Mark& mark, double low, double high, std::size_t found, Take take) {
  if (!std::isfinite(mark.period)) {
    if (mark.level >= low && mark.level <= high) take(mark.level);
    return;
  }
  const double first = std::ceil((low - mark.level) / mark.period);
  const double count = std::floor((high - mark.level) / mark.period) - first + 1;
  if (static_cast<double>(found) + count > most_landmarks) {
    syntax::fail_at_limit(
        {}, fmt::format("a range may hold at most {:.0f} steps, tests or phases", most_landmarks),
        "take a shorter range");
  }
  for (int step = 0; step < count; ++step) take(mark.level + (first + step) * mark.period);
}

// A curve that only rises or falls needs no more than the ends; the rest is for those that turn.
std::vector<double> grid_for_marks(const Range& range, double first, double last,
                                   const std::vector<Landmark>& known) {
  constexpr int steps = 64;
  std::vector<double> grid{range.low, range.high, 0};
  for (int i = 0; first < last && i <= steps; ++i) grid.push_back(std::lerp(first, last, 1.0 * i / steps));
  for (int power = -60; power <= 200; power += 4)
    grid.insert(grid.end(), {std::ldexp(1, power), -std::ldexp(1, power)});
  for (const Landmark& landmark : known) grid.push_back(landmark.place);
  std::erase_if(grid, [&](double x) { return !std::isfinite(x) || x < range.low || x > range.high; });
  std::ranges::sort(grid);
  grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
  return grid;
}

void add_crossings(Curves& curves, const Range& range, const std::vector<double>& grid, double first,
                   double last, std::vector<Landmark>& found) {
  const double* computed = curves.evaluate(grid);
  const std::vector<double> values(computed, computed + curves.count() * grid.size());
  for (const Mark& mark : range.marks) {
    if (mark.curve < 0 || !std::isfinite(mark.level)) continue;
    const auto curve = static_cast<std::size_t>(mark.curve);
    for (std::size_t i = 0; i + 1 < grid.size(); ++i) {
      const double a = values[curve * grid.size() + i];
      const double b = values[curve * grid.size() + i + 1];
      if (std::isnan(a + b) || (std::isfinite(mark.period) && (grid[i] < first || grid[i + 1] > last)))
        continue;
      for_levels(mark, std::min(a, b), std::max(a, b), found.size(), [&](double level) {
        if (a == b) return;
        AboveLevel excess(curves, curve, level);
        const double place = level == std::min(a, b)
                                 ? grid[a < b ? i : i + 1]
                                 : find_crossing(excess, grid[i], grid[i + 1], a < b ? 1 : -1);
        found.push_back({place, mark.motion});
      });
    }
  }
}

}  // namespace

std::vector<Landmark> find_landmarks(Curves& curves, const Range& range, double first, double last) {
  std::vector<Landmark> found;
  for (const Mark& mark : range.marks) {
    const bool recurs = std::isfinite(mark.period);
    if (mark.curve >= 0 || !std::isfinite(mark.level) || (recurs && !(first < last))) continue;
    // No test or phase moves the start of time.
    const double low = recurs ? first : range.low;
    const double high = recurs ? last : range.high;
    for_levels(mark, low - hair * std::abs(low), high + hair * std::abs(high), found.size(),
               [&](double level) {
                 found.push_back({level, recurs && level == 0 ? 0 : mark.motion});
               });
  }
  // One curve often turns where another has its mark, as |x - a| does. So a second round starts from those.
  const std::size_t direct = found.size();
  for (std::size_t round = 0; round < std::min<std::size_t>(curves.count() - range.subjects, 2); ++round) {
    const std::vector<double> grid = grid_for_marks(range, first, last, found);
    found.resize(direct);
    add_crossings(curves, range, grid, first, last, found);
  }
  std::ranges::sort(found, {}, &Landmark::place);
  return found;
}

}  // namespace rel::numerics
