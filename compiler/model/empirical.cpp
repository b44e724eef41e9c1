#include "compiler/model/empirical.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rel::model {
namespace {

// The failures at each of the `ends`, and the units that drop out after each, as Kaplan and Meier take them.
std::vector<double> product_limit(const std::vector<double>& failures, const std::vector<double>& leavers,
                                  double at_risk) {
  std::vector<double> chances;
  double surviving = 1;
  for (std::size_t i = 0; i < failures.size(); ++i) {
    at_risk -= leavers[i];
    chances.push_back(i + 1 == failures.size() ? surviving : surviving * failures[i] / at_risk);
    surviving -= chances.back();
    at_risk -= failures[i];
  }
  return chances;
}

struct Cover {
  std::size_t first;
  std::size_t last;
  double count;
};

// Turnbull's method: each row is shared out among the times that it allows, until that changes nothing.
void make_self_consistent(const std::vector<Cover>& covers, double total, std::vector<double>& chances) {
  const std::size_t rounds = std::clamp<std::size_t>(20'000'000 / covers.size(), 50, 5000);
  std::vector<double> before(chances.size() + 1);
  for (std::size_t round = 0; round < rounds; ++round) {
    std::partial_sum(chances.begin(), chances.end(), before.begin() + 1);
    std::vector<double> steps(before.size());
    for (const Cover& cover : covers) {
      const double weight = cover.count / total / (before[cover.last + 1] - before[cover.first]);
      steps[cover.first] += weight;
      steps[cover.last + 1] -= weight;
    }
    double factor = 0;
    for (std::size_t i = 0; i < chances.size(); ++i) chances[i] *= factor += steps[i];
  }
}

}  // namespace

std::vector<std::pair<double, double>> plotting_positions(std::span<const LifeTest::Row> rows) {
  std::vector<double> ends{INFINITY};
  for (const LifeTest::Row& row : rows) ends.push_back(row.high);
  std::ranges::sort(ends);
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
  std::vector<Cover> covers;
  std::vector<double> failures(ends.size());
  std::vector<double> leavers(ends.size());
  std::vector<bool> is_exact(ends.size());
  double total = 0;
  bool has_intervals = false;
  for (const LifeTest::Row& row : rows) {
    const auto last = static_cast<std::size_t>(std::ranges::lower_bound(ends, row.high) - ends.begin());
    const auto first = row.low == row.high
                           ? last
                           : static_cast<std::size_t>(std::ranges::upper_bound(ends, row.low) - ends.begin());
    covers.push_back({first, last, row.count});
    (std::isinf(row.high) ? leavers[first] : failures[last]) += row.count;
    if (row.low == row.high) is_exact[last] = true;
    has_intervals |= first < last && !std::isinf(row.high);
    total += row.count;
  }
  std::vector<double> chances = product_limit(failures, leavers, total);
  if (has_intervals) make_self_consistent(covers, total, chances);
  std::vector<std::pair<double, double>> positions;
  double failed = 0;
  for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
    const double position = (failed += chances[i]) - (is_exact[i] ? chances[i] / 2 : 0);
    if (chances[i] > 1e-3 / total && position < 1 - 1e-9) positions.emplace_back(ends[i], position);
  }
  return positions;
}

}  // namespace rel::model
