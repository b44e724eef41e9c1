#include "compiler/model/empirical.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rel::model {
namespace {

// The times of failure that a row allows, and the first at which it would have been seen.
struct Cover {
  std::size_t first;
  std::size_t last;
  std::size_t entry;
  double count;
};

// Turnbull's method: each row is shared out among the times that it allows, until that changes nothing. A
// late entry also stands for the units like it that failed unseen.
void make_self_consistent(const std::vector<Cover>& covers, std::vector<double>& chances) {
  const std::size_t rounds = std::clamp<std::size_t>(20'000'000 / covers.size(), 50, 5000);
  std::vector<double> before(chances.size() + 1);
  for (std::size_t round = 0; round < rounds; ++round) {
    std::partial_sum(chances.begin(), chances.end(), before.begin() + 1);
    std::vector<double> steps(before.size());
    double total = 0;
    for (const Cover& cover : covers) {
      const double weight = cover.count / (before[cover.last + 1] - before[cover.first]);
      const double unseen = cover.count / (before.back() - before[cover.entry]);
      steps[cover.first] += weight;
      steps[cover.last + 1] -= weight;
      steps[0] += unseen;
      steps[cover.entry] -= unseen;
      total += unseen * before.back();
    }
    double factor = 0;
    for (std::size_t i = 0; i < chances.size(); ++i) chances[i] *= (factor += steps[i]) / total;
  }
}

// How many of the sets lie at or before that time.
std::size_t sets_up_to(const std::vector<RiskSet>& sets, double time) {
  return static_cast<std::size_t>(std::ranges::upper_bound(sets, time, {}, &RiskSet::time) - sets.begin());
}

Cover cover_of(const std::vector<RiskSet>& sets, const LifeRow& row) {
  const std::size_t last = std::isinf(row.high) ? sets.size() : sets_up_to(sets, row.high) - 1;
  const std::size_t first = row.low == row.high ? last : sets_up_to(sets, row.low);
  return {first, last, row.entry > 0 ? std::min(first, sets_up_to(sets, row.entry)) : 0, row.count};
}

}  // namespace

std::vector<RiskSet> risk_sets(std::span<const LifeRow> rows) {
  std::vector<RiskSet> sets;
  for (const LifeRow& row : rows) {
    if (std::isfinite(row.high)) sets.push_back({row.high, 0, 0});
  }
  std::ranges::sort(sets, {}, &RiskSet::time);
  sets.erase(std::ranges::unique(sets, {}, &RiskSet::time).begin(), sets.end());
  std::vector<double> changes(sets.size() + 1);
  for (const LifeRow& row : rows) {
    const Cover cover = cover_of(sets, row);
    changes[cover.entry] += row.count;
    changes[std::isinf(row.high) ? cover.first : cover.last + 1] -= row.count;
    if (std::isfinite(row.high)) sets[cover.last].failures += row.count;
  }
  double at_risk = 0;
  for (std::size_t i = 0; i < sets.size(); ++i) sets[i].at_risk = at_risk += changes[i];
  return sets;
}

// Kaplan and Meier's product limit is exact without intervals, and a start otherwise.
std::vector<std::pair<double, double>> plotting_positions(std::span<const LifeRow> rows) {
  const std::vector<RiskSet> sets = risk_sets(rows);
  std::vector<Cover> covers;
  std::vector<bool> is_exact(sets.size());
  double total = 0;
  bool has_intervals = false;
  for (const LifeRow& row : rows) {
    const Cover& cover = covers.emplace_back(cover_of(sets, row));
    if (row.low == row.high) is_exact[cover.last] = true;
    has_intervals |= cover.first < cover.last && !std::isinf(row.high);
    total += row.count;
  }
  std::vector<double> chances;
  double surviving = 1;
  for (const RiskSet& set : sets)
    surviving -= chances.emplace_back(surviving * set.failures / (set.at_risk + (has_intervals ? 1e-6 : 0)));
  chances.push_back(surviving);
  if (has_intervals) make_self_consistent(covers, chances);
  std::vector<std::pair<double, double>> positions;
  double failed = 0;
  for (std::size_t i = 0; i < sets.size(); ++i) {
    const double position = (failed += chances[i]) - (is_exact[i] ? chances[i] / 2 : 0);
    if (chances[i] > 1e-3 / total && position < 1 - 1e-9) positions.emplace_back(sets[i].time, position);
  }
  return positions;
}

}  // namespace rel::model
